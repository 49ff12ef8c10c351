#include <algorithm>
#include <ergatic/io/symbolic_model.hpp>

#include "commands.hpp"
#include "model_input.hpp"
#include "output.hpp"
#include "symbol_input.hpp"

namespace ergatic::cli {
namespace {

using text::concat;

/// A line of a derivation. Its formula is written only if it is printed.
struct derived_line {
  std::string quantity;
  cell state;
  cell power;
  std::string left;  ///< In the chosen notation; empty if the formula is a whole equation.
  std::function<std::string()> formula;
};

struct derived_part {
  std::string heading;
  std::vector<derived_line> lines{};
};

const std::vector<std::string_view> derived_quantities = {"equation",
                                                          "characteristic_coefficient",
                                                          "transform",
                                                          "availability_transform",
                                                          "steady_probability",
                                                          "steady_availability",
                                                          "steady_unavailability",
                                                          "mttf",
                                                          "leading_unavailability",
                                                          "leading_mttf"};

/// Lists a derivation in the order of a paper.
class derivation_lister {
 public:
  derivation_lister(const symbolic_model& model, const derivation& found, bool latex)
      : model_(model), found_(found), latex_(latex) {}

  std::vector<derived_part> parts() && {
    parts_.push_back({"Kolmogorov equations"});
    for (const kolmogorov_equation& equation : found_.equations) {
      parts_.back().lines.push_back({"equation",
                                     name_of(static_cast<std::size_t>(equation.state)),
                                     {},
                                     "",
                                     [&equation, latex = latex_] {
                                       return latex ? to_latex(equation) : to_string(equation);
                                     }});
    }
    add_characteristic();
    const std::string of_s = concat('(', found_.variable, ')');
    parts_.push_back({"Laplace transforms, by Cramer's rule"});
    add_states("transform", found_.transforms, of_s);
    add("availability_transform", (latex_ ? "A" : "Kг") + of_s, found_.availability_transform);
    parts_.push_back({"The long run"});
    add_states("steady_probability", found_.steady_probabilities, "");
    add("steady_availability", latex_ ? "A" : "Kг", found_.steady_availability);
    const char* unavailability = latex_ ? "1 - A" : "1 - Kг";
    add("steady_unavailability", unavailability, found_.steady_unavailability);
    parts_.push_back({"Mean time to first failure"});
    const char* mttf = latex_ ? "\\mathrm{MTTF}" : "MTTF";
    add("mttf", mttf, found_.mttf);
    if (found_.mttf_is_infinite) {
      parts_.back().lines.push_back({"mttf", {}, {}, concat(mttf, " = "), [latex = latex_] {
                                       return latex ? "\\infty" : "inf";
                                     }});
    }
    std::string small;
    for (const std::string& name : model_.small) small += (small.empty() ? "" : ", ") + name;
    parts_.push_back({"Leading terms for small " + small});
    add_leading("leading_unavailability", unavailability, found_.steady_unavailability);
    add_leading("leading_mttf", mttf, found_.mttf);
    return std::move(parts_);
  }

 private:
  [[nodiscard]] cell name_of(std::size_t state) const { return model_.chain.states[state].name; }

  derived_line* add(const char* quantity, const std::string& left,
                    const std::optional<symbolic>& formula, const char* sign = " = ") {
    if (!formula) return nullptr;
    const auto write = [f = *formula, s = found_.variable, latex = latex_] {
      return latex ? to_latex(f, s) : to_string(f, s);
    };
    return &parts_.back().lines.emplace_back(derived_line{quantity, {}, {}, left + sign, write});
  }

  void add_states(const char* quantity, const std::vector<symbolic>& formulas,
                  const std::string& end) {
    for (std::size_t i = 0; i < formulas.size(); ++i) {
      add(quantity, (latex_ ? concat("P_{", i, '}') : concat('P', i)) + end, formulas[i])->state =
          name_of(i);
    }
  }

  void add_leading(const char* quantity, const char* left, const std::optional<symbolic>& formula) {
    if (!formula || model_.small.empty()) return;
    add(quantity, left, leading_term(*formula, model_.small), latex_ ? " \\approx " : " ≈ ");
  }

  void add_characteristic() {
    const std::size_t degree = found_.characteristic.size();
    const std::vector<std::string>& names = found_.coefficient_names;
    const auto power = [&](std::size_t k) {
      return k == 0 ? "" : k == 1 ? found_.variable : concat(found_.variable, '^', k);
    };
    std::string sum = power(degree);
    for (std::size_t k = 1; k <= degree; ++k) {
      sum += concat(" + ", names[k - 1], k < degree ? "*" : "", power(degree - k));
    }
    parts_.push_back({concat("Characteristic polynomial ", found_.variable, "*(", sum, ')')});
    for (std::size_t k = 1; k <= degree; ++k) {
      const std::string& name = names[k - 1];
      add("characteristic_coefficient", latex_ ? to_latex(symbolic::parameter(name)) : name,
          found_.characteristic[k - 1])
          ->power = static_cast<double>(degree - k);
    }
  }

  const symbolic_model& model_;
  const derivation& found_;
  bool latex_;
  std::vector<derived_part> parts_;
};

void print_for_people(const std::vector<derived_part>& parts, const symbolic_chain& chain,
                      bool latex, std::ostream& out) {
  const char* remark = latex ? "% " : "";
  out << remark << "States\n";
  for (std::size_t i = 0; i < chain.states.size(); ++i) {
    const symbolic_state& state = chain.states[i];
    out << concat(remark, "  P", i, ": ", text::one_line(state.name),
                  state.up ? " (up)\n" : " (down)\n");
  }
  for (const auto& [heading, lines] : parts) {
    if (!lines.empty()) out << '\n' << remark << heading << '\n';
    for (const derived_line& line : lines) {
      out << (latex ? "\\[ " : "  ") << line.left << line.formula() << (latex ? " \\]\n" : "\n");
    }
  }
}

void print_as_rows(const std::vector<derived_part>& parts, output_format format,
                   std::ostream& out) {
  table rows{.columns = {{"quantity"}, {"state"}, {"power"}, {"formula"}}};
  for (const derived_part& part : parts) {
    for (const derived_line& line : part.lines) {
      rows.rows.push_back({line.quantity, line.state, line.power, line.formula()});
    }
  }
  print(rows, format, out);
}

/// Whether the omitted `part` of a derivation holds the quantity.
bool holds(std::string_view part, std::string_view quantity) {
  if (part == "steady state")
    return quantity.starts_with("steady") || quantity == "leading_unavailability";
  if (part == "transforms") return quantity.ends_with("transform");
  return part == "mttf" ? quantity.ends_with("mttf") : quantity == "characteristic_coefficient";
}

void run_derive(const arguments& given, const console& to) {
  const output_format format = format_of(given);
  std::vector<std::string_view> wanted;
  for (const std::string& name : names_in(given, "--quantity")) {
    wanted.push_back(
        derived_quantities[text::choose("--quantity", name, derived_quantities, "quantities")]);
  }
  symbol_options symbols{.small = names_in(given, "--small")};
  for (const std::string& setting : given.texts("--set")) {
    symbols.fixed.emplace_back(text::split(setting, '=').front());
  }
  const symbolic_model model = make_symbolic_model(load_model(given), symbols);
  const auto is_leading = [](std::string_view name) { return name.starts_with("leading"); };
  if (model.small.empty() && std::any_of(wanted.begin(), wanted.end(), is_leading)) {
    refuse("a leading term needs the failure rates; name them with --small");
  }
  const derivation found = derive(model.chain);
  std::string notes;
  for (const std::string& note : model.notes) notes += note + '\n';
  if (found.variable != "s")
    notes += "A parameter is called s, so the transforms are in " + found.variable + ".\n";
  for (const omitted_formula& omitted : found.omitted) {
    const std::string fault = concat("no ", omitted.part, ": ", omitted.cause,
                                     "; fix some parameters with --set NAME=VALUE");
    const auto is_held = [&](std::string_view quantity) { return holds(omitted.part, quantity); };
    if (wanted.empty() ? is_held("steady_availability")
                       : std::any_of(wanted.begin(), wanted.end(), is_held)) {
      refuse(fault);
    }
    if (wanted.empty()) notes += "Too large, so " + fault + ".\n";
  }
  std::vector<derived_part> parts = derivation_lister(model, found, given.has("--latex")).parts();
  for (derived_part& part : parts) {
    std::erase_if(part.lines, [&](const derived_line& line) {
      return !wanted.empty() &&
             std::find(wanted.begin(), wanted.end(), line.quantity) == wanted.end();
    });
  }
  if (format == output_format::table) {
    print_for_people(parts, model.chain, given.has("--latex"), to.out);
  } else {
    print_as_rows(parts, format, to.out);
  }
  to.messages << notes;
}

}  // namespace

command derive_command() {
  return {.name = "derive",
          .summary = "The formulas in the model's parameters, such as λ and μ",
          .examples = R"(A parameter that --set names is fixed: its value goes into the formulas.

Quantities:
  equation, characteristic_coefficient, transform, availability_transform,
  steady_probability, steady_availability, steady_unavailability, mttf,
  leading_unavailability, leading_mttf

Examples:
  ergatic derive duplex.json
  ergatic derive duplex.json --quantity steady_availability,mttf --latex
  ergatic derive pumps.json --set mu_valve=1/2 --small lambda_pump --format json)",
          .options = with_model_options({
              {"--quantity", "NAME", "Only this quantity; all by default", option_use::repeated},
              small_option(),
              {"--latex", "", "Write the formulas for LaTeX"},
              format_option(),
          }),
          .run = run_derive};
}

}  // namespace ergatic::cli
