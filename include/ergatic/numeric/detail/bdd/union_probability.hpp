#pragma once

/// @file
/// The probability that all the members of some set of a family occur, exactly: the family becomes
/// the decision diagram of the union of its sets, which is summed without a subtraction.

#include <array>
#include <cstddef>
#include <ergatic/numeric/detail/bdd/set_family.hpp>
#include <vector>

namespace ergatic::detail::bdd {

/// The probabilities that something does not occur, and that it does.
using chances = std::array<double, 2>;

class union_probability {
 public:
  /// `levels` holds the chances of each level, which are independent.
  union_probability(const set_family& family, std::vector<chances> levels)
      : family_(&family), levels_(std::move(levels)), unions_{never, always} {
    algebra_.max_steps = max_build_steps;
    for (node i = 2; i < family.table.size(); ++i) unions_.push_back(joined(i, unions_));
  }

  /// Of any set.
  chances of_all() { return chances_of(unions_[family_->root]); }

  /// Of any set that holds `level`.
  double of_those_with(node level) {
    if (algebra_.table.size() > next_collection_) {
      algebra_.table.collect(unions_);
      next_collection_ = std::max(next_collection_, 2 * algebra_.table.size());
      known_.resize(1);
    }
    algebra_.steps = 0;
    std::vector<literal> holding(family_->table.size(), never);
    for (node i = 2; i < holding.size(); ++i) {
      const node_table::entry& one = family_->table[i];
      if (one.level == level) holding[i] = algebra_.choice(level, never, unions_[one.high]);
      if (one.level < level) holding[i] = joined(i, holding);
    }
    return chances_of(holding[family_->root])[1];
  }

 private:
  /// The union for a node of the family, from those of its branches.
  literal joined(node i, const std::vector<literal>& below) {
    const node_table::entry& one = family_->table[i];
    const literal either = algebra_.either(below[one.low], below[one.high]);
    if (either == unfinished) {
      const bool is_full = algebra_.is_full();
      refuse_size("the union of an event's cut sets", is_full ? max_nodes : max_build_steps,
                  is_full ? "nodes" : "steps", "; its criticality is a close lower bound");
    }
    return algebra_.choice(one.level, below[one.low], either);
  }

  chances chances_of(literal f) {
    const auto of = [&](literal x, node value) { return known_[vertex_of(x)][value ^ (x & 1U)]; };
    while (known_.size() <= vertex_of(f)) {
      const node_table::entry& one = algebra_.table[static_cast<node>(known_.size())];
      const auto [no, yes] = levels_[one.level];
      known_.push_back({no * of(one.low, 0) + yes * of(one.high, 0),
                        no * of(one.low, 1) + yes * of(one.high, 1)});
    }
    return {of(f, 0), of(f, 1)};
  }

  const set_family* family_;
  std::vector<chances> levels_;
  diagram_algebra algebra_;
  std::vector<literal> unions_;  ///< For each node of the family.
  std::vector<chances> known_{{1, 0}};
  node next_collection_ = 100'000;
};

}  // namespace ergatic::detail::bdd
