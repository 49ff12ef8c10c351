#include <ergatic/io/model_charts.hpp>
#include <ergatic/io/text_file.hpp>
#include <filesystem>

#include "commands.hpp"
#include "model_input.hpp"

namespace ergatic::cli {
namespace {

constexpr int max_points = 100'000;

std::vector<chart> solve_charts(const arguments& given, const console& to) {
  const double until = given.number("--until").value_or(0);
  if (until <= 0) refuse("--until must be finite and positive, but is ", until);
  const model_file file = load_model(given);
  chart_options look{.title = given.has("--title") ? given.text("--title") : file.title(),
                     .unit = unit_of(given, file),
                     .log_time = given.has("--log-time")};
  if (look.title.empty()) look.title = std::filesystem::path(file.name()).filename().string();
  look.points = given.count("--points", 2, max_points).value_or(look.points);
  solver_options options = solver_options_of(given, file);
  const progress_line line(to, options);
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
  if (text::lower_case(std::filesystem::path(target).extension().string()) != ".svg") {
    refuse_file(target, "a plot is written as .svg");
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
