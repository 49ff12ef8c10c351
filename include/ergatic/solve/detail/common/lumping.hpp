#pragma once

/// @file
/// Ordinary lumping: a partition of the states in which, for any two classes C and D, the sum of
/// the rates q(i, j) over j in D is the same for every i in C. The classes then form a Markov chain
/// (Kemeny and Snell, "Finite Markov Chains").
///
/// Sums count as equal if they differ by rounding alone. A multiple of the largest such difference
/// is reported as the error, which is an estimate.

#include <algorithm>
#include <concepts>
#include <ergatic/numeric/detail/graph/graph_components.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <initializer_list>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// States that behave alike, in classes numbered by their first members.
struct lumping {
  std::vector<node> first_member;  ///< Of each class.
  std::vector<node> class_of;      ///< Of each state.
  double error = 0;                ///< The allowance for sums that were equal but for rounding.

  [[nodiscard]] node size() const { return static_cast<node>(first_member.size()); }
};

/// Splits classes of states until the members of each have the same total rate into every other
/// class (Valmari and Franceschinis, "Simple O(m log n) time Markov chain lumping").
template <std::floating_point T>
class partition_refiner {
 public:
  explicit partition_refiner(node size)
      : order_(all_nodes(size)), states_(size), classes_{{0, size, 0}} {
    for (node i = 0; i < size; ++i) states_[i].place = i;
  }

  /// Keeps states apart that differ in this non-negative value.
  void separate(std::span<const T> values) {
    for (node i = 0; i < values.size(); ++i) {
      if (values[i] > 0) add(i, values[i]);
    }
    split_touched();
  }

  /// False as soon as there are more than `most` classes.
  bool refine(const sparse_rows<T>& rates, std::size_t most) {
    const sparse_rows<T> incoming = transpose(rates);
    // The largest piece of a split class is not queued, as its sums follow from the others'. That
    // would hide a tiny rate beside a large one, so every class is tried again until none splits.
    for (std::size_t before = 0; before != classes_.size();) {
      before = classes_.size();
      queue_ = all_nodes(static_cast<node>(before));
      while (!queue_.empty()) {
        const node splitter = queue_.back();
        queue_.pop_back();
        // States outside it are told apart by what they send into it, its own by what they send
        // out.
        for (node k = classes_[splitter].begin; k < classes_[splitter].end; ++k) {
          const node i = order_[k];
          for (node e = incoming.first[i]; e < incoming.first[i + 1]; ++e) {
            if (states_[incoming.target[e]].owner != splitter)
              add(incoming.target[e], incoming.weight[e]);
          }
          if (classes_[splitter].end - classes_[splitter].begin == 1) break;
          for (node e = rates.first[i]; e < rates.first[i + 1]; ++e) {
            if (states_[rates.target[e]].owner != splitter) add(i, rates.weight[e]);
          }
        }
        split_touched();
        if (classes_.size() > most) return false;
      }
    }
    return true;
  }

  [[nodiscard]] lumping classes() const {
    lumping found{
        {}, std::vector<node>(states_.size()), error_growth * static_cast<double>(deviation_)};
    std::vector<node> number(classes_.size(), no_node);
    for (node i = 0; i < states_.size(); ++i) {
      if (number[states_[i].owner] == no_node) {
        number[states_[i].owner] = found.size();
        found.first_member.push_back(i);
      }
      found.class_of[i] = number[states_[i].owner];
    }
    return found;
  }

 private:
  /// Sums that are this many epsilons apart count as equal.
  static constexpr T equal_roundings = 4;
  /// How much more than a rate an answer is taken to change, relatively.
  static constexpr double error_growth = 100;

  struct state {
    T sum = 0;
    node place = 0;
    node owner = 0;
  };
  struct range {
    node begin;
    node end;
    node touched;
  };

  void add(node i, T value) {
    if (states_[i].sum == 0) touched_.push_back(i);
    states_[i].sum += value;
  }

  void split_touched() {
    owners_.clear();
    for (const node i : touched_) {
      range& owner = classes_[states_[i].owner];
      if (owner.end - owner.begin == 1) continue;
      if (owner.touched == 0) owners_.push_back(states_[i].owner);
      const node front = owner.begin + owner.touched++;
      states_[order_[front]].place = states_[i].place;
      std::swap(order_[front], order_[states_[i].place]);
      states_[i].place = front;
    }
    for (const node owner : owners_) split(owner);
    for (const node i : touched_) states_[i].sum = 0;
    touched_.clear();
  }

  /// Cuts a class, whose touched members come first, by their sums. The largest piece keeps its
  /// name.
  void split(node owner) {
    const range whole = classes_[owner];
    const node rest = whole.begin + whole.touched;
    const auto by_sum = [&](node a, node b) { return states_[a].sum < states_[b].sum; };
    if (!std::is_sorted(&order_[whole.begin], order_.data() + rest, by_sum)) {
      std::sort(&order_[whole.begin], order_.data() + rest, by_sum);
      for (node k = whole.begin; k < rest; ++k) states_[order_[k]].place = k;
    }
    pieces_.clear();
    for (node k = whole.begin; k < rest;) {
      const T least = states_[order_[k]].sum;
      const T most = least * (1 + equal_roundings * std::numeric_limits<T>::epsilon());
      const node begin = k;
      while (k < rest && states_[order_[k]].sum <= most) ++k;
      deviation_ = std::max(deviation_, states_[order_[k - 1]].sum / least - 1);
      pieces_.push_back({begin, k, 0});
    }
    if (rest < whole.end) pieces_.push_back({rest, whole.end, 0});
    classes_[owner] = *std::max_element(pieces_.begin(), pieces_.end(), [](range a, range b) {
      return a.end - a.begin < b.end - b.begin;
    });
    for (const range& piece : pieces_) {
      if (piece.begin == classes_[owner].begin) continue;
      queue_.push_back(static_cast<node>(classes_.size()));
      classes_.push_back(piece);
      for (node k = piece.begin; k < piece.end; ++k) states_[order_[k]].owner = queue_.back();
    }
  }

  std::vector<node> order_;  // the states, class by class
  std::vector<state> states_;
  std::vector<range> classes_;
  std::vector<node> queue_;
  std::vector<node> touched_;
  std::vector<node> owners_;
  std::vector<range> pieces_;
  T deviation_ = 0;
};

/// The coarsest exact lumping that keeps each of `values` constant within a class and the state
/// `alone`, if any, by itself. Nothing if it has more than `most_classes`.
template <class T>
std::optional<lumping> lump(const sparse_rows<T>& rates,
                            std::initializer_list<std::span<const T>> values, node alone,
                            std::size_t most_classes) {
  if constexpr (std::floating_point<T>) {
    partition_refiner<T> refiner(rates.size());
    for (const std::span<const T> value : values) refiner.separate(value);
    if (alone != no_node) {
      std::vector<T> mark(std::size_t{alone} + 1, 0);
      mark[alone] = 1;
      refiner.separate(mark);
    }
    if (refiner.refine(rates, most_classes)) return refiner.classes();
  }
  return std::nullopt;
}

}  // namespace ergatic::detail
