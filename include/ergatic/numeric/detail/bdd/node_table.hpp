#pragma once

/// @file
/// The two tables behind a decision diagram: one that keeps each node once, and a cache of the
/// results of operations (Brace, Rudell and Bryant, "Efficient implementation of a BDD package").

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <utility>
#include <vector>

namespace ergatic::detail::bdd {

/// The most nodes in one table. With its cache, that takes about 1 GB.
inline constexpr node max_nodes = node{1} << 25U;
/// The most variables in one diagram, as operations recurse once for each.
inline constexpr node max_variables = 20'000;

constexpr std::size_t hash_of(node a, node b, node c = 0) {
  const std::uint64_t mixed =
      a * 0x9e3779b97f4a7c15U + b * 0xd6e8feb86659fd93U + c * 0xc2b2ae3d27d4eb4fU;
  return static_cast<std::size_t>(mixed >> 32U);
}

/// Nodes in the order in which they were made, so that each comes after its branches.
class node_table {
 public:
  struct entry {
    node level;  ///< That of a terminal is `no_node`, below all others.
    node low;
    node high;
    node next;  ///< In the same bucket; 0 ends the list.
  };

  explicit node_table(node terminals)
      : terminals_(terminals), nodes_(terminals, {no_node, 0, 0, 0}) {
    rehash(first_capacity);
  }

  [[nodiscard]] node size() const { return static_cast<node>(nodes_.size()); }
  const entry& operator[](node i) const { return nodes_[i]; }

  node find_or_add(node level, node low, node high) {
    node& bucket = buckets_[hash_of(low, high, level) & mask_];
    for (node i = bucket; i != 0; i = nodes_[i].next) {
      const entry& known = nodes_[i];
      if (known.low == low && known.high == high && known.level == level) return i;
    }
    const node added = size();
    nodes_.push_back({level, low, high, bucket});
    bucket = added;
    if (added > mask_ && added < max_nodes) rehash(2 * buckets_.size());
    return added;
  }

  /// The result that was remembered for two operands, or `no_node`.
  [[nodiscard]] node recall(node a, node b) const {
    const memo& found = cache_[hash_of(a, b) & cache_mask_];
    return found.a == a && found.b == b ? found.result : no_node;
  }

  node remember(node a, node b, node result) {
    cache_[hash_of(a, b) & cache_mask_] = {a, b, result};
    return result;
  }

  /// Drops the nodes that no root reaches, and renumbers the roots. Branches and roots are
  /// literals.
  void collect(std::vector<node>& roots) {
    std::vector<node> places(size());
    for (const node root : roots) places[root >> 1U] = 1;
    for (node i = size(); i-- > terminals_;) {
      if (places[i] != 0) places[nodes_[i].low >> 1U] = places[nodes_[i].high >> 1U] = 1;
    }
    places[0] = 0;
    const auto moved = [&](node x) { return (places[x >> 1U] << 1U) | (x & 1U); };
    node kept = terminals_;
    for (node i = terminals_; i < size(); ++i) {
      if (places[i] == 0) continue;
      nodes_[kept] = {nodes_[i].level, moved(nodes_[i].low), moved(nodes_[i].high), 0};
      places[i] = kept++;
    }
    nodes_.resize(kept);
    for (node& root : roots) root = moved(root);
    cache_.clear();
    rehash(buckets_.size());
  }

 private:
  struct memo {
    node a = no_node;
    node b = no_node;
    node result = no_node;
  };

  static constexpr std::size_t first_capacity = 256;
  /// A small cache misses more often, but stays in the processor's own.
  static constexpr std::size_t buckets_per_memo = 4;

  void rehash(std::size_t capacity) {
    buckets_.assign(capacity, 0);
    mask_ = capacity - 1;
    for (node i = terminals_; i < size(); ++i) {
      entry& one = nodes_[i];
      one.next = std::exchange(buckets_[hash_of(one.low, one.high, one.level) & mask_], i);
    }
    std::vector<memo> old(capacity / buckets_per_memo);
    old.swap(cache_);
    cache_mask_ = cache_.size() - 1;
    for (const memo& one : old) {
      if (one.result != no_node) remember(one.a, one.b, one.result);
    }
  }

  node terminals_;
  std::vector<entry> nodes_;
  std::vector<node> buckets_;
  std::vector<memo> cache_;
  std::size_t mask_ = 0;
  std::size_t cache_mask_ = 0;
};

}  // namespace ergatic::detail::bdd
