#pragma once

/// @file
/// The part of a report that derives Kг(t) as the papers do: Kolmogorov's equations, their
/// transforms, Cramer's rule, the roots of the determinant and the way back to time.

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <ergatic/io/detail/report/flowing_math.hpp>
#include <ergatic/io/detail/report/report_context.hpp>
#include <ergatic/io/symbolic_model.hpp>
#include <ergatic/measures/closed_form.hpp>
#include <ergatic/numeric/cardano.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail::html {

/// Such as 1.5·10⁻⁷, without a sign.
inline markup decimal(double x) {
  const std::string text = readable(std::abs(x), result_digits);
  const std::size_t mark = text.find('e');
  if (mark == std::string::npos) return element("span class=\"number\"", text);
  const int exponent = std::stoi(text.substr(mark + 1));
  return element("span class=\"number\"",
                 text.substr(0, mark) + "·10" +
                     element("sup", message(exponent < 0 ? "−" : "", std::abs(exponent))));
}

inline markup signed_decimal(std::complex<double> z) {
  const markup real = sign_before(z.real() < 0, true) + decimal(z.real());
  return z.imag() == 0
             ? real
             : real + sign_before(z.imag() < 0, false) + decimal(z.imag()) + element("i", "i");
}

/// A sum of exponentials in its real form.
inline markup exponential_sum(const std::vector<exponential_term<double>>& terms) {
  const markup t = element("i", "t");
  markup sum;
  for (const auto& [coefficient, pole, power] : terms) {
    if (pole.imag() < 0) continue;
    markup decay = power == 0   ? markup()
                   : power == 1 ? "\u202f" + t
                                : "\u202f" + t + element("sup", message(power));
    if (pole.real() != 0)
      decay += "\u202fe" + element("sup", signed_decimal(pole.real()) + "\u202f" + t);
    const auto add = [&](double size, const markup& factor) {
      if (size != 0) sum += sign_before(size < 0, sum.empty()) + decimal(size) + factor;
    };
    if (pole.imag() == 0) {
      add(coefficient.real(), decay);
      continue;
    }
    const markup angle = "(" + decimal(pole.imag()) + "\u202f" + t + ")";
    add(2 * coefficient.real(), decay + "\u202fcos" + angle);
    add(-2 * coefficient.imag(), decay + "\u202fsin" + angle);
  }
  return sum.empty() ? "0" : sum;
}

class derivation_writer {
 public:
  /// Beyond this many states nothing is derived, and beyond the second only the results are shown.
  static constexpr state_index most_states = max_closed_form_size;
  static constexpr std::size_t most_states_in_full = 16;

  explicit derivation_writer(report_context& context)
      : context_(context),
        model_(make_symbolic_model(context.file, {.small = context.small})),
        values_(context.file.parameters()) {
    if (std::ssize(model_.chain.states) > most_states) {
      fail<invalid_argument>("the chain has ", model_.chain.states.size(),
                             " states, and a report derives at most ", most_states,
                             "; 'ergatic derive' takes more");
    }
    found_ = derive(model_.chain);
    s_ = math(algebra::symbol_node(found_.variable));
  }

  markup write() {
    markup made;
    for (const std::string& note : model_.notes) made += remark(note);
    if (model_.chain.states.size() <= most_states_in_full) {
      made += equations();
      if (!found_.transforms.empty())
        made += context_.attempt("Cramer's rule", [&] { return cramer(); });
      made += context_.attempt("the formula in t", [&] { return in_time(); });
    } else {
      made += remark(
          message("The chain has ", model_.chain.states.size(),
                  " states, so only the results are shown; 'ergatic derive' prints each step."));
    }
    made += limits();
    for (const auto& [part, cause] : found_.omitted)
      made += context_.omitted("the formulas of the " + part, cause);
    return made;
  }

 private:
  /// The most numbers and symbols in a formula: about a quarter of a page.
  static constexpr std::size_t longest_formula = 300;

  static markup symbol(std::string_view stem, std::size_t index) {
    return math(algebra::symbol_node(message(stem, index)));
  }
  static markup availability() { return element("i", "K") + element("sub", "г"); }

  [[nodiscard]] markup of_s(const markup& function) const { return function + "(" + s_ + ")"; }

  [[nodiscard]] markup shown(const symbolic& formula) const {
    const algebra::math_node node = formula.layout(found_.variable);
    if (node.length() <= longest_formula) return flowing(node);
    return element("span class=\"remark\"", message("a formula of ", node.length(),
                                                    " symbols, which 'ergatic derive' prints"));
  }

  /// With its value at the model's parameters, where it has one: a rate may be 0 there.
  [[nodiscard]] markup with_value(const symbolic& formula) const {
    markup made = shown(formula);
    try {
      if (!formula.variables().empty() || formula.ratio().second != 1) {
        made += " =\u00a0" + signed_decimal(formula.evaluate(values_));
      }
    } catch (const invalid_argument&) {
      made += element("span class=\"remark\"", " (no value at these parameters)");
    }
    return made;
  }

  [[nodiscard]] markup equations() const {
    std::vector<table_row> rows;
    markup lines;
    for (std::size_t i = 0; i < model_.chain.states.size(); ++i) {
      const symbolic_state& state = model_.chain.states[i];
      rows.push_back(
          {symbol("P", i), state.name, state.up ? "up" : "down", flowing(start_[i].layout(""))});
      lines += equation(fraction("d" + symbol("P", i), "d" + element("i", "t")),
                        flowing(algebra::layout_of(found_.equations[i])));
    }
    return subheading("Kolmogorov's equations") +
           table({"Probability", "State", "System", "At t = 0"}, rows) + lines;
  }

  /// The equations with each derivative as s·P(s) - P(0).
  [[nodiscard]] markup transformed_equations() const {
    markup lines;
    for (std::size_t i = 0; i < found_.equations.size(); ++i) {
      const auto term = [&](const symbolic& rate, state_index state, bool is_first) {
        const algebra::math_node node = algebra::product_node(
            rate.layout(found_.variable), algebra::symbol_node(message('P', state)));
        return of_s(flowing(node, is_first));
      };
      const kolmogorov_equation& own = found_.equations[i];
      markup left = term(symbolic::parameter(found_.variable) + own.exit_rate, own.state, true);
      for (const symbolic_transition& inflow : own.inflows)
        left += term(-inflow.rate, inflow.from, false);
      lines += block_element("div class=\"equation\"",
                             element("span", left + " =\u00a0" + flowing(start_[i].layout(""))));
    }
    return lines;
  }

  [[nodiscard]] markup cramer() const {
    const symbolic s = symbolic::parameter(found_.variable);
    const std::size_t degree = found_.characteristic.size();
    symbolic determinant = 1;
    std::vector<algebra::math_node> terms{pow(s, static_cast<int>(degree)).layout("")};
    markup coefficients;
    for (std::size_t k = 0; k < degree; ++k) {
      const algebra::math_node name = algebra::symbol_node(found_.coefficient_names[k]);
      determinant = determinant * s + found_.characteristic[k];
      terms.push_back(
          algebra::product_node(name, pow(s, static_cast<int>(degree - 1 - k)).layout("")));
      coefficients += equation(math(name), with_value(found_.characteristic[k]));
    }
    determinant = determinant * s;
    markup made =
        subheading("Laplace transforms") +
        paragraph("The transform turns the equations into a linear system.") +
        transformed_equations() +
        paragraph("Its determinant, over the states that can be reached, is") +
        equation(of_s("Δ"),
                 flowing(algebra::product_node(s.layout(""), algebra::sum_node(terms)))) +
        coefficients +
        paragraph("By Cramer's rule each transform is a further determinant over that one.");
    for (std::size_t i = 0; i < found_.transforms.size(); ++i) {
      made += equation(of_s(symbol("P", i)),
                       fraction(shown(found_.transforms[i] * determinant), of_s("Δ")));
    }
    return made +
           paragraph(
               "That of the availability is their sum over the up states. The Laplace-Carson image "
               "is " +
               s_ + " times as much.") +
           equation(of_s(availability()), fraction(of_s(element("i", "N")), of_s("Δ"))) +
           equation(of_s(element("i", "N")), shown(*found_.availability_transform * determinant));
  }

  [[nodiscard]] markup cardano_step() const {
    std::vector<markup> name;
    for (const std::string& text : found_.coefficient_names)
      name.push_back(math(algebra::symbol_node(text)));
    const auto value = [&](std::size_t k) { return found_.characteristic[k].evaluate(values_); };
    const symbolic& a = found_.characteristic[0];
    const symbolic& b = found_.characteristic[1];
    const symbolic p = b - a * a / 3;
    const symbolic q = 2 * a * a * a / 27 - a * b / 3 + found_.characteristic[2];
    const double d = discriminant(cubic<double>{value(0), value(1), value(2)});
    const auto letter = [](const char* text) { return element("i", text); };
    const auto is = [](double x) { return " =\u00a0" + signed_decimal(x); };
    return paragraph("One root of Δ is 0, and Cardano's formula gives the other three.") +
           equation(letter("p"), name[1] + " − " + name[0] + "²/3" + is(p.evaluate(values_))) +
           equation(letter("q"), "2" + name[0] + "³/27 − " + name[0] + name[1] + "/3 + " + name[2] +
                                     is(q.evaluate(values_))) +
           equation(letter("D"), "(" + letter("q") + "/2)² + (" + letter("p") + "/3)³" + is(d)) +
           equation(letter("S"), "∛(−" + letter("q") + "/2 + √" + letter("D") + ") + ∛(−" +
                                     letter("q") + "/2 − √" + letter("D") + ") − " + name[0] +
                                     "/3") +
           paragraph("The two cube roots are paired so that their product is −" + letter("p") +
                     "/3. The discriminant " + letter("D") +
                     (d < 0   ? " is negative, so the roots are real."
                      : d > 0 ? " is positive, so two roots are a complex pair."
                              : " is zero, so a root is repeated."));
  }

  [[nodiscard]] markup in_time() const {
    constexpr std::size_t cubic_degree = 3;
    const bool is_cubic = found_.characteristic.size() == cubic_degree;
    const std::vector<exponential_term<double>> terms =
        availability_function(context_.file.chain()).terms();
    markup made = subheading("Back to time") + (is_cubic ? cardano_step() : markup());
    const auto has_power = [](const exponential_term<double>& term) { return term.power > 0; };
    const markup of_t = availability() + "(" + element("i", "t") + ")";
    if (std::any_of(terms.begin(), terms.end(), has_power)) {
      made += paragraph(
          "Some roots of Δ are repeated, or nearly so, which gives powers of t. At the model's "
          "parameters,");
    } else if (!terms.empty() && terms.size() <= most_states_in_full) {
      const bool has_letters = is_cubic && terms.size() == cubic_degree + 1;
      std::vector<table_row> rows;
      markup sum;
      for (std::size_t k = 0; k < terms.size(); ++k) {
        const markup root = symbol("S", k + 1);
        const markup constant =
            has_letters ? symbol(std::string(1, "ABCD"[k]), 0) : symbol("C", k + 1);
        rows.push_back({root + " = " + signed_decimal(terms[k].pole),
                        constant + " = " + signed_decimal(terms[k].coefficient)});
        sum += sign_before(false, k == 0) + constant;
        if (terms[k].pole != 0.0)
          sum += "\u202fe" + element("sup", element("i", "S") + element("sub", message(k + 1)) +
                                                element("i", "t"));
      }
      made += paragraph("Each root " + element("i", "S") +
                        " of Δ gives an exponential. Its constant is the residue of the transform "
                        "there, which for a simple root is " +
                        element("i", "N") + "(" + element("i", "S") + ")/Δ′(" + element("i", "S") +
                        ").") +
              equation(of_t, sum) + table({"Root", "Constant"}, rows) +
              paragraph("So, at the model's parameters,");
    }
    return made + equation(of_t, exponential_sum(terms));
  }

  [[nodiscard]] markup limits() const {
    markup made = subheading("The long run and the first failure");
    const std::size_t listed = found_.steady_probabilities.size();
    for (std::size_t i = 0; i < listed && listed <= most_states_in_full; ++i) {
      made += equation(symbol("P", i), with_value(found_.steady_probabilities[i]));
    }
    const markup unavailability = "1 − " + availability();
    if (found_.steady_availability) {
      made += equation(availability(), with_value(*found_.steady_availability)) +
              equation(unavailability, with_value(*found_.steady_unavailability));
    }
    if (found_.mttf) made += equation("MTTF", with_value(*found_.mttf));
    if (found_.mttf_is_infinite) made += equation("MTTF", "∞");
    markup leading;
    const auto add_leading = [&](const markup& left, const std::optional<symbolic>& formula) {
      if (!formula) return;
      const symbolic term = leading_term(*formula, model_.small);
      if (term != *formula) leading += equation(left, with_value(term), " ≈");
    };
    add_leading(unavailability, found_.steady_unavailability);
    add_leading("MTTF", found_.mttf);
    markup names;
    for (const std::string& name : model_.small)
      names += (names.empty() ? "" : ", ") + math(algebra::symbol_node(name));
    return leading.empty()
               ? made
               : made + paragraph("The leading terms for small " + names + " are") + leading;
  }

  report_context& context_;
  symbolic_model model_;
  std::vector<symbolic> start_ = algebra::checked_graph(model_.chain).initial;
  named_parameters<> values_;
  derivation found_;
  markup s_;  ///< The variable of the transforms.
};

inline markup derivation_part(report_context& context) {
  const bool has_tests = context.system && context.system->has_proof_tests();
  const bool has_symbols = context.file.content().root.has_value();
  if (has_tests || !has_symbols || context.file.is_time_varying()) return {};
  return derivation_writer(context).write();
}

}  // namespace ergatic::detail::html
