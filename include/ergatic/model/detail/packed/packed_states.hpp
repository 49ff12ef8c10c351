#pragma once

/// @file
/// States whose variables are packed into machine words, each in the bits that its range needs.

#include <algorithm>
#include <bit>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <cstddef>
#include <cstdint>
#include <ergatic/model/detail/packed/state_expression.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <ergatic/numeric/detail/graph/state_numbering.hpp>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace ergatic::detail::packed {

using word = std::uint64_t;

/// Its range has at most 2^32 values.
struct state_variable {
  std::string name{};
  value_type type = value_type::integer;
  std::int64_t low = 0;
  std::int64_t high = 1;
};

/// A list of states, by number.
class packed_states {
 public:
  explicit packed_states(std::vector<state_variable> variables) : variables_(std::move(variables)) {
    constexpr unsigned word_bits = 64;
    unsigned used = 0;
    for (const state_variable& variable : variables_) {
      const auto bits =
          static_cast<unsigned>(std::bit_width(static_cast<word>(variable.high - variable.low)));
      if (used + bits > word_bits) {  // no variable straddles two words
        ++width_;
        used = 0;
      }
      used += bits;  // from the top, so that words compare as the values of the variables do
      fields_.push_back(
          {variable.low, (word{1} << bits) - 1, width_ - 1, (word_bits - used) % word_bits});
    }
  }

  [[nodiscard]] const std::vector<state_variable>& variables() const { return variables_; }
  /// The words of one state.
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] node size() const { return size_; }
  /// Valid until the next `add`.
  [[nodiscard]] const word* operator[](node state) const { return &words_[state * width_]; }

  void add(const word* state) {
    words_.insert(words_.end(), state, state + width_);
    ++size_;
  }

  /// Renumbers the states by the values of their variables, the first variable first. Returns the
  /// old number of each.
  std::vector<node> sort() {
    std::vector<std::pair<word, node>> keys(size_);
    for (node i = 0; i < size_; ++i) keys[i] = {(*this)[i][0], i};
    boost::sort::pdqsort_branchless(keys.begin(), keys.end(), [&](const auto& a, const auto& b) {
      if (a.first != b.first) return a.first < b.first;
      const word* const x = (*this)[a.second];
      const word* const y = (*this)[b.second];
      return std::lexicographical_compare(x, x + width_, y, y + width_);
    });
    std::vector<node> order;
    std::vector<word> sorted;
    order.reserve(size_);
    sorted.reserve(words_.size());
    for (const auto& [key, i] : keys) {
      order.push_back(i);
      sorted.insert(sorted.end(), (*this)[i], (*this)[i] + width_);
    }
    words_ = std::move(sorted);
    return order;
  }

  /// Writes the value of each variable.
  void unpack(node state, double* values) const {
    const word* const words = (*this)[state];
    for (const field& at : fields_) {
      const word offset = (words[at.index] >> at.shift) & at.mask;
      *values++ = static_cast<double>(at.low + static_cast<std::int64_t>(offset));
    }
  }

  /// Flips the bits of `words` that differ between two values of a variable, both in its range.
  void flip(word* words, std::size_t variable, double from, double to) const {
    const field& at = fields_[variable];
    const auto offset = [&](double value) {
      return static_cast<word>(static_cast<std::int64_t>(value) - at.low);
    };
    words[at.index] ^= (offset(from) ^ offset(to)) << at.shift;
  }

  /// Such as `(queue=3,busy=true)`.
  [[nodiscard]] std::string name(node state) const {
    std::vector<double> values(variables_.size());
    unpack(state, values.data());
    std::string text = "(";
    for (std::size_t k = 0; k < values.size(); ++k) {
      const std::string number = message(static_cast<std::int64_t>(values[k]));
      const std::string truth = values[k] != 0 ? "true" : "false";
      text += (k == 0 ? "" : ",") + variables_[k].name + '=' +
              (variables_[k].type == value_type::boolean ? truth : number);
    }
    return text + ')';
  }

 private:
  struct field {
    std::int64_t low;
    word mask;
    std::size_t index;
    unsigned shift;
  };

  std::vector<state_variable> variables_;
  std::vector<field> fields_;
  std::size_t width_ = 1;
  node size_ = 0;
  std::vector<word> words_;
};

/// Numbers the states of a list in order of first sight, as `state_numbering` does for values whose
/// size is known to the compiler. The list must outlive it.
class packed_numbering {
 public:
  explicit packed_numbering(packed_states& states) : states_(&states), width_(states.width()) {}

  node number(const word* state) {
    if (2 * std::size_t{states_->size()} >= table_.size()) grow();
    std::size_t at = slot_of(state);
    for (; table_[at] != no_node; at = (at + 1) & (table_.size() - 1)) {
      const word* const known = (*states_)[table_[at]];
      if (known[0] == state[0] && std::equal(state + 1, state + width_, known + 1)) {
        return table_[at];
      }
    }
    table_[at] = states_->size();
    states_->add(state);
    return table_[at];
  }

 private:
  [[nodiscard]] std::size_t slot_of(const word* state) const {
    return fold_hash(0, std::span(state, width_)) & (table_.size() - 1);
  }

  void grow() {
    constexpr std::size_t least_slots = 64;
    table_.assign(std::max(least_slots, 2 * table_.size()), no_node);
    for (node i = 0; i < states_->size(); ++i) {
      std::size_t at = slot_of((*states_)[i]);
      while (table_[at] != no_node) at = (at + 1) & (table_.size() - 1);
      table_[at] = i;
    }
  }

  packed_states* states_;
  std::size_t width_;
  std::vector<node> table_;
};

}  // namespace ergatic::detail::packed
