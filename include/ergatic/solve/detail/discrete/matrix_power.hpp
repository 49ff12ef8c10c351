#pragma once

/// @file
/// The distribution p P^n of a discrete-time chain after n steps, or its mean over the steps
/// before. P is the transition matrix and p the initial distribution. It is found by squaring the
/// matrix, or by stepping a vector.
///
/// Source: the binary method of Knuth, "The Art of Computer Programming", volume 2.
///
/// Error: neither way subtracts. Stepping has a bound on the rounding of each step. Squaring rounds
/// as the matrix exponential does, and comes with a bound on its loss to underflow.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <ergatic/numeric/detail/linear/dense_product.hpp>
#include <ergatic/numeric/detail/linear/vector_kernels.hpp>
#include <ergatic/numeric/detail/scalars/binary_scale.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/dense/dense_chain.hpp>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// For each power of two, the counts that have that binary digit.
template <real_scalar T>
std::vector<std::vector<std::size_t>> counts_by_digit(std::span<const T> counts) {
  using root = typename autodiff_traits<T>::root_type;
  std::vector<std::vector<std::size_t>> with_digit;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    for (root rest = primal(counts[i]); root(0) < rest;) {
      const int power = binary_exponent(rest) - 1;
      with_digit.resize(std::max(with_digit.size(), static_cast<std::size_t>(power) + 1));
      with_digit[static_cast<std::size_t>(power)].push_back(i);
      rest -= scale_by_power_of_two(root(1), power);
    }
  }
  return with_digit;
}

/// Whether a product of two of these entries can underflow.
template <real_scalar T>
bool may_underflow(const std::vector<T>& entries) {
  return std::any_of(entries.begin(), entries.end(),
                     [](const T& entry) { return T(0) < entry && !is_above_underflow(entry); });
}

/// Calls `take(i, distribution, squarings, lost)` for each count, where `lost` bounds what
/// underflow took from the distribution. The chain holds its self-loops too.
/// Normalising the rows after a squaring keeps rounding from doubling with the count.
template <real_scalar T, class Consumer>
void powers_by_squaring(const sparse_chain<T>& chain, std::span<const T> counts, bool mean,
                        work_meter& meter, Consumer&& take) {
  const std::size_t size = chain.initial.size();
  const auto with_digit = counts_by_digit(counts);
  std::vector<T> power = to_dense(chain.rates, chain.initial).rates;
  std::vector<T> spare(power.size());
  std::vector<T> share = chain.initial;  // the mean over the steps of the present power
  std::vector<T> next(size);
  T lost(0);
  // A mean is carried as a sum, which is empty until the first digit.
  std::vector<std::vector<T>> rows(counts.size(), mean ? std::vector<T>(size, T(0)) : share);
  for (std::size_t digit = 0; digit < with_digit.size(); ++digit) {
    const auto n = static_cast<double>(size);
    meter.spend(n * n * (n + static_cast<double>(with_digit[digit].size())) * dense_work<T>,
                solver_method::matrix_power,
                static_cast<double>(digit) / static_cast<double>(with_digit.size()));
    if (digit > 0) {
      lost += lost;
      if (may_underflow(power)) lost += T(n * n) * T(std::numeric_limits<T>::denorm_min());
      multiply<dynamic_size>(share.data(), power.data(), next.data(), 1, size);
      for (std::size_t j = 0; j < size; ++j) share[j] += next[j];
      normalise(share.data(), size);
      multiply<dynamic_size>(power.data(), power.data(), spare.data(), size, size);
      std::swap(power, spare);
      normalise_rows<dynamic_size>(power.data(), size, size);
    }
    const T steps = scale_by_power_of_two(T(1), static_cast<int>(digit));
    for (const std::size_t i : with_digit[digit]) {
      multiply<dynamic_size>(rows[i].data(), power.data(), next.data(), 1, size);
      std::swap(rows[i], next);
      for (std::size_t j = 0; mean && j < size; ++j) rows[i][j] += share[j] * (steps / counts[i]);
    }
  }
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] == T(0)) rows[i] = chain.initial;
    normalise(rows[i].data(), size);
    take(i, rows[i], static_cast<int>(with_digit.size()), T(lost + lost));
  }
}

/// Takes a distribution through the steps of a sparse chain one by one.
template <real_scalar T>
class step_walker {
 public:
  explicit step_walker(const sparse_chain<T>& chain)
      : inflow_(transpose(chain.rates)),
        now_(chain.initial),
        next_(now_),
        visits_(now_.size(), T(0)) {
    node widest = 1;
    for (node j = 0; j < inflow_.size(); ++j) {
      widest = std::max(widest, inflow_.first[j + 1] - inflow_.first[j]);
    }
    const double additions =
        widest <= max_run ? widest : max_run + std::ceil(std::log2(1.0 * widest / max_run));
    step_error_ = epsilon<T>() * (additions + 2) / 2;
  }

  [[nodiscard]] const std::vector<T>& now() const { return now_; }
  /// The sum of the distributions before the present one.
  [[nodiscard]] const std::vector<T>& visits() const { return visits_; }
  /// A bound on the relative error that one step adds to an entry.
  [[nodiscard]] double step_error() const { return step_error_; }

  void step() {
    for (node j = 0; j < inflow_.size(); ++j) {
      visits_[j] += now_[j];
      const T sum = gather(inflow_.first[j], inflow_.first[j + 1]);
      // Subnormal numbers are slow, and the least of them never decays.
      next_[j] = T(0) < sum && sum < T(std::numeric_limits<T>::min()) ? T(0) : sum;
    }
    std::swap(now_, next_);
  }

  /// The largest relative distance of an entry from the limit. No later step is further away.
  [[nodiscard]] double distance_from(const vector_of<T>& limit) const {
    double distance = 0;
    for (node j = 0; j < now_.size(); ++j) {
      if (now_[j] == limit[j] || T(now_[j] + limit[j]) < smallest_accurate<T>()) continue;
      if (limit[j] == T(0)) return 1;
      distance = std::max(distance, std::abs(to_double(T((now_[j] - limit[j]) / limit[j]))));
    }
    return distance;
  }

 private:
  static constexpr node max_run = 8;  // the most terms that are summed one after another

  /// Pairwise, so that a state with a million predecessors rounds like one with 25.
  [[nodiscard]] T gather(node first, node last) const {
    if (last - first > max_run) {
      const node middle = first + (last - first) / 2;
      return gather(first, middle) + gather(middle, last);
    }
    T sum(0);
    for (node e = first; e < last; ++e) sum += now_[inflow_.target[e]] * inflow_.weight[e];
    return sum;
  }

  sparse_rows<T> inflow_;
  std::vector<T> now_;
  std::vector<T> next_;
  std::vector<T> visits_;
  double step_error_ = 0;
};

}  // namespace ergatic::detail
