#pragma once

/// @file
/// Families of sets as zero-suppressed decision diagrams (Minato, "Zero-suppressed BDDs for set
/// manipulation in combinatorial problems"). A node holds the sets of its low branch, and those of
/// its high branch with its level added. Counting and ranking them takes a pass over the nodes,
/// however many sets there are.

#include <algorithm>
#include <cstddef>
#include <ergatic/numeric/detail/bdd/decision_diagram.hpp>
#include <limits>
#include <queue>
#include <tuple>
#include <vector>

namespace ergatic::detail::bdd {

inline constexpr node no_sets = 0;
inline constexpr node only_empty_set = 1;

struct set_family {
  node_table table{2};
  node root = no_sets;

  node make(node level, node low, node high) {
    if (table.size() >= max_nodes) refuse_size("the diagram of the cut sets", max_nodes, "nodes");
    return high == no_sets ? low : table.find_or_add(level, low, high);
  }

  /// The sets of `f` that are not in `g` or, with `supersets`, that hold no set of `g`. One family
  /// is asked in only one of the two ways, and no set of `g` holds another.
  node without(node f, node g, bool supersets) {
    if (f == no_sets || f == g || (supersets && g == only_empty_set)) return no_sets;
    if (g == no_sets) return f;
    const node_table::entry a = table[f];
    const node_table::entry b = table[g];
    if (a.level > b.level) return without(f, b.low, supersets);
    if (const node known = table.recall(f, g); known != no_node) return known;
    const node lacking = a.level == b.level ? b.low : g;  // the sets of `g` without the level
    node high = a.level == b.level ? without(a.high, b.high, supersets) : a.high;
    if (supersets) high = without(high, lacking, supersets);
    return table.remember(f, g, make(a.level, without(a.low, lacking, supersets), high));
  }

  /// The same family without the nodes that its root does not reach.
  [[nodiscard]] set_family compacted() const {
    std::vector<node> places(std::max(root, only_empty_set) + 1);
    places[root] = 1;
    for (node i = root; i >= 2; --i) {
      if (places[i] != 0) places[table[i].low] = places[table[i].high] = 1;
    }
    places[no_sets] = no_sets;
    places[only_empty_set] = only_empty_set;
    set_family made;
    for (node i = 2; i <= root; ++i) {
      if (places[i] != 0)
        places[i] = made.make(table[i].level, places[table[i].low], places[table[i].high]);
    }
    made.root = places[root];
    return made;
  }

  /// How many sets have each size, from 0 to the largest.
  [[nodiscard]] std::vector<double> count_by_size() const {
    if (root == no_sets) return {};
    std::vector<node> largest(table.size());
    for (node i = 2; i < table.size(); ++i)
      largest[i] = std::max(largest[table[i].low], largest[table[i].high] + 1);
    std::vector<double> counts;
    std::vector<double> smaller(table.size());
    std::vector<double> now(table.size());
    for (node size = 0; size <= largest[root]; ++size, smaller.swap(now)) {
      now[only_empty_set] = size == 0 ? 1 : 0;
      for (node i = 2; i < table.size(); ++i) now[i] = now[table[i].low] + smaller[table[i].high];
      counts.push_back(now[root]);
    }
    return counts;
  }
};

/// The smallest sets of variables whose being false, with all others true, makes a module false,
/// over the levels of its diagram (Rauzy, "New algorithms for fault trees analysis"). They are
/// those that need no x, and x with each that holds none of those.
inline set_family minimal_cuts(const module_formula& given, const decision_diagram& diagram) {
  const bool is_plain = given.is_plain();  // then the sets with and without x differ in size
  set_family family;
  std::vector<node> cuts{only_empty_set, no_sets};
  for (node i = 2; i < diagram.size(); ++i) {
    const node lacking = cuts[diagram.nodes[i].high];
    const node holding = cuts[diagram.nodes[i].low];
    cuts.push_back(
        family.make(diagram.level_of(i), lacking,
                    is_plain ? holding : family.without(holding, lacking, !given.is_monotone)));
  }
  family.root = cuts[diagram.root];
  return family.compacted();
}

/// Lists the sets of a family by falling weight, which is the sum over their levels. Each node
/// knows the best that lies below it, so the search follows that and queues the other branch.
class heaviest_sets {
 public:
  /// `max_size` is `no_node` for sets of any size.
  heaviest_sets(const set_family& family, std::vector<double> weights, node max_size)
      : table_(&family.table),
        weights_(std::move(weights)),
        is_bounded_(max_size != no_node),
        best_(is_bounded_ ? max_size + 1 : 1, std::vector<double>(table_->size(), none)) {
    for (node room = 0; room < best_.size(); ++room) {
      best_[room][only_empty_set] = 0;
      for (node i = 2; i < table_->size(); ++i)
        best_[room][i] = std::max(best_[room][(*table_)[i].low], best_with(i, room));
    }
    queue({0, family.root, static_cast<node>(best_.size() - 1), no_node});
  }

  [[nodiscard]] bool empty() const { return open_.empty(); }

  /// The levels of the next set.
  std::vector<node> next() {
    path now = paths_[no_node - open_.top().second];
    open_.pop();
    while (now.at != only_empty_set) {
      const node_table::entry& one = (*table_)[now.at];
      const double holding = best_with(now.at, now.room);
      const path low{now.weight, one.low, now.room, now.last};
      if (holding == none) {
        now = low;
        continue;
      }
      links_.emplace_back(one.level, now.last);
      const path high{now.weight + weights_[one.level], one.high, after(now.room),
                      static_cast<node>(links_.size() - 1)};
      const bool takes = holding >= best_[now.room][one.low];
      queue(takes ? low : high);
      now = takes ? high : low;
    }
    std::vector<node> levels;
    for (node k = now.last; k != no_node; k = links_[k].second) levels.push_back(links_[k].first);
    return levels;
  }

 private:
  static constexpr double none = -std::numeric_limits<double>::infinity();

  struct path {
    double weight;
    node at;
    node room;  ///< For more levels.
    node last;  ///< Its last link.
  };

  [[nodiscard]] node after(node room) const { return is_bounded_ ? room - 1 : room; }

  [[nodiscard]] double best_with(node i, node room) const {
    if (is_bounded_ && room == 0) return none;
    return weights_[(*table_)[i].level] + best_[after(room)][(*table_)[i].high];
  }

  void queue(const path& one) {
    if (best_[one.room][one.at] == none) return;
    open_.emplace(one.weight + best_[one.room][one.at], no_node - static_cast<node>(paths_.size()));
    paths_.push_back(one);
  }

  const node_table* table_;
  std::vector<double> weights_;
  bool is_bounded_;
  std::vector<std::vector<double>> best_;  ///< By the room that is left, and by node.
  std::vector<path> paths_;
  std::vector<std::pair<node, node>> links_;           ///< A level, and the link before it.
  std::priority_queue<std::pair<double, node>> open_;  ///< Of equal weights, the oldest path first.
};

}  // namespace ergatic::detail::bdd
