#include <ergatic/io/html_report.hpp>
#include <ergatic/io/read_model.hpp>
#include <support/program.hpp>
#include <support/scratch.hpp>

namespace ergatic::testing::report_test {

/// The page without its tags, and with plain spaces.
std::string words_of(std::string_view page) {
  std::string words;
  bool in_tag = false;
  for (const char c : page.substr(page.find("<body>"))) {
    if (!in_tag && c != '<') words += c;
    in_tag = c == '<' || (in_tag && c != '>');
  }
  for (const char* thin : {"&#x2062;", "\u2060", "\u200a", "\u202f"})
    words = replaced(words, thin, "");
  return replaced(words, "\u00a0", " ");
}

std::string report_of(std::vector<std::string> words) {
  const scratch_folder folder;
  words.insert(words.begin(), "report");
  words.insert(words.end(), {"-o", folder.path("report.html")});
  const program_run run = run_program(words);
  INFO(run.messages);
  REQUIRE(run.status == 0);
  return words_of(folder.read("report.html"));
}

TEST_CASE("the report of the ageing model holds the paper's derivation") {
  // The numbers are from a separate calculation of the cubic and its residues.
  check_holds(report_of({sample_model("ageing.json"), "--up", "sound", "--until", "100"}),
              {"Made by ergatic ", "--until 100", "--up sound", "dP0dt =−(λ′0 + λ″0)P0 + μP3",
               "Δ(s) =s(s3 + αs2 + βs + γ)", "α =λ′0 + λ′1 + λ″0 + λ″1 + μ = 0.533", "= 0.01679",
               "= 0.0001256", "P0(s) =(s + λ′1)(s + λ″1)(s + μ)Δ(s)", "so the roots are real",
               "Kг(t) =A0 + B0eS2t + C0eS3t + D0eS4t",
               "Kг(t) =0.7961783439 + 0.1327236329e−0.01181078998t + 0.07126512759e−0.02127221898t",
               "21898t − 0.0001671044472e−0.499916991t", "0.8454100285", "What to improve first"});
  check_holds(
      report_of({sample_model("ageing.json"), "--up", "sound", "--set", "λ′₀=0.5", "--set",
                 "λ″₀=0.4", "--set", "λ′₁=1", "--set", "λ″₁=1.1", "--set", "μ=1"}),
      {"complex pair", "S3 = −1.473393458 + 0.8458824875i", "C0 = 0.3191494518 − 0.02383127523i",
       "0.6382989037e−1.473393458tcos(0.8458824875t) + 0.04766255046e"});
}

TEST_CASE("a report has the parts that apply to its model") {
  const std::string safety = report_of({sample_model("safety_function.json")});
  check_holds(safety,
              {"Block diagram", "Safety integrity", "PFDavg", "sensor (2oo3)", "Criticality"});
  CHECK(safety.find("Derivation") == std::string::npos);
  CHECK(safety.find("Left out") == std::string::npos);
  check_holds(report_of({sample_model("surge.json"), "--until", "20"}),
              {"varies with t", "At 20", "Curves"});
  check_holds(report_of({sample_model("generators.dft")}), {"Fault tree", "SPARE", "Dormancy"});
  check_holds(report_of({sample_model("servers.sm"), "--set", "N=2"}), {"State graph", "left_up"});
}

TEST_CASE("a report shows named blocks, and the cut sets of fixed probabilities") {
  scratch_folder folder;
  const std::string page = report_of({folder.write("lines.json", R"({"format": 1,
    "components": [{"name": "a", "probability": 0.1}, {"name": "b", "probability": 0.03},
                   {"name": "c", "probability": 0.002}],
    "blocks": {"feed": {"parallel": ["a", "b"]}}, "structure": {"series": ["feed", "c"]}})")});
  check_holds(page, {"feed", "1 of order 1, 1 of order 2", "a, b0.003", "c0.002", "0.004994"});
  CHECK(page.find("Curves") == std::string::npos);
}

TEST_CASE("a part that fails is explained, and does not cost the others") {
  const model_file file =
      read_model(sample_model("duplex.json")).with_parameter("mu", expression("0.125"));
  const html_report plain = make_report(file, {.title = "<b>&"});
  check_holds(plain.html, {"<h1>&lt;b&gt;&amp;</h1>"});
  check_holds(words_of(plain.html), {"Graphviz was not found", "FromToRate", "2λ"});
  CHECK(plain.notes.empty());

  const auto broken = [](const std::string&) -> std::string { throw error("it has no ink"); };
  const html_report starved =
      make_report(file, {.until = 1e6, .draw = broken},
                  {.method = solver_method::uniformization, .max_work = 100});
  check_holds(words_of(starved.html),
              {"because it has no ink", "Left out: curves", "MTTF =3λ + μ"});
  CHECK(!starved.notes.empty());
}

TEST_CASE("report refuses bad options before it writes") {
  const scratch_folder folder;
  const std::string model = sample_model("duplex.json");
  check_refused({"report", model, "-o", folder.path("a.pdf")}, {".html"});
  check_refused({"report", model, "-o", folder.path("a.html"), "--until", "0"}, {"--until"});
  check_refused({"report", model, "-o", folder.path("a.html"), "--small", "nu"}, {"'nu'"});
  CHECK(folder.file_count() == 0);
}

}  // namespace ergatic::testing::report_test
