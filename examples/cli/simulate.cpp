#include <algorithm>
#include <ergatic/io/design_notes.hpp>
#include <limits>

#include "commands.hpp"
#include "model_input.hpp"
#include "result_tables.hpp"

namespace ergatic::cli {
namespace {

void run_simulate(const arguments& given, const console& to) {
  const output_format format = format_of(given);
  const std::vector<measure> measures = measures_of(given);
  if (measures.empty()) refuse("name a measure, as in --measure mttf");
  const std::vector<double> times = times_of(given);
  const model_file file =
      load_model(given, !std::all_of(measures.begin(), measures.end(), is_reward));
  for (const std::string& note : design_notes(file)) given.note(note);
  const any_model<> model = make_model(file);
  check_reward(given, file, model, measures);
  simulation_options options{.seed = seed_of(given)};
  options.runs = given.count("--runs", 30, std::numeric_limits<int>::max()).value_or(options.runs);
  options.confidence = given.number("--confidence").value_or(options.confidence);
  options.max_events = given.number("--max-events").value_or(options.max_events);
  table results = result_table("measure");
  solver_options watched;
  progress_line line(to, watched);
  options.on_progress = watched.on_progress;
  for (const measure which : measures) {
    require_time_for(which, times);
    if (!takes_time(which)) {
      add_result(results, to_string(which), {}, as_result(model.simulate(which, options)));
      continue;
    }
    const std::vector<interval_estimate<double>> found = model.simulate(which, times, options);
    for (std::size_t i = 0; i < found.size(); ++i)
      add_result(results, to_string(which), times[i], as_result(found[i]));
  }
  line.clear();
  print(results, format, to.out);
}

}  // namespace

command simulate_command() {
  return {
      .name = "simulate",
      .summary = "Measures by Monte Carlo simulation, with confidence intervals",
      .examples =
          R"(It follows the true laws of lives and repair times. 'ergatic solve --help' lists the measures.

Examples:
  ergatic simulate conveyor.json --measure unreliability --at 8760 --runs 1e5
  ergatic simulate conveyor.json --measure mttf,steady_unavailability --seed 7)",
      .options = with_model_options({
          {"--measure", "NAME", "A measure; it may be repeated", option_use::repeated},
          {"--at", "TIMES", "Times and ranges: 1,10,100 or FIRST:STEP:LAST", option_use::repeated},
          {"--runs", "N", "Paths or, for the long run, cycles of failure and repair (10000)"},
          seed_option(),
          {"--confidence", "P", "Of the intervals, between 0 and 1 (default 0.9)"},
          {"--max-events", "N", "Give up after so many events (1e9)"},
          format_option(),
      }),
      .run = run_simulate};
}

}  // namespace ergatic::cli
