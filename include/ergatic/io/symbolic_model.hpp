#pragma once

/// @file
/// The model of a file with formulas for its rates, for `derive`.

#include <concepts>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/io/detail/model/symbolic_system.hpp>
#include <ergatic/io/model_file.hpp>
#include <ergatic/measures/derivation.hpp>
#include <set>
#include <string>
#include <vector>

namespace ergatic {

/// Which parameters of a file stay symbols. By default, those that are given as numbers do, and
/// those that are defined by others are written in those others.
struct symbol_options {
  std::vector<std::string> fixed{};  ///< These are replaced by their values or definitions.
  /// The failure rates, for `leading_term`. They stay symbols even if others define them. By
  /// default, the symbols whose names start with `lambda` or `λ`.
  std::vector<std::string> small{};
};

/// What `make_symbolic_model` makes of a file.
struct symbolic_model {
  symbolic_chain chain{};            ///< For components, their generated chain.
  std::vector<std::string> small{};  ///< The failure rates, as given or else as guessed.
  std::vector<std::string> notes{};  ///< A sentence for each condition on the formulas.
};

namespace detail {

/// A chain that has only numbers, each as its shortest decimal.
inline symbolic_chain chain_of_decimals(const ctmc<double>& chain) {
  symbolic_chain made;
  for (state_index i = 0; i < chain.size(); ++i) {
    made.states.push_back(
        {chain.name(i), chain.is_up(i), decimal_formula(message(std::abs(chain.initial()[i])))});
  }
  chain.for_each_transition([&](state_index from, state_index to, double rate) {
    made.transitions.push_back({from, to, decimal_formula(message(rate))});
  });
  return made;
}

inline std::vector<std::string> likely_failure_rates(const symbolic_chain& chain) {
  std::set<std::string> names;
  for (const symbolic_transition& edge : chain.transitions) {
    for (const std::string& name : edge.rate.variables()) {
      if (name.starts_with("lambda") || name.starts_with("λ")) names.insert(name);
    }
  }
  return {names.begin(), names.end()};
}

}  // namespace detail

/// The file's chain in the symbols of its parameters. Numbers that shape the chain, such as a count
/// of units, keep their values.
/// @throws file_error if the file makes no chain with constant rates, has more than
/// `max_symbolic_states` states, or has a rate that is no ratio of polynomials; invalid_argument
/// for a bad name in `options`.
template <std::same_as<double> T = double>
symbolic_model make_symbolic_model(const model_file& file, const symbol_options& options = {}) {
  const detail::symbol_scope scope(file.table(), options.fixed, options.small);
  symbolic_model made{.small = options.small};
  if (file.has_components() && file.content().root) {
    made.chain = detail::symbolic_system<T>(file, scope).chain(made.notes);
  } else {
    const ctmc<T> numeric = file.chain<T>();
    if (numeric.size() > max_symbolic_states) {
      detail::fail_at({.file = file.name()}, "formulas are derived for at most ",
                      max_symbolic_states, " states, but the model has ", numeric.size());
    }
    if (file.graph() != nullptr) {
      made.chain = detail::symbolic_graph(*file.content().root, *file.graph(), scope);
      for (std::size_t i = 0; i < made.chain.states.size(); ++i)
        made.chain.states[i].up = numeric.up()[i];
    } else {
      made.chain = detail::chain_of_decimals(numeric);
      made.notes.emplace_back(
          "Only the parameters of a JSON file become symbols, so these formulas have none.");
    }
  }
  if (made.small.empty()) made.small = detail::likely_failure_rates(made.chain);
  return made;
}

/// @cond
ERGATIC_DETAIL_COMPILED_IO(make_symbolic_model<double>);
/// @endcond

}  // namespace ergatic
