#pragma once

/// @file
/// The symmetries of a dynamic fault tree: exchanges of two inputs of a static gate, with all that
/// belongs to them, that leave the tree as it was. States that differ by such an exchange behave
/// alike, so one of them stands for all.

#include <algorithm>
#include <cstddef>
#include <ergatic/fault_trees/detail/dynamic_rules.hpp>
#include <utility>
#include <vector>

namespace ergatic::detail::trees {

class tree_symmetry {
 public:
  tree_symmetry() = default;

  explicit tree_symmetry(const dynamic_rules& rules) : rules_(&rules) {
    for (const element& gate : rules.logic.elements) {
      for (std::size_t k = 1; is_unordered(gate) && k < gate.inputs.size(); ++k) {
        std::size_t j = k;
        while (j > 0 && !add_exchange(gate.inputs[j - 1], gate.inputs[k])) --j;
      }
    }
  }

  /// Makes every exchange that lowers the state, until none does.
  void normalise(tree_state& state) const {
    for (bool lowered = true; lowered;) {
      lowered = false;
      for (const exchange& pairs : exchanges_) {
        const auto differs = std::find_if(pairs.begin(), pairs.end(), [&](const auto& pair) {
          return state[pair.first] != state[pair.second];
        });
        if (differs == pairs.end() || state[differs->first] < state[differs->second]) continue;
        for (const auto& [a, b] : pairs) std::swap(state[a], state[b]);
        lowered = true;
      }
    }
  }

 private:
  using exchange = std::vector<std::pair<node, node>>;

  static bool is_unordered(const element& one) {
    return one.kind == element_kind::threshold || one.kind == element_kind::mutex;
  }

  bool add_exchange(node a, node b) {
    images_.assign(rules_->logic.size(), no_node);
    if (a == b || !pair_up(a, b) || !is_symmetry()) return false;
    exchange& pairs = exchanges_.emplace_back();
    for (node i = 0; i < images_.size(); ++i) {
      if (image(i) > i) pairs.emplace_back(i, image(i));
    }
    return true;
  }

  /// Guesses the exchange, by walking out from two elements in step until the walks meet.
  bool pair_up(node a, node b) {
    if (images_[a] != no_node || images_[b] != no_node) return images_[a] == b;
    images_[a] = b;
    images_[b] = a;
    if (a == b) return true;
    const element& x = rules_->logic[a];
    const element& y = rules_->logic[b];
    const auto in_step = [&](const std::vector<node>& s, const std::vector<node>& t) {
      return std::equal(s.begin(), s.end(), t.begin(), t.end(),
                        [&](node i, node j) { return pair_up(i, j); });
    };
    return x.kind == y.kind && x.needed == y.needed &&
           rules_->numbers_of(a) == rules_->numbers_of(b) && in_step(x.inputs, y.inputs) &&
           in_step(rules_->users[a], rules_->users[b]) &&
           in_step(rules_->links[a], rules_->links[b]) &&
           (x.target == no_node || pair_up(x.target, y.target));
  }

  [[nodiscard]] node image(node i) const {
    return i == no_node || images_[i] == no_node ? i : images_[i];
  }

  /// Checks the guess.
  [[nodiscard]] bool is_symmetry() const {
    const tree_logic& logic = rules_->logic;
    for (node i = 0; i < logic.size(); ++i) {
      std::vector<node> moved = logic[i].inputs;
      for (node& input : moved) input = image(input);
      std::vector<node> wanted = logic[image(i)].inputs;
      if (is_unordered(logic[i])) {
        std::sort(moved.begin(), moved.end());
        std::sort(wanted.begin(), wanted.end());
      }
      if (moved != wanted || image(logic[i].target) != logic[image(i)].target) return false;
    }
    return image(logic.top) == logic.top;
  }

  const dynamic_rules* rules_ = nullptr;
  std::vector<exchange> exchanges_;  ///< Each in rising order, with the lesser of a pair first.
  std::vector<node> images_;
};

}  // namespace ergatic::detail::trees
