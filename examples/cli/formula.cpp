#include <array>
#include <ergatic/measures/closed_form.hpp>

#include "commands.hpp"
#include "model_input.hpp"
#include "output.hpp"

namespace ergatic::cli {
namespace {

using text::concat;

/// A closed form with its left-hand side.
struct named_formula {
  exponential_polynomial<double> function;
  std::string text;
  std::string latex;
};

named_formula derive_formula(const arguments& given, const ctmc<double>& chain) {
  if (given.has("--state")) {
    if (given.has("--measure")) refuse("give --state or --measure, not both");
    const std::string state = given.text("--state");
    return {state_probability_function(chain, state), concat("P[", text::one_line(state), "](t)"),
            concat("P_{", text::to_latex(state), "}(t)")};
  }
  switch (given.has("--measure") ? measure_of(given.text("--measure")) : measure::availability) {
    case measure::availability: return {availability_function(chain), "Kг(t)", "A(t)"};
    case measure::unavailability: return {unavailability_function(chain), "1 - Kг(t)", "1 - A(t)"};
    case measure::reliability: return {reliability_function(chain), "R(t)", "R(t)"};
    case measure::unreliability: return {unreliability_function(chain), "1 - R(t)", "1 - R(t)"};
    default:
      refuse(
          "a formula is given for availability, unavailability, reliability or unreliability, "
          "not for ",
          given.text("--measure"));
  }
}

void print_terms(const std::vector<exponential_term<double>>& terms, output_format format,
                 std::ostream& out) {
  if (format == output_format::json) {
    out << "{\"terms\": [";
    const char* separator = "\n";
    for (const auto& [coefficient, pole, power] : terms) {
      out << std::exchange(separator, ",\n")
          << concat("  {\"coefficient\": ",
                    json_list(std::array{coefficient.real(), coefficient.imag()}),
                    ", \"pole\": ", json_list(std::array{pole.real(), pole.imag()}),
                    ", \"power\": ", power, '}');
    }
    out << "\n]}\n";
    return;
  }
  table parts{
      .columns = {{"coefficient_re"}, {"coefficient_im"}, {"pole_re"}, {"pole_im"}, {"power"}}};
  for (const auto& [coefficient, pole, power] : terms) {
    parts.rows.push_back({coefficient.real(), coefficient.imag(), pole.real(), pole.imag(),
                          static_cast<double>(power)});
  }
  print(parts, format, out);
}

void run_formula(const arguments& given, const console& to) {
  const output_format format = format_of(given);
  if (given.has("--latex") && format != output_format::table) {
    refuse("give --latex or --format, not both");
  }
  formula_format look;
  look.digits = given.count("--digits", 1, 17).value_or(look.digits);
  const named_formula found = derive_formula(given, load_model(given).chain());
  if (given.has("--latex")) {
    to.out << concat(found.latex, " = ", to_latex(found.function, look), '\n');
  } else if (format == output_format::table) {
    to.out << concat(found.text, " = ", to_string(found.function, look), '\n');
  } else {
    print_terms(found.function.terms(), format, to.out);
  }
}

}  // namespace

command formula_command() {
  return {.name = "formula",
          .summary = "The availability as a formula in t",
          .examples = R"(CSV and JSON list the terms: the function is the real part of the sum of
coefficient * t^power * exp(pole * t).

Examples:
  ergatic formula duplex.json
  ergatic formula duplex.json --measure reliability --latex --digits 6
  ergatic formula duplex.json --state none --format json)",
          .options = with_model_options({
              {"--measure", "NAME", "availability, unavailability, reliability or unreliability"},
              {"--state", "NAME", "Or the probability of one state"},
              {"--latex", "", "Print it for LaTeX"},
              {"--digits", "N", "Round the printed numbers to so many digits"},
              format_option(),
          }),
          .run = run_formula};
}

}  // namespace ergatic::cli
