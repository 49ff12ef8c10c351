#pragma once

/// @file
/// The minimal cut sets of a fault tree or a block diagram: the smallest sets of events that bring
/// it down while no other event holds. Under negation they thus leave out what must not have
/// failed, and their union is more likely than the top event.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/fault_trees/detail/modular_cuts.hpp>
#include <ergatic/fault_trees/fault_tree.hpp>
#include <optional>
#include <string>
#include <vector>

namespace ergatic {

/// Which cut sets to list.
struct cut_set_request {
  std::size_t limit = 20;                  ///< The most to list.
  std::optional<std::size_t> max_order{};  ///< The most events in a listed one.
  std::optional<double> time{};  ///< When the probabilities are taken; by default in the long run.
};

/// Events that together are enough for a failure.
struct cut_set {
  /// In the order of the components. A unit of a counted one is called "pump[2]".
  std::vector<std::string> events{};
  /// The product of their probabilities. There is none if components depend on one another.
  std::optional<double> probability{};
};

/// What `minimal_cut_sets` finds. A count is exact up to 2^53, and rounded above.
struct cut_set_summary {
  double count = 0;                      ///< Of all minimal cut sets, listed or not.
  std::vector<double> count_by_order{};  ///< Of those with 0, 1, 2 ... events.
  std::vector<cut_set> likeliest{};  ///< By falling probability; without one, the shortest first.
};

/// The Fussell-Vesely importance of one unit of a component.
struct cut_set_importance {
  std::string name{};  ///< The component's.
  /// The probability that a minimal cut set with the unit holds, over that of any cut set.
  double fussell_vesely = 0;
};

namespace detail::trees {

/// The chances of each unit; nothing if they are not independent.
template <std::same_as<double> T>
std::optional<std::vector<bdd::chances>> chances_of(const component_system<T>& system,
                                                    const modular_cuts& cuts,
                                                    const std::optional<T>& time,
                                                    const solver_options& options) {
  using namespace systems;
  validate<T>(options);
  const T moment = checked_time<T>(time.value_or(0));
  const module_query<T> asked{time ? view::instant : view::long_run, {&moment, 1}, true, true};
  std::vector<std::optional<bdd::chances>> known(system.design().components.size());
  std::vector<bdd::chances> found;
  for (const auto& [i, copy] : cuts.units) {
    if (system.groups()->is_dependent(i)) return std::nullopt;
    if (!known[i]) {
      const module_pointer<T> unit = module_of_unit<T>(system.groups(), i);
      solve_context context = context_for(*unit, options);
      const inexact_table<T> row = unit->answer(asked, context);
      known[i] = {row[0][up_column].value, context.finish(row[0][down_column], options).value};
    }
    found.push_back(*known[i]);
  }
  return found;
}

/// The weight of each unit in the search for the likeliest sets: the logarithm of its probability.
inline std::vector<double> search_weights(const std::vector<bdd::chances>& chances) {
  constexpr double impossible = -1e4;   // below the logarithm of any double
  constexpr double per_event = -1e-12;  // so that of two sets as likely, the shorter comes first
  std::vector<double> weights;
  weights.reserve(chances.size());
  for (const bdd::chances& one : chances)
    weights.push_back(one[1] > 0 ? std::log(one[1]) + per_event : impossible);
  return weights;
}

template <std::same_as<double> T>
modular_cuts cuts_of(const component_system<T>& system) {
  return {system.groups()->whole().structure, static_cast<node>(system.design().components.size())};
}

template <std::same_as<double> T>
cut_set_summary find_cut_sets(const component_system<T>& system, const cut_set_request& request,
                              const solver_options& options) {
  const modular_cuts cuts = cuts_of(system);
  const auto chances = chances_of(system, cuts, request.time, options);
  const bdd::set_family family = cuts.all();
  cut_set_summary found{.count_by_order = family.count_by_size()};
  for (const double count : found.count_by_order) found.count += count;
  const std::size_t most = request.max_order.value_or(found.count_by_order.size());
  bdd::heaviest_sets sets(
      family, chances ? search_weights(*chances) : std::vector<double>(cuts.units.size(), -1),
      most < found.count_by_order.size() ? static_cast<node>(most) : no_node);
  while (found.likeliest.size() < request.limit && !sets.empty()) {
    std::vector<node> levels = sets.next();
    std::sort(levels.begin(), levels.end(), [&](node a, node b) {
      return std::pair(cuts.units[a].component, a) < std::pair(cuts.units[b].component, b);
    });
    cut_set& one = found.likeliest.emplace_back();
    double product = 1;
    for (const node level : levels) {
      const component<T>& unit = system.design().components[cuts.units[level].component];
      one.events.push_back(
          unit.count == 1 ? unit.name : message(unit.name, '[', cuts.units[level].copy + 1, ']'));
      if (chances) one.probability = product *= (*chances)[level][1];
    }
    if (levels.empty()) one.probability = 1;
  }
  return found;
}
ERGATIC_DETAIL_COMPILED(find_cut_sets<double>);

template <std::same_as<double> T>
std::vector<cut_set_importance> rank_by_cut_sets(const component_system<T>& system,
                                                 const std::optional<T>& time,
                                                 const solver_options& options) {
  const modular_cuts cuts = cuts_of(system);
  const auto chances = chances_of(system, cuts, time, options);
  if (!chances) {
    fail<invalid_argument>("Fussell-Vesely importance needs independent components, but these ",
                           "share crews, spares or causes; their criticality has no such need");
  }
  const std::vector<double> shares = cuts.importances(*chances);
  if (shares.back() < smallest_accurate<T>()) {
    fail<invalid_argument>("importance is a share of the probability of the cut sets, but that is ",
                           shares.back());
  }
  std::vector<cut_set_importance> ranking;
  for (const component<T>& one : system.design().components) ranking.push_back({one.name});
  for (std::size_t k = 0; k < cuts.units.size(); ++k)
    ranking[cuts.units[k].component].fussell_vesely = std::min(shares[k], 1.0);
  // Values that differ only by rounding keep the listed order.
  const auto coarse = [](double x) { return static_cast<float>(std::log(x) - 1); };
  std::stable_sort(ranking.begin(), ranking.end(), [&](const auto& a, const auto& b) {
    return coarse(a.fussell_vesely) > coarse(b.fussell_vesely);
  });
  return ranking;
}
ERGATIC_DETAIL_COMPILED(rank_by_cut_sets<double>);

}  // namespace detail::trees

/// Counts all minimal cut sets without listing them, and lists the likeliest.
/// @throws invalid_model naming the limit that a diagram would pass; invalid_argument for a bad
/// time; what the measures of a component throw.
template <std::same_as<double> T>
cut_set_summary minimal_cut_sets(const component_system<T>& system,
                                 const cut_set_request& request = {},
                                 const solver_options& options = {}) {
  return detail::trees::find_cut_sets<T>(system, request, options);
}

/// The same for a fault tree. A dynamic module counts as one event.
template <std::same_as<double> T>
cut_set_summary minimal_cut_sets(const fault_tree<T>& tree, const cut_set_request& request = {},
                                 const solver_options& options = {}) {
  return minimal_cut_sets(tree.system(), request, options);
}

/// The components ranked by their Fussell-Vesely importance at a time, or else in the long run. The
/// unions of cut sets are exact, not sums.
/// @throws invalid_argument if components depend on one another, or no cut set can hold; what
/// `minimal_cut_sets` throws.
template <std::same_as<double> T>
std::vector<cut_set_importance> fussell_vesely(const component_system<T>& system,
                                               std::optional<double> time = {},
                                               const solver_options& options = {}) {
  return detail::trees::rank_by_cut_sets<T>(system, time, options);
}

/// The same for a fault tree.
template <std::same_as<double> T>
std::vector<cut_set_importance> fussell_vesely(const fault_tree<T>& tree,
                                               std::optional<double> time = {},
                                               const solver_options& options = {}) {
  return fussell_vesely(tree.system(), time, options);
}

}  // namespace ergatic
