#include <ergatic/io/availability_charts.hpp>
#include <ergatic/io/text_file.hpp>

#include "any_model.hpp"
#include "commands.hpp"
#include "model_input.hpp"

namespace ergatic::cli {
namespace {

std::vector<chart> state_charts(const model_file& file, double until, const chart_options& look,
                                const solver_options& options) {
  constexpr state_index max_curves = 28;  // as many as there are pens
  const any_model model = chain_of(file);
  if (model.states->size() > max_curves) {
    detail::fail<invalid_argument>("--states draws at most ", max_curves,
                                   " states, but the model has ", model.states->size());
  }
  const std::vector<double> times = detail::chart_times(until, look);
  const std::vector<solution<double>> found = model.distribution(times, options);
  std::vector<chart> charts = {detail::time_chart(look)};
  for (state_index state = 0; state < model.states->size(); ++state) {
    chart_curve curve{model.states->name(state),
                      vector_of<double>::Map(times.data(), std::ssize(times)),
                      vector_of<double>(std::ssize(times))};
    std::transform(found.begin(), found.end(), curve.y.begin(),
                   [&](const solution<double>& at) { return at.probabilities[state]; });
    charts.front().curves.push_back(std::move(curve));
  }
  charts.push_back(detail::on_log_scale(charts.front()));
  return charts;
}

std::vector<chart> solve_charts(const arguments& given, const console& to) {
  const double until = given.number("--until").value_or(0);
  detail::require_positive("--until", until);
  const model_file file = load_model(given);
  chart_options look{.title = given.has("--title") ? given.text("--title") : file.title(),
                     .unit = unit_of(given, file),
                     .log_time = given.has("--log-time")};
  if (look.title.empty()) look.title = std::filesystem::path(file.name()).filename().string();
  look.points = given.count("--points", 2, 100'000).value_or(look.points);
  solver_options options = solver_options_of(given, file);
  const progress_line line(to, options);
  if (given.has("--states")) return state_charts(file, until, look, options);
  const any_model model = model_of(file);
  return detail::availability_charts_of(
      model.has, [&](measure which) { return model.once(which, options); },
      [&](measure which, any_model::times_in times) { return model.at(which, times, options); },
      until, look);
}

void run_plot(const arguments& given, const console& to) {
  const std::string target = given.text("--output");
  if (detail::extension_of(target) != ".svg") {
    detail::fail_at({.file = target}, "a plot is written as .svg");
  }
  write_text(target, to_svg(solve_charts(given, to)));
  to.messages << "Wrote " << target << '\n';
}

}  // namespace

command plot_command() {
  return {.name = "plot",
          .summary = "Draw availability and reliability over time, as SVG",
          .examples = R"(Examples:
  ergatic plot duplex.json --until 100 -o duplex.svg
  ergatic plot duplex.json --until 1e7 --log-time -o life.svg
  ergatic plot duplex.json --until 100 --states -o states.svg)",
          .options = with_solver_options(with_model_options({
              {"--until", "T", "The end of the time axis", option_use::required},
              {"-o,--output", "FILE", "The .svg file to write", option_use::required},
              {"--states", "", "Draw the probability of each state instead"},
              {"--log-time", "", "Show six decades of time on a logarithmic axis"},
              {"--points", "N", "The times on each curve; 561 by default"},
              {"--title", "TEXT", "In place of the model's own title"},
              time_unit_option(),
          })),
          .run = run_plot};
}

}  // namespace ergatic::cli
