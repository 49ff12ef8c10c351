#include <algorithm>
#include <ergatic/io/html_report.hpp>
#include <ergatic/io/text_file.hpp>

#include "commands.hpp"
#include "graphviz.hpp"
#include "model_input.hpp"
#include "symbol_input.hpp"

#ifndef ERGATIC_VERSION
#define ERGATIC_VERSION "(version unknown)"
#endif

namespace ergatic::cli {
namespace {

/// The word as a POSIX shell needs it.
std::string shell_word(std::string_view word) {
  const bool is_plain =
      word.find_first_of(" \t\n!\"#$&'()*;<>?[\\]^`{|}~") == std::string_view::npos;
  if (is_plain && !word.empty()) return std::string(word);
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + '\'';
}

/// The command that was given, with its options in the order of the help.
std::string report_command_line(const arguments& given) {
  std::string line = "ergatic report";
  for (const option& declared : report_command().options) {
    const std::string name = declared.name.substr(declared.name.rfind(',') + 1);
    for (const std::string& value : given.texts(name)) {
      line += text::concat(' ', name.starts_with('-') ? name + ' ' : "", shell_word(value));
    }
  }
  return line;
}

void run_report(const arguments& given, const console& to) {
  const std::string target = given.text("--output");
  const std::string ending = ending_of(target);
  if (ending != ".html" && ending != ".htm") refuse_file(target, "a report is written as .html");
  const std::optional<double> until = given.number("--until");
  if (until && *until <= 0) refuse("--until must be finite and positive, but is ", *until);
  const model_file file = load_model(given);
  const report_options look{.title = given.text("--title"),
                            .unit = unit_of(given, file),
                            .until = until,
                            .small = names_in(given, "--small"),
                            .program = "ergatic " ERGATIC_VERSION,
                            .command = report_command_line(given),
                            .draw = installed_graphviz()};
  solver_options options = solver_options_of(given, file);
  const html_report made = [&] {
    const progress_line line(to, options);
    return make_report(file, look, options);
  }();
  write_text(target, made.html);
  for (const std::string& note : made.notes) to.messages << note << '\n';
  to.messages << "Wrote " << target << '\n';
}

}  // namespace

command report_command() {
  return {
      .name = "report",
      .summary = "Inputs, results, curves and derivation on one HTML page",
      .examples =
          R"(Graphviz draws the graph if its 'dot' is on the PATH; otherwise it is given as a table.

Examples:
  ergatic report duplex.json -o duplex.html
  ergatic report safety_function.json --until 175200 --title 'Loop 12' -o loop.html)",
      .options = with_solver_options(with_model_options({
          {"-o,--output", "FILE", "The .html file to write", option_use::required},
          {"--until", "T", "The end of the curves, and the mission of a safety function"},
          {"--title", "TEXT", "In place of the model's own title"},
          small_option(),
          time_unit_option(),
      })),
      .run = run_report};
}

}  // namespace ergatic::cli
