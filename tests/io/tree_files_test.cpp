#include <cmath>
#include <ergatic/fault_trees/cut_sets.hpp>
#include <ergatic/io/read_model.hpp>
#include <ergatic/io/write_model.hpp>
#include <support/check.hpp>
#include <support/random_trees.hpp>
#include <support/scratch.hpp>

#ifdef ERGATIC_WITH_XML
#include <ergatic/io/open_psa.hpp>
#endif

namespace ergatic::testing::tree_files_test {

model_file galileo(std::string_view text, const model_options& options = {}) {
  scratch_folder folder;
  return read_model(folder.write("tree.dft", text), options);
}

TEST_CASE("a Galileo file is read in its dialects") {
  const model_file file = galileo(
      "/* a cold\n spare */ toplevel top; // and a vote\r\n"
      "top OR \"the pair\" vote link; \"the pair\" csp a b; vote 2of2 c d;\n"
      "link pdep = 0.5 a c; a lambda = 2 repair=0; b lambda=4 dorm=0; c lambda=0; d prob=0.2;");
  CHECK(file.notes().empty());
  CHECK_THAT(mttf(file.tree()), WithinRel(0.5 + 0.9 * 0.25, 1e-12));
  const model_file hot = galileo("toplevel g; g csp a b; a lambda=1; b lambda=1;");
  CHECK_THAT(mttf(hot.system()), WithinRel(1.5, 1e-14));
  CHECK(hot.notes().at(0).starts_with("'b' has no dorm"));
  CHECK(to_dot(hot).find("g\\nSPARE") != std::string::npos);
}

TEST_CASE("a faulty Galileo file is refused at its line") {
  const auto refused = [](const std::string& rest, std::initializer_list<std::string_view> words) {
    check_throws<file_error>([&] { return galileo("toplevel g; a lambda=1;\n" + rest).tree(); },
                             words);
  };
  refused("g and a bb; b lambda=1;", {":2:", "'bb' is not defined", "did you mean 'b'"});
  refused("g lambda=1 repair=2;", {":2:", "repair", "not supported"});
  refused("g 2insp4 a;", {"inspection"});
  refused("g pand-excl a a;", {"exclusive"});
  refused("g 2of3 a a;", {"'2of3' does not fit the 2 inputs"});
  refused("g or a\nb lambda=1;", {":3:", "';' missing"});
  refused("g lambda=-1;", {":2:", "g.lambda", "not be negative"});
  refused("g lambda=1,5;", {":2:", "g.lambda"});
  refused("g or a", {"no ';'"});
  refused("g or h; h or g;", {"circle"});
}

#ifdef ERGATIC_WITH_XML

std::string number(double x) { return detail::message("<float value='", x, "'/>"); }

/// A tree of one event.
model_file event(const std::string& law, const std::string& more = "") {
  return parse_open_psa(
      "<opsa-mef><define-fault-tree name='f'><define-gate name='g'><event name='e'/>"
      "</define-gate>\n<define-basic-event name='e'>" +
      law + "</define-basic-event>" + more + "</define-fault-tree></opsa-mef>");
}

std::string call(const std::string& tag, std::initializer_list<double> numbers,
                 const std::string& last = "") {
  std::string text = '<' + tag + '>';
  for (const double x : numbers) text += number(x);
  return text + last + "</" + tag + '>';
}

TEST_CASE("the laws of Open-PSA have their formulas") {
  const std::string now = "<system-mission-time/>";
  const auto check_law = [&](const std::string& tag, std::initializer_list<double> numbers,
                             double want) {
    INFO(tag);
    CHECK_THAT(unavailability(event(call(tag, numbers, now)).tree(), 30.0), WithinRel(want, 1e-12));
    CHECK_THAT(steady_unavailability(event(call(tag, numbers, number(30))).tree()),
               WithinRel(want, 1e-13));
    const model_file halved = event(call("mul", {0.5}, call(tag, numbers, now)));
    CHECK_THAT(unavailability(halved.tree(), 30.0), WithinRel(want / 2, 1e-13));
    check_throws<invalid_argument>([&] { return mttf(halved.tree()); },
                                   {"'e' gives only its probability"});
  };
  check_law("exponential", {1e-20}, 3e-19);
  check_law("exponential", {6e-4}, -std::expm1(-0.018));
  check_law("GLM", {0.1, 0.01, 0.04}, 0.2 - 0.1 * std::exp(-1.5));
  check_law("Weibull", {100, 0.5, 5}, -std::expm1(-0.5));
  const fault_tree<> worn = event(call("Weibull", {100, 0.5, 5}, now)).tree();
  CHECK_THAT(mttf(worn), WithinRel(205, 1e-9));
  CHECK_THAT(failure_intensity(worn, 30.0), WithinRel(0.01 * std::exp(-0.5), 1e-13));
  CHECK_THAT(unavailability(event(call("periodic-test", {1e-3, 20, 4}, now)).tree(), 30.0),
             WithinRel(-std::expm1(-6e-3), 1e-12));
}

TEST_CASE("expressions are evaluated, and deviates taken at their means") {
  const auto value = [](const std::string& law) {
    return steady_unavailability(event(law).tree());
  };
  CHECK_THAT(value(call("sub", {1, 0.5, -0.25})), WithinRel(0.75, 1e-15));
  CHECK_THAT(value(call("div", {1}, call("pow", {-2, 2}))), WithinRel(0.25, 1e-15));
  CHECK_THAT(value(call("div", {1}, call("mod", {11, 4}))), WithinRel(1.0 / 3, 1e-15));
  CHECK(value("<switch><case>" + call("gt", {1, 2}) + number(0.1) + "</case>" + number(0.2) +
              "</switch>") == 0.2);
  CHECK_THAT(value(call("lognormal-deviate", {-3, 2})), WithinRel(std::exp(-1), 1e-15));
  CHECK(value(call("beta-deviate", {1, 3})) == 0.25);
  CHECK_THAT(value(call("histogram", {0}, call("bin", {0.2, 3}) + call("bin", {1, 1}))),
             WithinRel(0.225, 1e-15));
  CHECK(event(call("lognormal-deviate", {0.1, 3, 0.95})).notes().size() == 1);
}

TEST_CASE("a model in several files has roles, parameters and several top events") {
  scratch_folder folder;
  const std::vector<std::filesystem::path> paths{
      folder.write("tree.xml", R"(<opsa-mef><define-fault-tree name="f">
        <define-gate name="one"><cardinality min="1" max="1"><event name="a"/><event name="c.a"/></cardinality></define-gate>
        <define-gate name="other"><imply><gate name="f.c.inner"/><house-event name="off"/></imply></define-gate>
        <define-component name="c" role="private"><define-gate name="inner"><event name="a"/></define-gate>
          <define-basic-event name="a"><parameter name="on-demand"/></define-basic-event></define-component>
        </define-fault-tree></opsa-mef>)"),
      folder.write("data.xml", R"(<opsa-mef><model-data><define-house-event name="off"/>
        <define-basic-event name="a"><float value="0.5"/></define-basic-event>
        <define-parameter name="on-demand"><float value="0.1"/></define-parameter></model-data></opsa-mef>)")};
  check_throws<file_error>([&] { return read_open_psa(paths); }, {"--gate", "'one', 'other'"});
  check_throws<file_error>([&] { return read_open_psa({paths[0]}, {.gate = "other"}); },
                           {"tree.xml:3", "'off'"});
  CHECK_THAT(steady_unavailability(read_open_psa(paths, {.gate = "one"}).tree()),
             WithinRel(0.5, 1e-15));
  const model_file file =
      read_open_psa(paths, {.gate = "other"}).with_parameter("on_demand", expression("1/4"));
  CHECK(steady_unavailability(file.tree()) == 0.75);
  CHECK(steady_unavailability(parse_open_psa(to_open_psa(file), {.gate = "other"}).tree()) == 0.75);
  check_throws<file_error>(
      [&] {
        return file.tree<double>({{"on_demand", 2}});
      },
      {"tree.xml:5", "from 0 to 1"});
}

TEST_CASE("what Open-PSA has beyond fault trees is refused by name") {
  const auto refused = [](const std::string& text, std::initializer_list<std::string_view> words) {
    check_throws<file_error>([&] { return parse_open_psa(text).tree(); }, words);
  };
  refused("<opsa-mef>\n<define-event-tree name='t'/></opsa-mef>", {":2:", "event trees"});
  refused("<opsa-mef><define-substitution/></opsa-mef>", {"substitutions"});
  refused("<opsa-mef><xi:include href='data.xml'/></opsa-mef>", {"not followed", "--with"});
  refused("<!DOCTYPE opsa-mef [<!ENTITY more SYSTEM 'data.xml'>]><opsa-mef>&more;</opsa-mef>",
          {"entities are not expanded"});
  refused("<opsa-mef>\n\n<model-data></opsa-mef>", {":3:", "not XML"});
  refused("<svg/>", {"<opsa-mef>", "<svg>"});
  check_throws<file_error>([] { return event(""); }, {":2:", "'e' has no probability"});
  check_throws<file_error>([] { return event("<float value='0,1'/>"); }, {"decimal point"});
  check_throws<file_error>([] { return event(number(0), "<define-gate name='e'/>"); },
                           {"already defined"});
}

TEST_CASE("a tree that is written reads back with the same probability") {
  for (unsigned seed = 0; seed < 30; ++seed) {
    INFO("seed " << seed);
    tree_design<> design = random_static_tree(seed, true);
    design.events[0].unit = design.events[1].unit = {"e0", 0.01, 0.1};
    design.events[1].unit.name = "e1";
    design.events[2].unit = {.name = "e2", .failure_rate = 0.02, .proof_test = {{3, 1}}};
    design.events[3].unit.probability = design.events[4].unit.probability;
    design.common_causes = {{{"e0", "e1"}, common_cause_model::alpha_factor, {0.9, 0.1}},
                            {{"e3", "e4"}, common_cause_model::beta_factor, {0.2}}};
    design.gates.push_back({"the top, №1", gate_kind::any, {design.top}});
    design.top = design.gates.back().name;
    const fault_tree<> tree(design);
    CHECK_THAT(unavailability(parse_open_psa(to_open_psa(tree)).tree(), 5.0),
               WithinRel(unavailability(tree, 5.0), 1e-12));
  }
  check_throws<file_error>(
      [] { return to_open_psa(galileo("toplevel g; g pand a a; a lambda=1;")); },
      {"no dynamic gates"});
}

#endif

}  // namespace ergatic::testing::tree_files_test
