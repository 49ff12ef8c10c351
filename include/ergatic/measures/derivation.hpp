#pragma once

/// @file
/// The formulas of any chain in its named parameters, from Kolmogorov's equations to Kг.

#include <algorithm>
#include <cstddef>
#include <ergatic/model/symbolic.hpp>
#include <ergatic/solve/detail/symbolic/chain_formulas.hpp>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#ifndef ERGATIC_DECLARATIONS_ONLY
#include <ergatic/solve/detail/symbolic/formula_solver.hpp>
#endif

namespace ergatic {

/// The most states that `derive` takes. How many of them give formulas depends on the graph.
inline constexpr state_index max_symbolic_states = 1024;

/// dPᵢ/dt = -exit_rate·Pᵢ + Σ rate·Pⱼ, where Pᵢ is the probability of the state with the index i.
struct kolmogorov_equation {
  state_index state = 0;                       ///< i.
  symbolic exit_rate{};                        ///< The sum of the rates out of it.
  std::vector<symbolic_transition> inflows{};  ///< The edges into it.
};

/// A part of a `derivation` that would pass the limits of a `symbolic`.
struct omitted_formula {
  std::string part{};   ///< "steady state", "mttf", "characteristic polynomial" or "transforms".
  std::string cause{};  ///< Which limit.
};

/// What `derive` finds. What it names in `omitted` is empty.
struct derivation {
  /// The variable of the transforms: `s`, or `p` if a parameter is called `s`.
  std::string variable{};
  std::vector<kolmogorov_equation> equations{};  ///< One for each state.
  /// α, β, γ and so on in det(sI - Q) = s·(sⁿ⁻¹ + αsⁿ⁻² + βsⁿ⁻³ + ...), for the n states that can
  /// be reached.
  std::vector<symbolic> characteristic{};
  /// What to call those: α, β and γ, or c1, c2 and so on, unless parameters have such names.
  std::vector<std::string> coefficient_names{};
  std::vector<symbolic> transforms{};  ///< The Laplace transform of each state's probability.
  std::optional<symbolic> availability_transform{};  ///< That of Kг(t).
  std::vector<symbolic> steady_probabilities{};      ///< The limit of each state's probability.
  std::optional<symbolic> steady_availability{};     ///< Kг.
  std::optional<symbolic> steady_unavailability{};   ///< 1 - Kг, without a subtraction.
  std::optional<symbolic> mttf{};                    ///< Empty too where it is infinite.
  bool mttf_is_infinite = false;                     ///< Whether the system may never fail.
  std::vector<omitted_formula> omitted{};            ///< What is too large, and why.
};

namespace detail::algebra {

inline void require_not_negative(const symbolic& value, const std::string& what) {
  if (value.variables().empty() && value.ratio().first < 0) {
    fail<invalid_model>(what, " must not be negative, but is ", to_string(value));
  }
}

/// Names for so many coefficients, whose letters no parameter has.
inline std::vector<std::string> coefficient_names(const formula_graph& graph, std::size_t count) {
  std::set<std::string> taken;
  for (const std::string& name : graph.parameters()) taken.emplace(symbol_name(name).stem());
  std::vector<std::string> names{"α", "β", "γ"};
  const auto is_taken = [&](const std::string& name) { return taken.contains(name); };
  if (count == names.size() && std::none_of(names.begin(), names.end(), is_taken)) return names;
  std::string stem = "c";
  while (is_taken(stem)) stem = stem == "c" ? "d" : message(stem, 'd');
  names.clear();
  while (names.size() < count) names.push_back(message(stem, names.size() + 1));
  return names;
}

/// The first of s, p, p_, p__ and so on that no parameter is called.
inline std::string free_variable(const formula_graph& graph) {
  const std::set<std::string> taken = graph.parameters();
  std::string name = "s";
  while (taken.contains(name)) name = name == "s" ? "p" : message(name, '_');
  return name;
}

inline formula_graph checked_graph(const symbolic_chain& chain) {
  const state_index size = std::ssize(chain.states);
  if (size == 0) fail<invalid_model>("the model has no states");
  if (size > max_symbolic_states) {
    fail<invalid_argument>("formulas are derived for at most ", max_symbolic_states,
                           " states, but the model has ", size);
  }
  std::vector<std::map<node, symbolic>> rows(chain.states.size());
  for (const auto& [from, to, rate] : chain.transitions) {
    if (std::min(from, to) < 0 || std::max(from, to) >= size) {
      fail<invalid_model>("a transition goes from ", from, " to ", to,
                          ", but the states are numbered from 0 to ", size - 1);
    }
    require_not_negative(rate, message("the rate from ", from, " to ", to));
    if (from == to) continue;
    symbolic& sum = rows[static_cast<std::size_t>(from)][static_cast<node>(to)];
    sum = sum + rate;
  }
  formula_graph graph;
  symbolic total;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const auto& [to, rate] : rows[i]) {
      if (!rate.is_zero()) graph.rates.add(to, rate);
    }
    graph.rates.end_row();
    require_not_negative(chain.states[i].initial, message("the initial share of state ", i));
    graph.up.push_back(chain.states[i].up);
    graph.initial.push_back(chain.states[i].initial);
    total = total + chain.states[i].initial;
  }
  if (total.is_zero()) graph.initial.front() = total = 1;
  for (symbolic& share : graph.initial) share = share / total;
  graph.variable = free_variable(graph);
  return graph;
}

inline std::vector<kolmogorov_equation> equations_of(const sparse_rows<symbolic>& rates) {
  std::vector<kolmogorov_equation> equations(rates.size());
  for (node i = 0; i < rates.size(); ++i) {
    equations[i].state = i;
    for (node e = rates.first[i]; e < rates.first[i + 1]; ++e) {
      equations[i].exit_rate = equations[i].exit_rate + rates.weight[e];
      equations[rates.target[e]].inflows.push_back({i, rates.target[e], rates.weight[e]});
    }
  }
  return equations;
}

/// The right-hand side.
inline math_node layout_of(const kolmogorov_equation& equation) {
  std::vector<math_node> terms;
  const auto add = [&](const symbolic& rate, state_index state) {
    if (rate.is_zero()) return;
    terms.push_back(product_node(rate.layout(""), symbol_node(message('P', state))));
  };
  add(-equation.exit_rate, equation.state);
  for (const symbolic_transition& inflow : equation.inflows) add(inflow.rate, inflow.from);
  return sum_node(std::move(terms));
}

/// The left-hand side in MathML.
inline std::string mathml_derivative(state_index state) {
  return message("<mfrac><mrow><mi>d</mi><msub><mi>P</mi><mn>", state,
                 "</mn></msub></mrow><mrow><mi>d</mi><mi>t</mi></mrow></mfrac>");
}

}  // namespace detail::algebra

/// Such as `dP0/dt = -lambda*P0 + mu*P1`.
inline std::string to_string(const kolmogorov_equation& equation) {
  namespace algebra = detail::algebra;
  return detail::message(
      "dP", equation.state,
      "/dt = ", algebra::math_writer::write(algebra::layout_of(equation), algebra::notation::text));
}

/// The same for LaTeX's math mode.
inline std::string to_latex(const kolmogorov_equation& equation) {
  namespace algebra = detail::algebra;
  return detail::message(
      "\\frac{dP_{", equation.state, "}}{dt} = ",
      algebra::math_writer::write(algebra::layout_of(equation), algebra::notation::latex));
}

/// The same as a MathML `<math>` element.
inline std::string to_mathml(const kolmogorov_equation& equation) {
  namespace algebra = detail::algebra;
  return algebra::math_element(
      algebra::mathml_derivative(equation.state) + "<mo>=</mo>" +
      algebra::math_writer::write(algebra::layout_of(equation), algebra::notation::mathml));
}

/// Derives a chain's formulas. They hold wherever all its rates are positive. A part that is too
/// large is named in `omitted`, and does not cost the others.
/// @throws invalid_model for no states, an edge to an unknown state or a negative number;
/// invalid_argument for more than `max_symbolic_states` states or 63 parameters.
inline derivation derive(const symbolic_chain& chain) {
  const detail::algebra::formula_graph graph = detail::algebra::checked_graph(chain);
  derivation found{.variable = graph.variable,
                   .equations = detail::algebra::equations_of(graph.rates)};
  const auto solver = detail::algebra::formulas_of(graph);
  const auto attempt = [&](const char* part, const auto& solve) {
    try {
      solve();
    } catch (const detail::algebra::formula_too_large& fault) {
      found.omitted.push_back({part, fault.what()});
    }
  };
  attempt("steady state", [&] {
    detail::algebra::state_formulas limits = solver->limits();
    found.steady_probabilities = std::move(limits.states);
    found.steady_availability = limits.up;
    found.steady_unavailability = limits.down;
  });
  attempt("mttf", [&] {
    found.mttf = solver->mean_time_to_failure();
    found.mttf_is_infinite = !found.mttf;
  });
  attempt("characteristic polynomial", [&] { found.characteristic = solver->characteristic(); });
  found.coefficient_names = detail::algebra::coefficient_names(graph, found.characteristic.size());
  attempt("transforms", [&] {
    detail::algebra::state_formulas transforms = solver->transforms();
    found.transforms = std::move(transforms.states);
    found.availability_transform = transforms.up;
  });
  return found;
}

}  // namespace ergatic
