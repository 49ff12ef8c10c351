#pragma once

/// @file
/// Consecutive numbers for the values of any type, such as a user's states.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <functional>
#include <iterator>
#include <map>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

namespace ergatic::detail {

template <class Value>
concept has_std_hash = requires(const Value& value) {
  { std::hash<Value>{}(value) } -> std::convertible_to<std::size_t>;
};

template <class Value>
concept has_elements = requires(const Value& value) {
  std::ranges::begin(value);
};

template <class Value>
concept has_fields = requires {
  std::tuple_size<Value>::value;
};

template <class Value>
constexpr bool can_hash() {
  if constexpr (has_std_hash<Value>) {
    return true;
  } else if constexpr (has_elements<Value>) {
    return can_hash<std::iter_value_t<decltype(std::ranges::begin(std::declval<Value&>()))>>();
  } else if constexpr (has_fields<Value>) {
    return []<std::size_t... I>(std::index_sequence<I...>) {
      return (can_hash<std::remove_cvref_t<std::tuple_element_t<I, Value>>>() && ...);
    }
    (std::make_index_sequence<std::tuple_size_v<Value>>{});
  } else {
    return std::has_unique_object_representations_v<Value>;
  }
}

template <class Value>
concept hashable = std::equality_comparable<Value> && can_hash<Value>();

/// Folds `value` into a hash whose every bit depends on all of it.
template <class Value>
std::uint64_t fold_hash(std::uint64_t hash, const Value& value) {
  if constexpr (has_std_hash<Value>) {
    hash = (hash ^ std::hash<Value>{}(value)) * 0x9e3779b97f4a7c15U;
    hash = (hash ^ (hash >> 32U)) * 0xd6e8feb86659fd93U;
    return (hash ^ (hash >> 32U)) + 1;
  } else if constexpr (has_elements<Value>) {
    for (const auto& element : value) hash = fold_hash(hash, element);
    return hash;
  } else if constexpr (has_fields<Value>) {
    std::apply([&](const auto&... field) { ((hash = fold_hash(hash, field)), ...); }, value);
    return hash;
  } else {
    std::array<std::uint64_t, (sizeof(Value) + 7) / 8> words{};
    std::memcpy(words.data(), &value, sizeof(Value));
    return fold_hash(hash, words);
  }
}

/// Numbers values in order of first sight. Hashable values sit in an open-addressed table of
/// numbers, which costs 8 to 16 bytes each; the others in a tree.
template <class Value>
class state_numbering {
 public:
  node number(Value value) {
    node& entry = entry_of(value);
    if (entry == no_node) {
      entry = size();
      values_.push_back(std::move(value));
    }
    return entry;
  }

  [[nodiscard]] node size() const { return static_cast<node>(values_.size()); }
  decltype(auto) operator[](node i) const { return values_[i]; }

  std::vector<Value> release() && {
    index_ = decltype(index_)();
    return std::move(values_);
  }

 private:
  node& entry_of(const Value& value) {
    if constexpr (hashable<Value>) {
      if (2 * values_.size() >= index_.size()) {
        index_.assign(std::max<std::size_t>(64, 2 * index_.size()), no_node);
        for (node i = 0; i < size(); ++i) probe(values_[i]) = i;
      }
      return probe(value);
    } else {
      return index_.try_emplace(value, no_node).first->second;
    }
  }

  node& probe(const Value& value) {
    const std::size_t mask = index_.size() - 1;
    std::size_t at = fold_hash(0, value) & mask;
    while (index_[at] != no_node && !(values_[index_[at]] == value)) at = (at + 1) & mask;
    return index_[at];
  }

  std::vector<Value> values_;
  std::conditional_t<hashable<Value>, std::vector<node>, std::map<Value, node>> index_;
};

}  // namespace ergatic::detail
