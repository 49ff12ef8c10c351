// Times one property of a model in the PRISM language, without reading or building it.
// usage: benchmark_prism_models MODEL CONSTANTS PROPERTY [METHOD [THREADS]]
// It prints the seconds, the value, its error, the method, its iterations and the number of states.

#include <cstdio>
#include <ergatic/io/properties.hpp>
#include <ergatic/io/read_model.hpp>
#include <ergatic/io/solver_choices.hpp>
#include <ergatic/io/text.hpp>
#include <string>
#include <vector>

#include "stopwatch.hpp"

int main(int count, char** words) try {
  namespace language = ergatic::detail::prism_language;
  const std::vector<std::string> given(words + 1, words + count);
  const ergatic::model_file file = ergatic::read_model(given.at(0));
  ergatic::property_request request{.properties = {given.at(2)}};
  for (const std::string_view setting : ergatic::text::split(given[1], ',')) {
    const std::vector<std::string_view> sides = ergatic::text::split(setting, '=');
    if (sides.size() == 2) request.constants.emplace_back(sides[0], ergatic::expression(sides[1]));
  }
  ergatic::solver_options options{.threads = given.size() > 4 ? std::stoi(given[4]) : 0};
  for (const ergatic::solver_method method : ergatic::all_solver_methods()) {
    if (given.size() > 3 && given[3] == to_string(method)) options.method = method;
  }
  language::model_syntax syntax = file.prism()->syntax();
  language::property_check check(syntax, request);
  check.prepare_language(file, request);
  ergatic::solver_report report;
  const auto [seconds, value] = ergatic::testing::best_of(0.5, [&] {
    const ergatic::property_result row = language::property_check(check).solve(options).rows.at(0);
    report = row.report;
    return std::get<double>(row.value);
  });
  std::printf("%.4g %.15g %.2g %s %llu %td\n", seconds, value, report.relative_error,
              to_string(report.method).data(), static_cast<unsigned long long>(report.iterations),
              check.chain().size());
} catch (const std::exception& fault) {
  std::fprintf(stderr, "%s\n", fault.what());
  return 1;
}
