#pragma once

/// @file
/// Sparse Grassmann-Taksar-Heyman (GTH) elimination, for x (sI - Q) = b.
///
/// Q is the generator without the vertex that the plan leaves out, and s >= 0 is a shift. Every
/// state must be left sooner or later: to that vertex, or at the rate s. Then x is the expected
/// time in each state, given the inflow b. The same factors solve (sI - Q) x = b, for the expected
/// reward from each state, given the reward vector b.
///
/// Sources: Grassmann, Taksar and Heyman, "Regenerative analysis and steady state distributions for
/// Markov chains"; Duff and Reid, "The multifrontal solution of indefinite sparse symmetric linear
/// equations".
///
/// Error: a pivot is the sum of what still leaves its state, so nothing is subtracted. If b has no
/// negative entry, each entry of x has a small relative error, which the callers estimate.

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <ergatic/numeric/detail/graph/elimination_plan.hpp>
#include <ergatic/numeric/detail/linear/dense_product.hpp>
#include <ergatic/numeric/detail/linear/parallel.hpp>
#include <ergatic/numeric/detail/linear/vector_kernels.hpp>
#include <ergatic/numeric/detail/scalars/binary_scale.hpp>
#include <functional>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The triangular factors of sI - Q. `Number` is `T` or `wide<T>`.
template <class T, class Number = T>
class sparse_factors {
 public:
  sparse_factors(const sparse_rows<T>& rates, const elimination_plan& plan)
      : plan_(&plan), leak_(plan.order.size(), Number(0)), inverse_pivot_(leak_), local_(leak_) {
    std::vector<weighted_edge<T>> inward;
    for (node k = 0; k < plan.order.size(); ++k) {
      for (node e = rates.first[plan.order[k]]; e < rates.first[plan.order[k] + 1]; ++e) {
        const node j = plan.place[rates.target[e]];
        if (j == no_node || plan.part[j] != plan.part[k]) {
          leak_[k] += Number(rates.weight[e]);
          if (j != no_node) onward_.add(j, rates.weight[e]);
        } else if (j > k) {
          to_later_.add(j, rates.weight[e]);
        } else {
          inward.push_back({j, k, rates.weight[e]});
        }
      }
      onward_.end_row();
      to_later_.end_row();
    }
    from_later_ = compress(to_later_.size(), inward);
    offset_.push_back(0);
    for (const front& at : plan.fronts) {
      offset_.push_back(offset_.back() + at.pivots() * (at.width() + at.border.size()));
    }
    factors_.resize(offset_.back());
  }

  /// Eliminates, with `shift` added to each state's exit rate. `spend` is given each front's
  /// multiply-adds. False if a pivot is not positive.
  bool factor(const T& shift, const std::function<void(double)>& spend) {
    std::vector<std::vector<Number>> updates(plan_->fronts.size());
    std::vector<node> slot(inverse_pivot_.size());
    for (std::size_t f = 0; f < plan_->fronts.size(); ++f) {
      const front& at = plan_->fronts[f];
      const std::size_t width = at.width();
      spend(static_cast<double>(at.pivots() * width) * static_cast<double>(width));
      updates[f] = zeros(width * (width + 1));  // the last column is the leak
      const block<Number> rows{updates[f].data(), width + 1};
      assemble(at, shift, rows, slot, updates);
      if (!eliminate(at, rows)) return false;
      Number* kept = &factors_[offset_[f]];
      for (std::size_t k = 0; k < at.pivots(); ++k) {
        kept = std::copy(rows.row(k) + k + 1, rows.row(k) + width, kept);
        for (std::size_t i = k + 1; i < width; ++i) *kept++ = rows.row(i)[k];
      }
      if (at.border.empty()) recycle(updates[f]);
    }
    return true;
  }

  /// Turns what enters each state into the time spent there. Both are in the plan's order.
  void solve(std::vector<Number>& x) {
    const std::vector<front>& fronts = plan_->fronts;
    for (std::size_t begin = 0, f = 0; f < fronts.size(); ++f) {
      substitute_forward(f, x.data());
      if (f + 1 < fronts.size() && plan_->part[fronts[f].end] == plan_->part[fronts[f].begin])
        continue;
      for (std::size_t g = f + 1; g-- > begin;) substitute_back(g, x.data());
      for (node k = fronts[begin].begin; k < fronts[f].end; ++k) {
        for (node e = onward_.first[k]; e < onward_.first[k + 1]; ++e) {
          x[onward_.target[e]] += x[k] * Number(onward_.weight[e]);
        }
      }
      begin = f + 1;
    }
  }

  /// Turns each state's reward into what is earned from there on. Both are in the plan's order.
  void solve_backward(std::vector<Number>& x) {
    const std::vector<front>& fronts = plan_->fronts;
    for (std::size_t end = fronts.size(), f = end; f-- > 0;) {
      if (f > 0 && plan_->part[fronts[f - 1].begin] == plan_->part[fronts[f].begin]) continue;
      for (node k = fronts[f].begin; k < fronts[end - 1].end; ++k) {
        for (node e = onward_.first[k]; e < onward_.first[k + 1]; ++e) {
          x[k] += Number(onward_.weight[e]) * x[onward_.target[e]];
        }
      }
      for (std::size_t g = f; g < end; ++g) hand_on_rewards(g, x.data());
      for (std::size_t g = end; g-- > f;) collect_rewards(g, x.data());
      end = f;
    }
  }

 private:
  using front = elimination_plan::front;

  /// Fronts reuse one another's memory: fresh pages would cost as much as the arithmetic.
  std::vector<Number> zeros(std::size_t count) {
    auto& fitting = spare_[std::bit_width(count - 1)];
    std::vector<Number> found;
    if (!fitting.empty()) {
      found.swap(fitting.back());
      fitting.pop_back();
    }
    found.reserve(std::bit_ceil(count));
    found.assign(count, Number(0));
    return found;
  }

  void recycle(std::vector<Number>& used) {
    spare_[std::bit_width(used.size() - 1)].push_back(std::move(used));
  }

  /// Fills a front with its pivots' rates and with the update matrices of its children.
  void assemble(const front& at, const T& shift, block<Number> rows, std::vector<node>& slot,
                std::vector<std::vector<Number>>& updates) {
    node count = 0;
    for (node k = at.begin; k < at.end; ++k) slot[k] = count++;
    for (const node k : at.border) slot[k] = count++;
    for (node k = at.begin; k < at.end; ++k) {
      rows.row(slot[k])[count] += leak_[k] + Number(shift);
      for (node e = to_later_.first[k]; e < to_later_.first[k + 1]; ++e) {
        rows.row(slot[k])[slot[to_later_.target[e]]] += Number(to_later_.weight[e]);
      }
      for (node e = from_later_.first[k]; e < from_later_.first[k + 1]; ++e) {
        rows.row(slot[from_later_.target[e]])[slot[k]] += Number(from_later_.weight[e]);
      }
      for (node f = plan_->child[k]; f != no_node; f = plan_->fronts[f].sibling) {
        const front& child = plan_->fronts[f];
        columns_.clear();
        for (const node j : child.border) columns_.push_back(slot[j]);
        columns_.push_back(count);
        const auto rest = block<Number>{updates[f].data(), child.width() + 1}.from(child.pivots(),
                                                                                   child.pivots());
        for (std::size_t i = 0; i < child.border.size(); ++i) {
          Number* const row = rows.row(columns_[i]);
          for (std::size_t j = 0; j < columns_.size(); ++j) row[columns_[j]] += rest.row(i)[j];
        }
        recycle(updates[f]);
      }
    }
  }

  /// Leaves in each pivot's row the shares of what leaves it, and in its column the rates into it.
  /// The diagonal collects self-loops, which nothing reads.
  bool eliminate(const front& at, block<Number> rows) {
    constexpr std::size_t panel = 24;  // pivots that update the rest in one matrix product
    [[maybe_unused]] const without_denormals guard;
    const std::size_t width = at.width();
    const block<const Number> read{rows.data, rows.stride};
    for (std::size_t begin = 0; begin < at.pivots(); begin += panel) {
      const std::size_t end = std::min(begin + panel, at.pivots());
      for (std::size_t k = begin; k < end; ++k) {
        Number* row = rows.row(k);
        Number total(0);
        for (std::size_t j = k + 1; j <= width; ++j) total += row[j];
        if (!is_positive(total)) return false;
        const Number inverse = inverse_pivot_[at.begin + k] = Number(1) / total;
        for (std::size_t j = k + 1; j <= width; ++j) row[j] = row[j] * inverse;
        for (std::size_t i = k + 1; i < width; ++i) {
          if (is_zero(rows.row(i)[k])) continue;
          add_scaled(rows.row(i) + k + 1, rows.row(i)[k], row + k + 1,
                     (i < end ? width + 1 : end) - k - 1);
        }
      }
      add_product<Number>(read.from(end, begin), read.from(begin, end), rows.from(end, end),
                          width - end, end - begin, width + 1 - end);
    }
    return true;
  }

  void substitute_forward(std::size_t f, Number* x) {
    const front& at = plan_->fronts[f];
    const std::size_t width = at.width();
    if (width == 1) return;
    Number* const local = local_.data();
    for (std::size_t k = 0; k < width; ++k)
      local[k] = k < at.pivots() ? x[at.begin + k] : Number(0);
    const Number* shares = &factors_[offset_[f]];
    for (std::size_t k = 0; k < at.pivots(); shares += 2 * (width - ++k)) {
      add_scaled(local + k + 1, x[at.begin + k] = local[k], shares, width - k - 1);
    }
    for (std::size_t k = 0; k < at.border.size(); ++k) x[at.border[k]] += local[at.pivots() + k];
  }

  void substitute_back(std::size_t f, Number* x) {
    const front& at = plan_->fronts[f];
    const std::size_t width = at.width();
    Number* const local = local_.data();
    for (std::size_t k = 0; k < at.border.size(); ++k) local[at.pivots() + k] = x[at.border[k]];
    for (std::size_t k = at.pivots(); k-- > 0;) {
      const std::size_t later = width - k - 1;
      const Number* inflow = factors_.data() + offset_[f] + k * (2 * width - k - 1) + later;
      Number& time = x[at.begin + k];
      local[k] = time =
          (time + inner_product(inflow, local + k + 1, later)) * inverse_pivot_[at.begin + k];
    }
  }

  /// Leaves with each pivot what it earns before a later state is entered, and credits that to the
  /// later states that lead to it.
  void hand_on_rewards(std::size_t f, Number* x) {
    const front& at = plan_->fronts[f];
    const std::size_t width = at.width();
    Number* const local = local_.data();
    for (std::size_t k = 0; k < width; ++k)
      local[k] = k < at.pivots() ? x[at.begin + k] : Number(0);
    for (std::size_t k = 0; k < at.pivots(); ++k) {
      const std::size_t later = width - k - 1;
      const Number* inflow = factors_.data() + offset_[f] + k * (2 * width - k - 1) + later;
      x[at.begin + k] = local[k] * inverse_pivot_[at.begin + k];
      add_scaled(local + k + 1, x[at.begin + k], inflow, later);
    }
    for (std::size_t k = 0; k < at.border.size(); ++k) x[at.border[k]] += local[at.pivots() + k];
  }

  /// Adds to each pivot its shares of what the later states earn.
  void collect_rewards(std::size_t f, Number* x) {
    const front& at = plan_->fronts[f];
    const std::size_t width = at.width();
    Number* const local = local_.data();
    for (std::size_t k = 0; k < at.border.size(); ++k) local[at.pivots() + k] = x[at.border[k]];
    for (std::size_t k = at.pivots(); k-- > 0;) {
      const Number* shares = factors_.data() + offset_[f] + k * (2 * width - k - 1);
      local[k] = x[at.begin + k] += inner_product(shares, local + k + 1, width - k - 1);
    }
  }

  const elimination_plan* plan_;
  sparse_rows<T> to_later_;    // within a component
  sparse_rows<T> from_later_;  // likewise, by target
  sparse_rows<T> onward_;      // into other components
  std::vector<Number> leak_;   // the rate out of the component
  std::vector<Number> inverse_pivot_;
  std::vector<Number> local_;
  std::vector<node> columns_;
  std::array<std::vector<std::vector<Number>>, 64> spare_;  // by the logarithm of their size
  std::vector<std::size_t> offset_;
  std::vector<Number> factors_;  // for each pivot, the rest of its row and then of its column
};

}  // namespace ergatic::detail
