#pragma once

/// @file
/// Builds the decision diagram of a formula gate by gate, under one order of its variables. The
/// work can be stopped and taken up again, so that several orders can race.

#include <algorithm>
#include <cstddef>
#include <ergatic/numeric/detail/bdd/diagram_algebra.hpp>
#include <utility>
#include <vector>

namespace ergatic::detail::bdd {

class diagram_builder {
 public:
  /// `order` lists the vertices that are variables, from the top of the diagram down.
  diagram_builder(const formula& given, const std::vector<node>& order)
      : given_(&given),
        uses_(given.graph.uses_under(given.root)),
        results_(given.graph.size() + 1),
        first_level_(given.graph.size()) {
    for (const node i : order) {
      first_level_[i] = static_cast<node>(variables_.size());
      for (node k = 0; k < given.graph[i].copies; ++k)
        variables_.push_back(given.graph[i].variable + k);
    }
  }

  [[nodiscard]] const diagram_algebra& algebra() const { return algebra_; }
  /// The variable at each level.
  [[nodiscard]] const std::vector<node>& variables() const { return variables_; }
  /// Whether it took fewer steps than `other` for as much of the formula as they can be compared
  /// on.
  [[nodiscard]] bool leads(const diagram_builder& other) const {
    const std::size_t both = std::min(steps_until_.size(), other.steps_until_.size());
    if (steps_until_.size() > both && steps_until_[both] <= other.algebra_.steps) return true;
    if (other.steps_until_.size() > both && other.steps_until_[both] <= algebra_.steps)
      return false;
    return steps_until_[both - 1] < other.steps_until_[both - 1];
  }

  /// The diagram of the formula, once it is done.
  [[nodiscard]] literal root() const { return result_of(given_->root); }

  /// Works until it is done, which it returns, or has taken `max_steps` steps in all, or is full.
  bool advance(std::size_t max_steps) {
    algebra_.max_steps = max_steps;
    for (; next_ < given_->graph.size(); ++next_) {
      if (uses_[next_] == 0) continue;
      const vertex& one = given_->graph[next_];
      if (!one.is_gate()) {
        results_[next_] = algebra_.choice(first_level_[next_], never, always);
        continue;
      }
      if (!build_gate(one)) return false;
      steps_until_.push_back(algebra_.steps);
      for (const literal x : one.inputs) {
        if (--uses_[vertex_of(x)] == 0) results_[vertex_of(x)] = never;
      }
    }
    return true;
  }

 private:
  /// Nodes that are no longer used are dropped when the table has grown by this factor.
  static constexpr node growth_between_collections = 4;
  static constexpr node first_collection = 1'000'000;

  [[nodiscard]] literal result_of(literal x) const {
    return negated_if(is_negated(x), results_[vertex_of(x)]);
  }

  /// The diagrams of a gate's inputs, with the lowest first.
  std::vector<literal> operands_of(const vertex& gate) {
    std::vector<literal> operands;
    for (const literal x : gate.inputs) {
      operands.push_back(result_of(x));
      for (node k = 1; k < given_->graph.at(x).copies; ++k)
        operands.push_back(algebra_.choice(first_level_[vertex_of(x)] + k, never, always));
    }
    std::stable_sort(operands.begin(), operands.end(), [&](literal a, literal b) {
      return algebra_.level_of(a) > algebra_.level_of(b);
    });
    return operands;
  }

  /// While a gate is under way, `results_` goes on with its operands and then its partial results:
  /// those of "at least 0, 1 ... `needed` of the operands that are taken".
  bool build_gate(const vertex& gate) {
    const std::size_t first = given_->graph.size();
    const std::size_t width = given_->graph.width_of(gate.inputs);
    const std::size_t partial = first + width;
    if (!under_way_) {
      const std::vector<literal> operands = operands_of(gate);
      results_.resize(first);
      results_.insert(results_.end(), operands.begin(), operands.end());
      results_.push_back(always);
      results_.resize(partial + gate.needed + 1, never);
      under_way_ = true;
      taken_ = 0;
    }
    for (; taken_ < width; ++taken_) {
      if (algebra_.table.size() >= next_collection_) collect();
      // Taking an operand in twice would count it twice, so the results change together.
      const std::size_t left = width - taken_ - 1;
      const std::size_t fewest = gate.needed > left ? gate.needed - left : 1;
      fresh_.clear();
      for (std::size_t k = fewest; k <= std::min(gate.needed, taken_ + 1); ++k) {
        fresh_.push_back(
            algebra_.either(results_[partial + k],
                            algebra_.both(results_[first + taken_], results_[partial + k - 1])));
        if (fresh_.back() == unfinished) return false;
      }
      results_[first + taken_] = results_[partial + fewest - 1] = never;
      results_[partial] = always;
      std::copy(fresh_.begin(), fresh_.end(), &results_[partial + fewest]);
    }
    results_[next_] = results_.back();
    under_way_ = false;
    return true;
  }

  void collect() {
    algebra_.table.collect(results_);
    const node live = algebra_.table.size();
    next_collection_ = std::max(next_collection_, std::min(growth_between_collections * live,
                                                           live + (max_nodes - live) / 2));
  }

  const formula* given_;
  diagram_algebra algebra_;
  std::vector<node> uses_;        ///< By gates that are still to be built.
  std::vector<literal> results_;  ///< By vertex.
  std::vector<node> first_level_;
  std::vector<node> variables_;
  std::vector<literal> fresh_;
  std::vector<std::size_t> steps_until_{0};  ///< The start, and the end of each gate.
  node next_ = 1;
  bool under_way_ = false;
  std::size_t taken_ = 0;
  node next_collection_ = first_collection;
};

}  // namespace ergatic::detail::bdd
