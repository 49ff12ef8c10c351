#pragma once

/// @file
/// The simplified formulas of IEC 61508-6:2010, Annex B, for k out of n identical channels. The
/// vote fails with m = n - k + 1 of them:
///
///     PFD = n!/(k-1)! λᵐ t₁ ... tₘ          + Σ βᵢ λᵢ (Tᵢ/2 + rᵢ)
///     PFH = n!/(k-1)! λᵐ⁻¹ λᵤ t₁ ... tₘ₋₁   + Σ βᵢ λᵢ  over the undetected kinds
///     tⱼ  = Σ λᵢ (Tᵢ/(j + 1) + rᵢ) / Σ λᵢ
///
/// A channel's failures of kind i have the rate λᵢ and the common share βᵢ. They stay hidden until
/// a test with the interval Tᵢ, and take rᵢ to repair. λ = Σ (1 - βᵢ) λᵢ, and λᵤ is its undetected
/// part. t₁, t₂ and t₃ are the standard's t_CE, t_GE and t_G2E. Where all channels are needed it
/// takes β as 0. These are approximations with no error bound; `assumptions` says where they fail.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ergatic/systems/detail/structure/layout.hpp>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// What Annex B assumes and a design may break.
enum class assumption : std::uint8_t {
  tested_together,
  tests_in_step,
  rare_failures,
  whole_intervals,
  no_common_cause_in_series,
  long_failure_to_switch,
  own_crews,
  one_down_time,
};

/// A clause that follows "Annex B is 20% higher: ". It is empty if breaking the assumption cannot
/// move the formula that way.
inline std::string_view effect_of(assumption broken, bool is_higher, bool of_pfh) {
  if (broken == assumption::one_down_time)
    return "it gives one mean down time to failures that different tests find";
  if (broken == assumption::own_crews)
    return is_higher ? "" : "it takes every repair to start at once, but the crews are shared";
  if (!is_higher) return "";
  switch (broken) {
    case assumption::tested_together:
      return "it takes the channels to be tested together, but their tests are staggered";
    case assumption::tests_in_step:
      return "it gives no credit for a test that falls between those of less coverage";
    case assumption::rare_failures:
      return "it takes the failure rate times the test interval to be small, which it is not";
    case assumption::whole_intervals:
      return "it averages over whole test intervals, but the mission cuts them short";
    case assumption::no_common_cause_in_series:
      return "it counts a common cause once for each unit in series";
    default:
      return of_pfh ? "" : "it keeps a failure to switch down for t'CE, and not for the MTTR";
  }
}

template <real_scalar T>
struct annex_b_values {
  T pfd{};
  T pfh{};
};

/// The formulas for the structure of one layout.
template <real_scalar T>
class annex_b {
 public:
  /// `whole` must outlive it. A mission is needed if some failures are never mended.
  annex_b(const layout<T>& whole, std::optional<T> mission)
      : whole_(&whole), mission_(std::move(mission)) {
    if (whole.crews_are_short) assumptions.insert(assumption::own_crews);
    annex_b_values<T> sum;
    for (const term* gate : whole.structure.gates()) {
      if (gate->is_shared || gate->negates) refuse("a block is listed twice, or negated");
    }
    if (obstacle.empty()) add_series(whole.structure, sum);
    if (obstacle.empty()) values = sum;
  }

  std::optional<annex_b_values<T>> values;
  std::string obstacle;              ///< Why there are no values.
  std::set<assumption> assumptions;  ///< Those that the design breaks.

 private:
  /// Beyond this many expected failures of a group in a test interval, the second-order terms come
  /// to several per cent.
  static constexpr double few_failures = 0.1;
  /// A mission of more intervals than this hardly shows that its first or last is short.
  static constexpr double many_intervals = 10;

  struct kind {
    T rate;
    T interval;
    T repair_time;
    T beta;
    bool is_detected;
  };
  using channel = std::vector<node>;

  [[nodiscard]] const component<T>& at(node i) const { return whole_->design.components[i]; }

  static bool holds(const std::vector<node>& group, node i) {
    return std::find(group.begin(), group.end(), i) != group.end();
  }

  template <class... Parts>
  bool refuse(const Parts&... parts) {
    if (obstacle.empty()) obstacle = message(parts...);
    return false;
  }

  void add_series(const term& given, annex_b_values<T>& sum) {
    if (given.is_series()) {
      for (const term& input : *given.inputs) add_series(input, sum);
    } else if (given.is_gate()) {
      add_vote(given, sum);
    } else {
      std::vector<kind> kinds;
      if (!add_kinds(given.component, T(0), T(0), kinds)) return;
      for (const std::vector<node>& group : whole_->causes) {
        if (holds(group, given.component))
          assumptions.insert(assumption::no_common_cause_in_series);
      }
      add_k_out_of_n(given.width, given.width, kinds, sum);
    }
  }

  void add_vote(const term& gate, annex_b_values<T>& sum) {
    const std::vector<channel> channels = channels_of(gate);
    if (channels.empty()) return;
    std::vector<kind> kinds;
    for (std::size_t place = 0; place < channels.front().size(); ++place) {
      std::vector<node> peers;
      peers.reserve(channels.size());
      for (const channel& one : channels) peers.push_back(one[place]);
      if (!add_peers(peers, kinds)) return;
    }
    for (std::size_t g = 0; g < whole_->pairs.size(); ++g) {
      const auto in_pair = [&](const channel& one) { return holds(whole_->pairs[g], one.front()); };
      if (std::none_of(channels.begin(), channels.end(), in_pair)) continue;
      if (gate.width != 2) refuse("a 1oo2D pair votes with further channels");
      return add_diagnosed_pair(whole_->design.diagnosed_pairs[g], kinds, sum);
    }
    add_k_out_of_n(gate.needed, gate.width, kinds, sum);
  }

  /// Each input is a component with all its units, or single units in series. Empty otherwise.
  std::vector<channel> channels_of(const term& gate) {
    std::vector<channel> channels;
    std::set<node> seen;
    for (const term& input : *gate.inputs) {
      channel parts;
      input.for_each_component([&](node i) { parts.push_back(i); });
      const bool is_chain = !input.is_gate() || (input.is_series() && input.width == parts.size() &&
                                                 input.inputs->size() == parts.size());
      if (!is_chain) refuse("a channel is redundant itself, or has a counted component");
      for (const node i : parts) {
        if (!seen.insert(i).second) refuse("the channels share '", at(i).name, "'");
      }
      if (!channels.empty() && parts.size() != channels.front().size())
        refuse("the channels differ");
      channels.push_back(std::move(parts));
    }
    return obstacle.empty() ? channels : std::vector<channel>();
  }

  /// The components that have the same place in all channels.
  bool add_peers(const std::vector<node>& peers, std::vector<kind>& kinds) {
    const component<T>& first = at(peers.front());
    for (const node i : peers) {
      if (!has_formula(i)) return false;
      if (first.failure_rate != at(i).failure_rate || first.repair_rate != at(i).repair_rate ||
          !same_tests(first, at(i), false))
        return refuse("the channels '", first.name, "' and '", at(i).name, "' differ");
      if (!same_tests(first, at(i), true)) assumptions.insert(assumption::tested_together);
    }
    T beta(0);
    T detected_beta(0);
    for (std::size_t g = 0; g < whole_->causes.size(); ++g) {
      const std::vector<node>& group = whole_->causes[g];
      if (std::find_first_of(group.begin(), group.end(), peers.begin(), peers.end()) == group.end())
        continue;
      if (!std::is_permutation(group.begin(), group.end(), peers.begin(), peers.end()))
        return refuse("the common cause of '", first.name, "' is not that of just its channels");
      const common_cause_group<T>& given = whole_->design.common_causes[g];
      beta += given.beta;
      detected_beta += given.detected_beta.value_or(given.beta);
    }
    return add_kinds(peers.front(), beta, detected_beta, kinds);
  }

  bool has_formula(node i) {
    const component<T>& one = at(i);
    if (one.model || one.probability)
      return refuse("'", one.name, "' has no constant failure rate");
    if (has_law(one))
      return refuse("'", one.name, "' has a life or a repair_time in place of a rate");
    if (has_profile(one)) return refuse("the rates of '", one.name, "' vary with time");
    for (const std::vector<node>& group : whole_->standby) {
      if (holds(group, i)) return refuse("'", one.name, "' is in a standby group");
    }
    if (one.proof_test && T(0) < one.proof_test->diagnostic_coverage && one.repair_rate == T(0))
      return refuse("'", one.name, "' has diagnostics but no repair_rate");
    return true;
  }

  bool add_kinds(node i, const T& beta, const T& detected_beta, std::vector<kind>& kinds) {
    if (!has_formula(i)) return false;
    const component<T>& one = at(i);
    const auto time_of = [](const T& rate) { return T(0) < rate ? T(T(1) / rate) : T(0); };
    const T lifetime = mission_.value_or(T(0));
    if (!one.proof_test) {
      kinds.push_back({one.failure_rate, T(0) < one.repair_rate ? T(0) : lifetime,
                       time_of(one.repair_rate), beta, false});
      return true;
    }
    const mode_rates<T> shares = mode_shares(one);
    const T mrt = time_of(repair_rate_after_test(one));
    kinds.push_back({T(one.failure_rate * shares[revealed]), T(0), time_of(one.repair_rate),
                     detected_beta, true});
    kinds.push_back({T(one.failure_rate * shares[undetectable]), lifetime, mrt, beta, false});
    const std::vector<periodic_test<T>> tests = tests_by_coverage(one);
    for (std::size_t layer = 0; layer < tests.size(); ++layer) {
      const auto finders = std::span(tests).subspan(layer);
      const periodic_test<T>& usual =
          *std::min_element(finders.begin(), finders.end(),
                            [](const auto& a, const auto& b) { return a.interval < b.interval; });
      kinds.push_back(
          {T(one.failure_rate * shares[mode_of_layer(layer)]), usual.interval, mrt, beta, false});
      note_timing(usual, finders);
    }
    return true;
  }

  void note_timing(const periodic_test<T>& usual, std::span<const periodic_test<T>> finders) {
    const auto is_on_a_test = [&](const T& time) {
      constexpr double rounding = 1e-9;
      return std::abs(std::remainder(to_double(T(time / usual.interval)), 1.0)) < rounding;
    };
    for (const periodic_test<T>& other : finders) {
      if (!is_on_a_test(other.interval) || !is_on_a_test(T(other.offset - usual.offset)))
        assumptions.insert(assumption::tests_in_step);
    }
    if (mission_ && to_double(T(*mission_ / usual.interval)) < many_intervals &&
        !(is_on_a_test(*mission_) && is_on_a_test(usual.offset)))
      assumptions.insert(assumption::whole_intervals);
  }

  /// Sums over a channel's kinds of failure.
  struct totals {
    T rate{};
    T own_rate{};
    T undetected{};
    T own_undetected{};
    T common_undetected{};
    T hidden_time{};  ///< Σ λᵢ Tᵢ
    T repair_time{};  ///< Σ λᵢ rᵢ
  };

  totals add_up(const std::vector<kind>& kinds, std::size_t channels, bool is_redundant) {
    totals sum;
    std::set<double> intervals;
    for (const kind& one : kinds) {
      sum.rate += one.rate;
      sum.own_rate += (T(1) - one.beta) * one.rate;
      sum.hidden_time += one.rate * one.interval;
      sum.repair_time += one.rate * one.repair_time;
      if (one.is_detected || one.rate == T(0)) continue;
      sum.undetected += one.rate;
      sum.own_undetected += (T(1) - one.beta) * one.rate;
      sum.common_undetected += one.beta * one.rate;
      intervals.insert(to_double(one.interval));
    }
    if (static_cast<double>(channels) * to_double(T(sum.hidden_time + sum.repair_time)) >
        few_failures)
      assumptions.insert(assumption::rare_failures);
    if (is_redundant && intervals.size() > 1) assumptions.insert(assumption::one_down_time);
    return sum;
  }

  void add_k_out_of_n(std::size_t k, std::size_t n, const std::vector<kind>& kinds,
                      annex_b_values<T>& sum) {
    const totals all = add_up(kinds, n, k < n);
    if (all.rate == T(0)) return;
    T down(1);  // the probability that so many channels are down
    T last(0);
    for (int j = 1, left = static_cast<int>(n); left >= static_cast<int>(k); ++j, --left) {
      last = down * T(left) * all.own_undetected;
      down *= T(left) * all.own_rate * (all.hidden_time / T(j + 1) + all.repair_time) / all.rate;
    }
    sum.pfd += down;
    sum.pfh += last + all.common_undetected;
    for (const kind& one : kinds)
      sum.pfd += one.beta * one.rate * (one.interval / T(2) + one.repair_time);
  }

  /// B.3.2.2.4 and B.3.3.2.4, with λ_SD, K and the standard's t'CE and t'GE:
  ///
  ///     PFD = 2 λᵤ (λ + λ_SD) t'CE t'GE + 2 (1 - K) λ_DD t'CE + β λ_DU (T/2 + MRT)
  ///     PFH = 2 λᵤ (λ + λ_SD) t'CE      + 2 (1 - K) λ_DD      + β λ_DU
  void add_diagnosed_pair(const diagnosed_pair<T>& pair, const std::vector<kind>& kinds,
                          annex_b_values<T>& sum) {
    const totals all = add_up(kinds, 2, true);
    if (all.rate == T(0)) return;
    const kind& detected = kinds.front();
    const T& safe = pair.safe_detected_rate;
    const T channel_time =
        (all.hidden_time / T(2) + all.repair_time + safe * detected.repair_time) /
        (all.rate + safe);
    const T both = T(2) * all.own_undetected * (all.own_rate + safe) * channel_time;
    const T stuck = T(2) * (T(1) - pair.switch_success) * detected.rate;
    if (T(0) < stuck) assumptions.insert(assumption::long_failure_to_switch);
    sum.pfd += stuck * channel_time;
    sum.pfh += both + stuck + all.common_undetected;
    for (const kind& one : kinds) {
      if (one.is_detected || one.rate == T(0)) continue;
      sum.pfd += both * one.rate / all.undetected * (one.interval / T(3) + one.repair_time) +
                 one.beta * one.rate * (one.interval / T(2) + one.repair_time);
    }
  }

  const layout<T>* whole_;
  std::optional<T> mission_;
};

}  // namespace ergatic::detail::systems
