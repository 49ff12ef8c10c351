#include <ergatic/io/model_charts.hpp>
#include <ergatic/io/text_file.hpp>
#include <filesystem>

#include "commands.hpp"
#include "model_input.hpp"
#include "output.hpp"
#include "sweep_input.hpp"

namespace ergatic::cli {
namespace {

constexpr int max_points = 100'000;

chart swept_chart(const arguments& given, const model_file& file, const chart_options& look,
                  const solver_options& options) {
  for (const char* name : {"--states", "--log-time", "--points"}) {
    if (given.has(name)) refuse(name, " is for a plot over time, not for --sweep");
  }
  std::vector<double> times = times_of(given);
  if (const std::optional<double> until = given.number("--until")) times.push_back(*until);
  const measure which = given.has("--measure") ? measure_of(given.text("--measure"))
                        : times.empty()        ? measure::steady_unavailability
                                               : measure::unavailability;
  require_time_for(which, times);
  if (!takes_time(which) && !times.empty()) {
    given.note(text::concat(to_string(which), " takes no time, so that is not used."));
    times.clear();
  }
  const parameter_sweep swept = sweep_of(given.text("--sweep"));
  if (is_reward(which))
    check_reward(given, file, make_model(swept_files(file, swept).front()), {which});
  return sweep_chart(file, which, swept, times, look, options);
}

std::vector<chart> solve_charts(const arguments& given, const console& to) {
  const bool sweeps = given.has("--sweep");
  if (!sweeps && !given.has("--until")) refuse("--until is required; see 'ergatic plot --help'");
  if (!sweeps && (given.has("--measure") || given.has("--at")))
    refuse("--measure and --at are for a plot with --sweep");
  const double until = given.number("--until").value_or(1);
  if (until <= 0) refuse("--until must be finite and positive, but is ", until);
  const model_file file =
      load_model(given, !given.has("--measure") || !is_reward(measure_of(given.text("--measure"))));
  chart_options look{.title = given.has("--title") ? given.text("--title") : file.title(),
                     .unit = unit_of(given, file),
                     .log_time = given.has("--log-time")};
  if (look.title.empty()) look.title = std::filesystem::path(file.name()).filename().string();
  look.points = given.count("--points", 2, max_points).value_or(look.points);
  solver_options options = solver_options_of(given, file);
  const progress_line line(to, options);
  if (sweeps) return {swept_chart(given, file, look, options)};
  if (!given.has("--states")) return availability_charts(make_model(file), until, look, options);
  const any_model<> model = make_chain_model(file);
  if (model.states().size() > max_charted_states) {
    refuse("--states draws at most ", max_charted_states, " states, but the model has ",
           model.states().size());
  }
  return state_charts(model, until, look, options);
}

void run_plot(const arguments& given, const console& to) {
  const std::string target = given.text("--output");
  require_svg(target);
  write_text(target, to_svg(solve_charts(given, to)));
  to.messages << "Wrote " << target << '\n';
}

}  // namespace

command plot_command() {
  return {.name = "plot",
          .summary = "Draw availability and reliability over time, or a sweep, as SVG",
          .examples = R"(Examples:
  ergatic plot duplex.json --until 100 -o duplex.svg
  ergatic plot duplex.json --until 1e7 --log-time -o life.svg
  ergatic plot duplex.json --until 100 --states -o states.svg
  ergatic plot duplex.json --sweep mu=0.05:0.05:0.5 --measure mttf -o mttf.svg)",
          .options = with_solver_options(with_model_options({
              {"--until", "T", "The end of the time axis"},
              {"-o,--output", "FILE", "The .svg file to write", option_use::required},
              {"--sweep", "NAME=VALUES", "Draw a measure against a parameter instead"},
              {"--measure", "NAME", "The measure of a sweep; the unavailability by default"},
              {"--at", "TIMES", "Its times, each with a curve", option_use::repeated},
              {"--states", "", "Draw the probability of each state instead"},
              {"--log-time", "", "Show six decades of time on a logarithmic axis"},
              {"--points", "N", "The times on each curve; 561 by default"},
              {"--title", "TEXT", "In place of the model's own title"},
              time_unit_option(),
          })),
          .run = run_plot};
}

}  // namespace ergatic::cli
