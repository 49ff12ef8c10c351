#pragma once

/// @file
/// A design after its checks, with indices in place of names.

#include <algorithm>
#include <cstddef>
#include <ergatic/systems/design.hpp>
#include <ergatic/systems/detail/structure/block_terms.hpp>
#include <ergatic/systems/detail/structure/failure_modes.hpp>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

template <scalar T>
struct layout {
  system_design<T> design;
  term structure{};                          ///< Always a gate.
  std::vector<std::vector<node>> standby{};  ///< The members of each of the design's groups.
  std::vector<std::vector<node>> causes{};
  std::vector<std::vector<node>> pairs{};
  /// Whether there are fewer crews than units that may need one.
  bool crews_are_short = false;
};

/// The most units in one component.
inline constexpr int max_units = 1'000'000;

/// `what` and `owner` name the value, as in "the failure_rate of" "'pump'".
template <scalar T>
void require_rate(std::string_view what, std::string_view owner, const T& rate) {
  if (!is_finite_non_negative(rate)) {
    fail<invalid_model>("the ", what, " of '", owner, "' must be finite and not negative, but is ",
                        rate);
  }
}

template <scalar T>
void require_share(std::string_view what, std::string_view owner, const T& share) {
  if (!is_finite_non_negative(share) || T(1) < share) {
    fail<invalid_model>("the ", what, " of '", owner, "' must be from 0 to 1, but is ", share);
  }
}

/// `kind` is "proof test" or "other test".
template <scalar T>
void validate_test(std::string_view kind, std::string_view owner, const periodic_test<T>& test) {
  if (!is_finite(test.interval) || !(T(0) < test.interval)) {
    fail<invalid_model>("the ", kind, " interval of '", owner,
                        "' must be finite and positive, but is ", test.interval);
  }
  if (!is_finite_non_negative(test.offset) || test.interval < test.offset) {
    fail<invalid_model>("the ", kind, " offset of '", owner, "' must be from 0 to the interval, ",
                        test.interval, ", but is ", test.offset);
  }
  require_share(message(kind, " coverage"), owner, test.coverage);
}

template <scalar T>
void validate_tests(const component<T>& one) {
  if (!one.proof_test) {
    if (one.other_tests.empty() && !one.mrt) return;
    fail<invalid_model>("'", one.name, "' has ", one.mrt ? "an mrt" : "other_tests",
                        ", so it needs a proof_test");
  }
  const proof_test_plan<T>& plan = *one.proof_test;
  validate_test<T>("proof test", one.name, {plan.interval, plan.offset, plan.coverage});
  require_share("diagnostic_coverage", one.name, plan.diagnostic_coverage);
  for (const periodic_test<T>& test : one.other_tests) validate_test("other test", one.name, test);
  if (!one.mrt) return;
  require_rate("mrt", one.name, *one.mrt);
  require_rate("inverse of the mrt", one.name, repair_rate_after_test(one));
  if (*one.mrt == T(0) && !is_zero(*one.mrt))
    fail<invalid_model>("there is no derivative by the mrt of '", one.name, "' where it is 0");
}

/// Whether a rate of the component itself, and not of a model, is a function of time.
template <scalar T>
bool has_profile(const component<T>& one) {
  return one.failure_profile || one.repair_profile;
}

template <scalar T>
void validate_profiles(const component<T>& one) {
  const auto require_its_rate = [&](std::string_view kind, bool is_given, const T& rate) {
    if (!is_given || !is_zero(rate)) return;
    fail<invalid_model>("'", one.name, "' has a ", kind, "_profile, but no ", kind,
                        "_rate for it to multiply");
  };
  require_its_rate("failure", bool(one.failure_profile), one.failure_rate);
  require_its_rate("repair", bool(one.repair_profile), one.repair_rate);
  if (one.repair_profile && one.mrt)
    fail<invalid_model>("'", one.name, "' has an mrt, so its repair rate must be constant");
}

template <scalar T>
void validate_laws(const component<T>& one) {
  if (!has_law(one)) return;
  const auto refuse = [&](bool holds, std::string_view cause) {
    if (holds) fail<invalid_model>("'", one.name, "' has ", cause);
  };
  refuse(one.life && !is_zero(one.failure_rate), "a life, so it takes no failure_rate");
  refuse(one.repair_time && !is_zero(one.repair_rate), "a repair_time, so it takes no repair_rate");
  refuse(one.life && one.life.law().is_fixed(), "a fixed life, but a life needs some scatter");
  refuse(
      one.model || one.probability || one.proof_test || has_profile(one),
      "a life or a repair_time, so it takes no model, probability, proof test or rate that varies");
}

template <scalar T>
void validate_component(const component<T>& one) {
  require_rate("failure_rate", one.name, one.failure_rate);
  require_rate("repair_rate", one.name, one.repair_rate);
  require_rate("sum of the rates", one.name, T(one.failure_rate + one.repair_rate));
  if (one.count < 1 || one.count > max_units) {
    fail<invalid_model>("the count of '", one.name, "' must be from 1 to ", max_units, ", but is ",
                        one.count);
  }
  validate_tests(one);
  validate_profiles(one);
  validate_laws(one);
  if (one.probability) {
    require_share("probability", one.name, *one.probability);
    if (one.model || !is_zero(one.failure_rate) || needs_crew(one) || one.proof_test) {
      fail<invalid_model>("'", one.name,
                          "' has a fixed probability, so it takes no rates, test or model");
    }
  }
  if (one.model && (!is_zero(one.failure_rate) || needs_crew(one) || one.proof_test)) {
    fail<invalid_model>("'", one.name, "' has a model, so it takes no rates and no proof test");
  }
}

/// Whether two components differ in no more than their names and counts, even in a derivative.
template <scalar T>
bool same_behaviour(const component<T>& a, const component<T>& b) {
  return same_number(a.failure_rate, b.failure_rate) && same_number(a.repair_rate, b.repair_rate) &&
         a.model.as_module() == b.model.as_module() && same_tests(a, b, true) &&
         a.failure_profile.is_same_as(b.failure_profile) &&
         a.repair_profile.is_same_as(b.repair_profile) &&
         a.life.shared_law() == b.life.shared_law() &&
         a.repair_time.shared_law() == b.repair_time.shared_law() &&
         a.probability.has_value() == b.probability.has_value() &&
         (!a.probability || same_number(*a.probability, *b.probability));
}

/// Checks each component and gives the index of each name. Those without a name are called by
/// their place in the list, from "1".
template <scalar T>
std::unordered_map<std::string, node> index_components(std::vector<component<T>>& components) {
  if (components.empty()) fail<invalid_model>("the system has no components");
  std::unordered_map<std::string, node> index;
  for (node i = 0; i < components.size(); ++i) {
    component<T>& one = components[i];
    if (one.name.empty()) one.name = message(i + 1);
    validate_component(one);
    if (!index.emplace(one.name, i).second)
      fail<invalid_model>("duplicate component '", one.name, "'");
  }
  return index;
}

template <scalar T>
class layout_maker {
 public:
  explicit layout_maker(system_design<T> design)
      : made_{std::move(design)}, index_(index_components(made_.design.components)) {}

  layout<T> make() && {
    const system_design<T>& design = made_.design;
    if (design.max_states < 1) {
      fail<invalid_model>("max_states must be positive, but is ", design.max_states);
    }
    if (design.repair.crews.value_or(1) < 1) {
      fail<invalid_model>("crews must be at least 1, but is ", *design.repair.crews,
                          "; for no repair, leave out the repair rates");
    }
    std::vector<term> all;
    double repairable = 0;
    for (const component<T>& one : design.components) {
      all.push_back({static_cast<node>(all.size()), static_cast<std::size_t>(one.count)});
      if (needs_crew(one)) repairable += one.count;
    }
    made_.crews_are_short = design.repair.crews && *design.repair.crews < repairable;
    const bool given =
        design.structure.kind() == block_kind::component || !design.structure.blocks().empty();
    if (!given && !design.blocks.empty())
      fail<invalid_model>("the system has named blocks, but no structure that uses them");
    block_terms terms(design.structure, design.blocks, index_,
                      [&](const std::string& name) { return all[find(name, "the structure")]; });
    made_.structure = flat_gate(true, given ? std::vector{terms.of(design.structure)} : all);
    for (const standby_group<T>& group : design.standby) add_standby(group);
    for (const common_cause_group<T>& group : design.common_causes) add_cause(group);
    for (const diagnosed_pair<T>& pair : design.diagnosed_pairs) add_pair(pair);
    return std::move(made_);
  }

 private:
  /// How many known components are listed beside an unknown one.
  static constexpr std::size_t names_in_a_message = 12;
  /// Betas that are meant to add up to 1 may pass it by a few roundings of a double.
  static constexpr double beta_rounding = 1e-15;

  [[nodiscard]] const component<T>& at(node i) const { return made_.design.components[i]; }

  [[nodiscard]] node find(const std::string& name, std::string_view where) const {
    const auto found = index_.find(name);
    if (found != index_.end()) return found->second;
    std::string known;
    for (node i = 0; i < index_.size() && i < names_in_a_message; ++i)
      known += message(i == 0 ? "'" : ", '", at(i).name, "'");
    fail<invalid_model>("unknown component '", name, "' in ", where, "; the components are ", known,
                        index_.size() > names_in_a_message ? " and others" : "");
  }

  /// The members of a group, and how many units they are.
  [[nodiscard]] std::pair<std::vector<node>, double> members(const std::vector<std::string>& names,
                                                             std::string_view where) const {
    std::vector<node> found;
    std::unordered_set<node> seen;
    double units = 0;
    for (const std::string& name : names) {
      found.push_back(find(name, where));
      units += at(found.back()).count;
      if (!seen.insert(found.back()).second)
        fail<invalid_model>("'", name, "' is twice in ", where);
      if (at(found.back()).model || at(found.back()).probability) {
        fail<invalid_model>("'", name,
                            at(found.back()).model ? "' is a model" : "' has a fixed probability",
                            ", but ", where, " needs components with rates");
      }
    }
    if (found.empty()) fail<invalid_model>(where, " has no components");
    return {std::move(found), units};
  }

  void add_standby(const standby_group<T>& group) {
    const auto [found, units] = members(group.components, "a standby group");
    const std::string& first = group.components.front();
    if (group.active < 1 || group.active > units) {
      fail<invalid_model>("active in the standby group of '", first, "' must be from 1 to its ",
                          units, " units, but is ", group.active);
    }
    require_share("dormancy in the standby group", first, group.dormancy);
    require_share("switch_failure in the standby group", first, group.switch_failure);
    for (const node i : found) {
      if (!in_standby_.insert(i).second)
        fail<invalid_model>("'", at(i).name, "' is in two standby groups");
    }
    made_.standby.push_back(found);
  }

  void add_cause(const common_cause_group<T>& group) {
    const std::vector<node> found = members(group.components, "a common cause").first;
    const component<T>& first = at(found.front());
    const T detected = group.detected_beta.value_or(group.beta);
    require_share("beta in the common cause", first.name, group.beta);
    require_share("detected_beta in the common cause", first.name, detected);
    for (const node i : found) {
      if (at(i).life) {
        fail<invalid_model>("a common cause is a share of a failure_rate, but '", at(i).name,
                            "' has a life; add the shock as a component in series");
      }
      if (!same_coverages(first, at(i))) {
        fail<invalid_model>("'", first.name, "' and '", at(i).name,
                            "' share a common cause, so both or ",
                            "neither need a proof test, with the same coverages");
      }
      if (!first.failure_profile.is_same_as(at(i).failure_profile)) {
        fail<invalid_model>("'", first.name, "' and '", at(i).name, "' share a common cause, so a ",
                            "failure rate that varies with time needs the same profile, or in a ",
                            "file the same expression, for both");
      }
      double& total = common_share_[i];
      total += std::max(to_double(group.beta), to_double(detected));
      if (total > 1 + beta_rounding) {
        fail<invalid_model>("the betas of '", at(i).name, "' add up to ", total,
                            ", which is more than 1");
      }
    }
    if (group.detected_beta && !first.proof_test) {
      fail<invalid_model>("detected_beta needs proof tests, which '", first.name,
                          "' does not have");
    }
    made_.causes.push_back(found);
  }

  void add_pair(const diagnosed_pair<T>& pair) {
    const auto [found, units] = members(pair.components, "a diagnosed pair");
    const std::string& first = pair.components.front();
    if (units != 2)
      fail<invalid_model>("the diagnosed pair of '", first, "' needs 2 units, but has ", units);
    require_share("switch_success in the diagnosed pair", first, pair.switch_success);
    require_rate("safe_detected_rate in the diagnosed pair", first, pair.safe_detected_rate);
    for (const node i : found) {
      if (!at(i).proof_test || !(T(0) < at(i).repair_rate)) {
        fail<invalid_model>("'", at(i).name,
                            "' is in a diagnosed pair, so it needs a proof_test and a repair_rate");
      }
      if (has_profile(at(i))) {
        fail<invalid_model>("'", at(i).name,
                            "' is in a diagnosed pair, so its rates must be constant");
      }
      if (!in_standby_.insert(i).second) {
        fail<invalid_model>(
            "'", at(i).name,
            "' is in a diagnosed pair, and also in a standby group or another pair");
      }
    }
    for (const term* gate : made_.structure.gates()) require_in_parallel(*gate, found);
    made_.pairs.push_back(found);
  }

  /// Wherever a unit of a pair is an input, the gate must be parallel and hold the other too.
  void require_in_parallel(const term& gate, const std::vector<node>& pair) const {
    std::size_t units = 0;
    for (const term& input : *gate.inputs) {
      if (std::find(pair.begin(), pair.end(), input.component) != pair.end()) units += input.width;
    }
    if (units == 0 || (units == 2 && gate.is_parallel())) return;
    fail<invalid_model>("the diagnosed pair of '", at(pair.front()).name,
                        "' votes 1oo2D, so put its two units in one parallel block");
  }

  layout<T> made_;
  std::unordered_map<std::string, node> index_;
  std::unordered_set<node> in_standby_;  ///< Or in a diagnosed pair.
  std::unordered_map<node, double> common_share_;
};

}  // namespace ergatic::detail::systems
