#include <ergatic/io/dot.hpp>
#include <ergatic/io/svg.hpp>
#include <support/texts.hpp>

namespace pictures_test {

using namespace ergatic;
using namespace ergatic::testing;

chart line(const Eigen::Vector3d& y, bool log_y = false) {
  return {.curves = {{"curve", Eigen::Vector3d(0, 5, 10), y}}, .log_y = log_y};
}

TEST_CASE("a curve and a level stand where the axes say") {
  chart drawn = line({1, 0.5, 0});
  drawn.levels.push_back({"limit", 0.25});
  drawn.x_label = "hours";
  // The frame is 560 by 240, and y runs down.
  check_holds(to_svg(drawn), {"M0.00 0.00L280.00 120.00L560.00 240.00", "M0 180.00H560", ">curve<",
                              ">limit<", ">hours<", ">0.4<", ">10<"});
}

TEST_CASE("a logarithmic axis spreads the decades and leaves out zero") {
  check_holds(to_svg(line({0, 1e-30, 1e-26}, true)),
              {"d=\"M280.00 240.00L560.00 0.00\"", ">−30<", ">−26<"});
}

TEST_CASE("a short logarithmic axis has labels between the powers of ten") {
  const auto over = [](const Eigen::Vector3d& x) {
    return to_svg({.curves = {{"curve", x, Eigen::Vector3d(0, 0.5, 1)}}, .log_x = true});
  };
  check_holds(over({330, 900, 2100}), {">500<", ">2000<"});
  check_holds(over({550, 700, 850}), {">600<", ">700<", ">800<"});
}

TEST_CASE("a flat or extreme curve still gets a scale") {
  for (const double y : {0.0, 1.0, 1 - 1e-16, 5e-324, -3.0, 1e300}) {
    for (const bool log_y : {false, true}) {
      const std::string svg = to_svg(line({y, y, y}, log_y));
      INFO(svg);
      CHECK(svg.find("nan") == std::string::npos);
      CHECK(svg.find("inf") == std::string::npos);
      check_holds(svg, {"text-anchor=\"end\""});
    }
  }
  check_throws<invalid_argument>([] { to_svg(line({0, NAN, 1})); }, {"'curve'", "finite"});
  check_throws<invalid_argument>([] { to_svg(chart{}); }, {"one curve"});
}

TEST_CASE("a graph tells up from down, and failure from repair") {
  ctmc_builder<double> graph;
  const auto up = graph.up_state("works");
  const auto down = graph.down_state("\"<b>\\N&amp;\nвідмова");
  graph.transition(up, down, 0.001);
  graph.transition(down, up, 0.5);
  check_holds(to_dot(graph.build()),
              {R"(s0 [label="works", shape=ellipse)",
               R"(s1 [label="\"<b>\\N&amp;amp;\nвідмова", shape=box)",
               R"(s0 -> s1 [label="λ = 0.001"])", R"(s1 -> s0 [label="μ = 0.5"])"});
}

TEST_CASE("expressions are typeset without changing their meaning") {
  CHECK(detail::typeset("2*lambda") == "2λ");
  CHECK(detail::typeset("mu_12*(1 - beta)") == "μ₁₂·(1 - β)");
  CHECK(detail::typeset("1/2*mu") == "1/2·μ");
  CHECK(detail::typeset("2^-3*mu") == "2^-3·μ");
  CHECK(detail::typeset("2*much") == "2·much");
}

TEST_CASE("any name stays text") {
  chart drawn = line({1, 2, 3});
  drawn.title = drawn.curves[0].name = "</text><a b=\"&\">\x01\xffЖ";
  check_holds(to_svg(drawn), {"<title>&lt;/text&gt;&lt;a b=&quot;&amp;&quot;&gt; \ufffdЖ</title>"});
  CHECK(to_svg(drawn).find("<a ") == std::string::npos);
  CHECK(detail::latex_text("a_1 50% \\x{}$^") ==
        R"(a\_1 50\% \textbackslash{}x\{\}\$\textasciicircum{})");
  CHECK(detail::csv_text("Стан") == "Стан");
  CHECK(detail::csv_text("a,\"b\"\n") == "\"a,\"\"b\"\" \"");
  for (const std::string formula : {"=1+1", "+1", "-1", "@SUM(A1)", " =1"}) {
    CHECK(detail::csv_text(formula) == '\'' + formula);
  }
}

}  // namespace pictures_test
