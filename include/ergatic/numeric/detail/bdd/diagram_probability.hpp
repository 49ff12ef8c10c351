#pragma once

/// @file
/// The probability of a Boolean function, and Birnbaum's importance of its variables, by Shannon's
/// decomposition on its decision diagram. Each result carries a bound on its error.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/numeric/detail/bdd/critical_differences.hpp>
#include <ergatic/numeric/detail/scalars/inexact.hpp>
#include <optional>
#include <vector>

namespace ergatic::detail::bdd {

/// Probabilities of a decision diagram over independent variables, by sums and products alone.
/// Set `yes` and `no`; each question then costs one or two passes over the nodes.
template <scalar T>
class diagram_probability {
 public:
  using number = inexact<T>;

  explicit diagram_probability(const decision_diagram& diagram)
      : yes(diagram.variables), no(diagram.variables), diagram_(&diagram) {}

  std::vector<number> yes;  ///< The probability that each variable is true.
  std::vector<number> no;   ///< And that it is false.

  /// The probability that the function has this value.
  number of(bool value) {
    ascend(value);
    return below_[diagram_->root];
  }

  /// For each variable, the probability that the function equals it and changes with it. With the
  /// reverse nodes, that the function equals its negation and changes with it.
  std::vector<number> critical(const critical_nodes& extra) {
    below_.reserve(diagram_->nodes.size() + extra.nodes.size());
    ascend(true);
    for (const branch& one : extra.nodes) below_.push_back(through(one));
    descend();
    std::vector<number> sums(diagram_->variables);
    for (node i = 2; i < diagram_->size(); ++i)
      sums[diagram_->nodes[i].variable] += above_[i] * below_[extra.of[i]];
    return sums;
  }

  /// What `critical` has more than its reverse, or with `reverse` less; zero where that is
  /// negative. It is given only where it is the quicker, and within `tolerance`.
  std::optional<std::vector<number>> net_critical(bool reverse, double tolerance) {
    if constexpr (std::same_as<T, double>) {
      constexpr node large_diagram = 5000;  // nodes; below, the critical ones take a few ms
      if (diagram_->size() < large_diagram) return std::nullopt;
      const auto found = critical_differences::of(*diagram_, yes, no, of(true).value < 0.5);
      if (!found || found->error > tolerance) return std::nullopt;
      std::vector<number> sums;
      for (const double net : found->values)
        sums.push_back(number::within(std::max(reverse ? -net : net, 0.0), found->error));
      return sums;
    }
    return std::nullopt;
  }

  /// For each variable, the probability that the function is false if that one has this value.
  /// A path either asks the variable or passes over it; the latter are summed in a segment tree.
  std::vector<number> false_given(bool value) {
    ascend(false);
    descend();
    const node count = diagram_->variables;
    std::vector<number> tree(2 * std::size_t{count});
    const auto pass_over = [&](node first, node to, const number& weight) {
      const number mass = weight * below_[to];
      for (node a = first + count, b = diagram_->level_of(to) + count; a < b; a /= 2, b /= 2) {
        if (a % 2 == 1) tree[a++] += mass;
        if (b % 2 == 1) tree[--b] += mass;
      }
    };
    pass_over(0, diagram_->root, {T(1)});
    for (node i = 2; i < diagram_->size(); ++i) {
      const auto [variable, low, high] = diagram_->nodes[i];
      const node level = diagram_->levels[variable];
      tree[level + count] += above_[i] * below_[value ? high : low];
      pass_over(level + 1, low, above_[i] * no[variable]);
      pass_over(level + 1, high, above_[i] * yes[variable]);
    }
    for (std::size_t i = 2; i < tree.size(); ++i) tree[i] += tree[i / 2];
    std::vector<number> sums(count);
    for (node variable = 0; variable < count; ++variable)
      sums[variable] = tree[diagram_->levels[variable] + count];
    return sums;
  }

 private:
  [[nodiscard]] number through(const branch& one) const {
    return no[one.variable] * below_[one.low] + yes[one.variable] * below_[one.high];
  }

  /// The probability of ending in `value` from each node.
  void ascend(bool value) {
    below_.resize(diagram_->size());
    below_[0] = {T(value ? 0 : 1)};
    below_[1] = {T(value ? 1 : 0)};
    for (node i = 2; i < diagram_->size(); ++i) below_[i] = through(diagram_->nodes[i]);
  }

  /// The probability of reaching each node from the root.
  void descend() {
    above_.assign(diagram_->size(), {});
    above_[diagram_->root] = {T(1)};
    for (node i = diagram_->root; i >= 2; --i) {
      const auto [variable, low, high] = diagram_->nodes[i];
      above_[low] += above_[i] * no[variable];
      above_[high] += above_[i] * yes[variable];
    }
  }

  const decision_diagram* diagram_;
  std::vector<number> below_;
  std::vector<number> above_;
};

}  // namespace ergatic::detail::bdd
