#pragma once

/// @file
/// Orders for the variables of a decision diagram. The order decides the diagram's size, finding
/// the best is NP-hard, and no rule is good for every formula (Bouissou, Bruyère and Rauzy, "BDD
/// based fault-tree processing: a comparison of variable ordering heuristics"). Each rule here is a
/// depth-first walk that lists the variables as it meets them. They differ in which input of a gate
/// they take next.

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <ergatic/numeric/detail/bdd/boolean_graph.hpp>
#include <vector>

namespace ergatic::detail::bdd {

enum class order_rule : std::uint8_t {
  heaviest,     ///< The one with the most leaves, if shared gates were written out.
  most_placed,  ///< The one with the largest share of its variables already in the order.
  widest,       ///< Variables, the most used first; then the gate with the most variables.
  listed,       ///< The next in the list, as the author may have had a reason.
};

inline constexpr std::array order_rules{order_rule::heaviest, order_rule::most_placed,
                                        order_rule::widest, order_rule::listed};

class variable_order {
 public:
  /// The vertices that are variables, from the top of the diagram down.
  static std::vector<node> of(const formula& given, order_rule rule) {
    variable_order walk(given, rule);
    walk.visit(vertex_of(given.root));
    return std::move(walk.order_);
  }

 private:
  using word = std::uint64_t;
  static constexpr node word_bits = 64;
  /// The inputs of a wider gate are ranked once, and not again after each one.
  static constexpr std::size_t most_reranked = 64;

  variable_order(const formula& given, order_rule rule)
      : graph_(&given.graph),
        rule_(rule),
        uses_(given.graph.uses_under(given.root)),
        size_(uses_.size()),
        bit_(uses_.size()),
        seen_(uses_.size()) {
    node variables = 0;
    for (node i = 1; i < graph_->size(); ++i) {
      if (!given.graph[i].is_gate()) bit_[i] = variables++;
      size_[i] = given.graph[i].is_gate() ? 0 : 1;
      for (const literal x : given.graph[i].inputs) size_[i] += size_[vertex_of(x)];
    }
    if (rule == order_rule::most_placed || rule == order_rule::widest) find_supports(variables);
  }

  void find_supports(node variables) {
    placed_.resize(variables / word_bits + 1);
    supports_.assign(graph_->size(), placed_);
    for (node i = 1; i < graph_->size(); ++i) {
      if (!(*graph_)[i].is_gate())
        supports_[i][bit_[i] / word_bits] = word{1} << (bit_[i] % word_bits);
      for (const literal x : (*graph_)[i].inputs) {
        for (std::size_t w = 0; w < placed_.size(); ++w)
          supports_[i][w] |= supports_[vertex_of(x)][w];
      }
      size_[i] = unplaced_in(i);
    }
  }

  [[nodiscard]] double unplaced_in(node i) const {
    int count = 0;
    for (std::size_t w = 0; w < placed_.size(); ++w)
      count += std::popcount(supports_[i][w] & ~placed_[w]);
    return count;
  }

  /// The least comes first.
  [[nodiscard]] std::pair<double, double> rank_of(node i) const {
    switch (rule_) {
      case order_rule::heaviest: return {-size_[i], 0};
      case order_rule::most_placed: return {unplaced_in(i) / size_[i], size_[i]};
      case order_rule::widest: return {(*graph_)[i].is_gate() ? 0 : -1.0 * uses_[i], -size_[i]};
      default: return {};
    }
  }

  void visit(node i) {
    if (i == 0 || seen_[i]) return;
    seen_[i] = true;
    const std::vector<literal>& inputs = (*graph_)[i].inputs;
    if (inputs.empty()) {
      order_.push_back(i);
      if (!placed_.empty()) placed_[bit_[i] / word_bits] |= word{1} << (bit_[i] % word_bits);
    }
    std::vector<std::pair<std::pair<double, double>, std::size_t>> ranked(inputs.size());
    for (std::size_t k = 0; k < inputs.size(); ++k) ranked[k].second = k;
    const bool changes = rule_ == order_rule::most_placed && inputs.size() <= most_reranked;
    for (auto next = ranked.begin(); next != ranked.end(); ++next) {
      if (changes || next == ranked.begin()) {
        for (auto it = next; it != ranked.end(); ++it)
          it->first = rank_of(vertex_of(inputs[it->second]));
        std::sort(next, ranked.end());
      }
      visit(vertex_of(inputs[next->second]));
    }
  }

  const boolean_graph* graph_;
  order_rule rule_;
  std::vector<node> uses_;
  std::vector<double> size_;  ///< Its leaves or, where there are supports, its variables.
  std::vector<node> bit_;     ///< A variable's place in a support.
  std::vector<bool> seen_;
  std::vector<std::vector<word>> supports_;  ///< The variables under each vertex.
  std::vector<word> placed_;
  std::vector<node> order_;
};

}  // namespace ergatic::detail::bdd
