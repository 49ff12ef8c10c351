#pragma once

/// @file
/// A system as a safety function of IEC 61508: its PFDavg and PFH, their SIL bands, and the
/// simplified formulas of IEC 61508-6, Annex B, beside them. Failure rates are the dangerous ones.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/systems/component_system.hpp>
#include <ergatic/systems/detail/safety/annex_b.hpp>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace ergatic {

/// PFDavg or PFH, from the model and from Annex B.
template <scalar T = double>
struct safety_measure {
  result<T> exact{};            ///< The model's value.
  std::optional<T> standard{};  ///< That of Annex B's formula, where it has one.
  /// A sentence that says why the two differ, if they do by over 10%, or why there is no formula.
  std::string note{};
};

/// A safety function, or one of its subsystems.
template <scalar T = double>
struct safety_rating {
  std::string name{};           ///< Of a subsystem, such as "sensor (2oo3)".
  safety_measure<T> pfd_avg{};  ///< For low demand.
  safety_measure<T> pfh{};      ///< For high demand; per unit of the model's time.
};

/// What `assess_safety` finds.
template <scalar T = double>
struct safety_assessment {
  safety_rating<T> function{};  ///< The whole.
  /// The entries of its outermost series, or else the whole again.
  std::vector<safety_rating<T>> subsystems{};
};

/// The names of the components with failures that no test finds or no repair mends. With any, the
/// long run is a system that has worn out, so PFDavg and PFH need a mission time.
template <scalar T>
std::vector<std::string> never_restored(const component_system<T>& system) {
  std::vector<std::string> names;
  for (const detail::node i : system.root()->traits().components) {
    const component<T>& one = system.design().components[i];
    const bool lasts = one.proof_test
                           ? T(0) < detail::systems::mode_shares(one)[detail::systems::undetectable]
                           : one.repair_rate == T(0);
    if (lasts && T(0) < one.failure_rate) names.push_back(one.name);
  }
  return names;
}

namespace detail::systems {

/// Annex B's value gets a note if it is further than this share from the exact one.
inline constexpr double notable_difference = 0.1;

/// The number of limits that a value is below.
inline int band_of(std::string_view name, double value, std::initializer_list<double> limits) {
  require_non_negative(name, value);
  return static_cast<int>(
      std::count_if(limits.begin(), limits.end(), [&](double limit) { return value < limit; }));
}

/// The exact values of the measures that are wanted, from one solve.
template <real_scalar T>
safety_rating<T> solve_safety(const component_system<T>& system, const std::optional<T>& mission,
                              bool wants_pfd, bool wants_pfh, const solver_options& options) {
  validate<T>(options);
  if (mission && !(is_finite(*mission) && T(0) < *mission))
    fail<invalid_argument>("the mission time must be finite and positive, but is ", *mission);
  if (const std::vector<std::string> worn = never_restored(system); !mission && !worn.empty()) {
    fail<invalid_argument>("some failures of '", worn.front(),
                           "' are never found or never repaired, so PFDavg and PFH grow with age; "
                           "give a mission time");
  }
  const T time = mission.value_or(T(0));
  solve_context context = context_for(*system.root(), options);
  const inexact_table<T> row = system.root()->answer({.how = mission ? view::mean : view::long_run,
                                                      .times = {&time, 1},
                                                      .down = wants_pfd,
                                                      .flow = wants_pfh,
                                                      .undetected = true},
                                                     context);
  safety_rating<T> found;
  if (wants_pfd) found.pfd_avg.exact = context.finish(row[0][down_column], options);
  if (wants_pfh) found.pfh.exact = context.finish(row[0][flow_column], options);
  return found;
}

/// Such as "sensor (2oo3)" or "left, right (1oo2D)".
template <scalar T>
std::string subsystem_name(const layout<T>& whole) {
  constexpr std::size_t most_names = 4;
  std::vector<node> members;
  whole.structure.for_each_component([&](node i) {
    if (std::find(members.begin(), members.end(), i) == members.end()) members.push_back(i);
  });
  std::string name;
  for (std::size_t k = 0; k < members.size() && k < most_names; ++k)
    name += (k == 0 ? "" : ", ") + whole.design.components[members[k]].name;
  const bool is_pair = std::any_of(whole.pairs.begin(), whole.pairs.end(), [&](const auto& pair) {
    return std::is_permutation(pair.begin(), pair.end(), members.begin(), members.end());
  });
  return message(name, members.size() > most_names ? " and others" : "", " (",
                 whole.structure.needed, "oo", whole.structure.width, is_pair ? "D)" : ")");
}

/// The start of a note, such as "Annex B's PFH is 25% higher: "; empty if the two agree.
template <scalar T>
std::string difference_text(const safety_measure<T>& one, bool is_pfh) {
  const double exact = to_double(one.exact.value);
  const double excess = to_double(*one.standard) - exact;
  if (std::abs(excess) <= notable_difference * exact) return {};
  return message("Annex B's ", is_pfh ? "PFH" : "PFDavg", " is ",
                 exact > 0 ? message(std::llround(100 * std::abs(excess) / exact), "% ") : "",
                 excess > 0 ? "higher: " : "lower: ");
}

template <real_scalar T>
void compare_with_annex_b(const annex_b<T>& formulas, bool is_pfh, safety_measure<T>& one) {
  if (!formulas.values) {
    one.note = message("Annex B has no formula, as ", formulas.obstacle, '.');
    return;
  }
  one.standard = is_pfh ? formulas.values->pfh : formulas.values->pfd;
  one.note = difference_text(one, is_pfh);
  if (one.note.empty()) return;
  std::string causes;
  for (const assumption broken : formulas.assumptions) {
    const std::string_view effect = effect_of(broken, one.exact.value < *one.standard, is_pfh);
    if (!effect.empty()) causes += message(causes.empty() ? "" : "; ", effect);
  }
  if (causes.empty())
    causes = "it keeps only the leading terms, with one mean down time for all kinds of failure";
  one.note += causes + '.';
}

/// Annex B's value for a function is the sum of those for its subsystems.
template <scalar T>
void add_subsystems(safety_assessment<T>& found, bool is_pfh) {
  const auto member = is_pfh ? &safety_rating<T>::pfh : &safety_rating<T>::pfd_avg;
  safety_measure<T>& whole = found.function.*member;
  T sum(0);
  for (const safety_rating<T>& part : found.subsystems) {
    if (!(part.*member).standard) {
      whole.note = message("Annex B has no formula for ", part.name, '.');
      return;
    }
    sum += *(part.*member).standard;
  }
  whole.standard = sum;
  whole.note = difference_text(whole, is_pfh);
  if (whole.note.empty()) return;
  const auto excess = [&](const safety_rating<T>& part) {
    return to_double(
        T((*(part.*member).standard - (part.*member).exact.value) / (sum - whole.exact.value)));
  };
  const safety_rating<T>& most =
      *std::max_element(found.subsystems.begin(), found.subsystems.end(),
                        [&](const auto& a, const auto& b) { return excess(a) < excess(b); });
  double explained = 0;
  for (const safety_rating<T>& part : found.subsystems) explained += excess(part);
  whole.note += 2 * explained > 1 && !(most.*member).note.empty()
                    ? message("mainly because of ", most.name, '.')
                    : "it adds up the subsystems' values, though they can be down together.";
}

template <scalar T>
std::vector<ergatic::block> subsystem_blocks(const system_design<T>& design) {
  if (design.structure.kind() != block_kind::series) return {design.structure};
  std::vector<ergatic::block> blocks = design.structure.blocks();
  if (!blocks.empty()) return blocks;
  for (const component<T>& one : design.components) blocks.emplace_back(one.name);
  return blocks;
}

}  // namespace detail::systems

/// PFDavg, the average probability of failure on demand: the share of the time in which the system
/// is down. It is that of a `mission` from a new system on, or else of the periodic steady state.
/// @throws invalid_argument without a mission if a component is `never_restored`, or for a bad
/// mission or option; convergence_error.
template <real_scalar T>
T pfd_avg(const component_system<T>& system,
          const std::optional<std::type_identity_t<T>>& mission = std::nullopt,
          const solver_options& options = {}) {
  return detail::systems::solve_safety(system, mission, true, false, options).pfd_avg.exact.value;
}

/// PFH, the average frequency of dangerous failure, per unit of the model's time. As in Annex B, a
/// failure that diagnostics find is taken to trip the process if it would take the system down, so
/// it does not count; `failure_frequency` counts it. All else is as for `pfd_avg`.
template <real_scalar T>
T pfh(const component_system<T>& system,
      const std::optional<std::type_identity_t<T>>& mission = std::nullopt,
      const solver_options& options = {}) {
  return detail::systems::solve_safety(system, mission, false, true, options).pfh.exact.value;
}

/// The SIL, from 1 to 4, whose band a PFDavg falls in (IEC 61508-1, Table 2); 0 from 0.1 up. It is
/// only the probabilistic requirement: the architecture and the systematic capability limit the SIL
/// that may be claimed. @throws invalid_argument for a negative value.
inline int sil_of_pfd(double value) {
  return detail::systems::band_of("PFDavg", value, {1e-1, 1e-2, 1e-3, 1e-4});
}

/// The same for a PFH per hour (Table 3); 0 from 1e-5 up.
inline int sil_of_pfh(double per_hour) {
  return detail::systems::band_of("PFH", per_hour, {1e-5, 1e-6, 1e-7, 1e-8});
}

/// PFDavg and PFH of the function and of each subsystem, beside Annex B's. A subsystem is the same
/// design with one entry of the outermost series as its structure, so it still shares the crews.
/// @throws what `pfd_avg` throws.
template <real_scalar T>
safety_assessment<T> assess_safety(
    const component_system<T>& system,
    const std::optional<std::type_identity_t<T>>& mission = std::nullopt,
    const solver_options& options = {}) {
  namespace systems = detail::systems;
  safety_assessment<T> found{systems::solve_safety(system, mission, true, true, options)};
  const std::vector<block> blocks = systems::subsystem_blocks(system.design());
  for (const block& structure : blocks) {
    system_design<T> design = system.design();
    design.structure = structure;
    const systems::groups_pointer<T> groups = systems::group_dependencies<T>(design);
    safety_rating<T> rating = blocks.size() == 1
                                  ? found.function
                                  : systems::solve_safety(component_system<T>(std::move(design)),
                                                          mission, true, true, options);
    rating.name = systems::subsystem_name(groups->whole());
    const systems::annex_b<T> formulas(groups->whole(), mission);
    systems::compare_with_annex_b(formulas, false, rating.pfd_avg);
    systems::compare_with_annex_b(formulas, true, rating.pfh);
    found.subsystems.push_back(std::move(rating));
  }
  if (blocks.size() == 1) {
    found.function = {{}, found.subsystems.front().pfd_avg, found.subsystems.front().pfh};
  } else {
    for (const bool is_pfh : {false, true}) systems::add_subsystems(found, is_pfh);
  }
  return found;
}

}  // namespace ergatic
