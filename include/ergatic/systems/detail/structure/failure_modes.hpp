#pragma once

/// @file
/// The ways in which a unit with rates is down, and which test finds each.
///
/// A test finds all that a test of less coverage does. So tests with the coverages c₁ ≤ c₂ ≤ ...
/// cut the undetected failures into layers with the shares c₁, c₂ - c₁ ..., and test k finds the
/// layers up to its own. The rest is never found. See IEC 61508-6:2010, B.3.2.5.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/systems/design.hpp>
#include <vector>

namespace ergatic::detail::systems {

enum failure_mode : std::uint8_t {
  revealed,      ///< Known, and under repair or waiting for it.
  hidden,        ///< The first layer.
  undetectable,  ///< No test finds it.
  after_test,    ///< Found by a test, where that has a repair of its own.
  not_switched,  ///< Diagnosed in a 1oo2D pair, which failed to switch the channel out.
  second_layer,  ///< It and the further layers follow one another.
};

/// A rate or a share for each mode of a component.
template <scalar T>
using mode_rates = std::vector<T>;

inline node mode_of_layer(std::size_t layer) {
  return layer == 0 ? node{hidden} : static_cast<node>(second_layer + layer - 1);
}

/// Whether a unit in this mode is found by the test that finds so many layers.
inline bool is_in_layers(node mode, std::size_t layers) {
  return layers > 0 &&
         (mode == hidden || (mode >= second_layer && mode <= mode_of_layer(layers - 1)));
}

/// All tests of a component, by rising coverage.
template <scalar T>
std::vector<periodic_test<T>> tests_by_coverage(const component<T>& one) {
  if (!one.proof_test) return {};
  std::vector<periodic_test<T>> tests = one.other_tests;
  tests.push_back({one.proof_test->interval, one.proof_test->offset, one.proof_test->coverage});
  for (auto next = tests.begin(); next != tests.end(); ++next) {
    const auto finds_more = [&](const periodic_test<T>& x) { return next->coverage < x.coverage; };
    std::rotate(std::find_if(tests.begin(), next, finds_more), next, next + 1);
  }
  return tests;
}

/// The shares of a component's failures that fall in each mode.
template <scalar T>
mode_rates<T> mode_shares(const component<T>& one) {
  mode_rates<T> shares(second_layer + one.other_tests.size(), T(0));
  shares[revealed] = one.proof_test ? one.proof_test->diagnostic_coverage : T(1);
  const T unseen = T(1) - shares[revealed];
  T covered(0);
  std::size_t layer = 0;
  for (const periodic_test<T>& test : tests_by_coverage(one)) {
    shares[mode_of_layer(layer++)] = unseen * (test.coverage - covered);
    covered = test.coverage;
  }
  shares[undetectable] = unseen * (T(1) - covered);
  return shares;
}

/// The rate of the repair of what a test finds; zero if the unit is as new at once.
template <scalar T>
T repair_rate_after_test(const component<T>& one) {
  if (!one.mrt) return one.repair_rate;
  return T(0) < *one.mrt ? T(T(1) / *one.mrt) : T(0);
}

/// Whether its life or its repair time has a law in place of a rate.
template <scalar T>
bool has_law(const component<T>& one) {
  return one.life || one.repair_time;
}

template <scalar T>
bool needs_crew(const component<T>& one) {
  return one.repair_time || !is_zero(one.repair_rate) || !is_zero(repair_rate_after_test(one));
}

/// Whether diagnostics and tests find the same shares of two components' failures.
template <scalar T>
bool same_coverages(const component<T>& a, const component<T>& b) {
  return a.proof_test.has_value() == b.proof_test.has_value() && mode_shares(a) == mode_shares(b);
}

/// Whether two numbers are the same, with their derivatives.
template <scalar T>
bool same_number(const T& a, const T& b) {
  return is_zero(T(a - b));
}

/// Whether two components have the same diagnostics, tests and repair after them. The moments of
/// the tests count only `with_offsets`.
template <scalar T>
bool same_tests(const component<T>& a, const component<T>& b, bool with_offsets) {
  if (!a.proof_test || !b.proof_test) return !a.proof_test && !b.proof_test;
  const std::vector<periodic_test<T>> s = tests_by_coverage(a);
  const std::vector<periodic_test<T>> t = tests_by_coverage(b);
  const auto same = [&](const periodic_test<T>& x, const periodic_test<T>& y) {
    return same_number(x.interval, y.interval) && same_number(x.coverage, y.coverage) &&
           (!with_offsets || same_number(x.offset, y.offset));
  };
  return same_number(a.proof_test->diagnostic_coverage, b.proof_test->diagnostic_coverage) &&
         same_number(repair_rate_after_test(a), repair_rate_after_test(b)) &&
         std::equal(s.begin(), s.end(), t.begin(), t.end(), same);
}

}  // namespace ergatic::detail::systems
