#pragma once

/// @file
/// The matrices of a phase that is crossed many times, from one start or from many:
///
///     E(d) = exp(Qd)        M(d) = (1/d) ∫ exp(Qs) ds  over [0, d]
///
/// Q is the phase's generator and d its duration. A crossing is then the product of a vector with
/// each. scaling_and_squaring.hpp has the method for E, and M(2h) = (M(h) + E(h) M(h)) / 2.
///
/// Error: rows are normalised, so the error of E acts as a change of the rates, which is the same
/// at every crossing. It grows with the changes of state behind a value, as `exponential_error`
/// estimates, and not with the number of crossings. Only the roundings of the products add up.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/numeric/detail/statistics/poisson.hpp>
#include <ergatic/solve/detail/common/sparse_task.hpp>
#include <ergatic/solve/detail/dense/dense_solver.hpp>
#include <ergatic/systems/detail/common/module.hpp>
#include <ergatic/systems/phased_ctmc.hpp>
#include <map>
#include <memory>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// The error of a phase's matrices is that of a probability of 2 to the minus this. That of a
/// smaller value is greater, in proportion to its exponent.
inline constexpr int halvings_in_phase_error = 64;

template <real_scalar T>
class phase_matrices {
 public:
  /// M is made only `with_mean`. The duration must take at most `max_squarings`.
  phase_matrices(const stage<T>& phase, bool with_mean, work_meter& meter)
      : size_(phase.chain.rows().size()) {
    const dense_chain<T, dynamic_size> dense = dense_chain_of(phase.chain, false);
    scaling_and_squaring<T, dynamic_size> squaring(dense);
    const int squarings = squaring.halvings(phase.duration);
    meter.spend(taylor_products * squaring.product_work(), solver_method::matrix_exponential, 0);
    squaring.start(phase.duration, false, squarings);
    if (with_mean) {
      mean_ = first_mean(phase.chain.rows(), squaring.rate(),
                         squaring.expected_jumps(phase.duration, squarings));
    }
    std::vector<T> later = mean_;
    for (int k = 0; k < squarings; ++k) {
      meter.spend((with_mean ? 2 : 1) * squaring.product_work(), solver_method::matrix_exponential,
                  double(k) / squarings);
      if (with_mean) {
        squaring.advance(mean_.data(), later.data(), size_);
        add_scaled(mean_.data(), T(1), later.data(), mean_.size());
        squaring.normalise(mean_.data(), size_);
      }
      squaring.double_step();
    }
    end_ = squaring.step();
    error_ =
        exponential_error(scale_by_power_of_two(T(1), -halvings_in_phase_error), size_, squarings);
  }

  /// The distribution at the end of the phase, and its mean over the phase.
  [[nodiscard]] vector_of<T> end(const vector_of<T>& start) const { return times(start, end_); }
  [[nodiscard]] vector_of<T> mean(const vector_of<T>& start) const { return times(start, mean_); }
  [[nodiscard]] double error() const { return error_; }

 private:
  /// M over a step with x ≤ 1 expected jumps at the rate q: Σ cⱼ Pʲ with its rows normalised, where
  /// P = I + Q/q and cⱼ is the sum of xᵏ / (k + 1)! from k = j on.
  [[nodiscard]] std::vector<T> first_mean(const sparse_rows<T>& rates, const T& q,
                                          const T& x) const {
    std::vector<T> terms{T(1)};
    for (int k = 1; k <= static_cast<int>(taylor_degree<T>()); ++k)
      terms.push_back(terms.back() * x / T(k + 1));
    std::vector<T> sum(size_ * size_, T(0));
    std::vector<T> next = sum;
    T coefficient(0);
    for (auto term = terms.rbegin(); term != terms.rend(); ++term) {
      coefficient += *term;
      std::fill(next.begin(), next.end(), T(0));
      for (node i = 0; i < size_; ++i) {
        T* row = &next[i * size_];
        row[i] = coefficient;
        add_scaled(row, T((q - rates.row_sum(i)) / q), &sum[i * size_], size_);
        for (node e = rates.first[i]; e < rates.first[i + 1]; ++e)
          add_scaled(row, T(rates.weight[e] / q), &sum[rates.target[e] * size_], size_);
      }
      sum.swap(next);
    }
    normalise_rows<dynamic_size>(sum.data(), size_, size_);
    return sum;
  }

  [[nodiscard]] vector_of<T> times(const vector_of<T>& start, const std::vector<T>& matrix) const {
    vector_of<T> product = zeros<T>(start.size());
    for (node i = 0; i < size_; ++i) {
      if (!is_zero(start[i])) add_scaled(product.data(), start[i], &matrix[i * size_], size_);
    }
    normalise(product.data(), size_);
    return product;
  }

  std::size_t size_;
  std::vector<T> end_;
  std::vector<T> mean_;
  double error_ = 0;
};

/// The matrices of those phases for which they take less work than a solve at each crossing. Phases
/// with the same rates and duration share theirs.
template <real_scalar T>
class phase_matrix_store {
 public:
  /// `stages` must outlive it.
  phase_matrix_store(const std::vector<stage<T>>& stages, bool with_mean)
      : stages_(&stages), with_mean_(with_mean) {
    std::map<std::pair<const void*, double>, std::size_t> known;
    for (std::size_t index = 0; index < stages.size(); ++index) {
      const stage<T>& one = stages[index];
      std::size_t& place =
          known.try_emplace({&one.chain.rows(), to_double(one.duration)}, kinds_.size())
              .first->second;
      if (place < kinds_.size() && !is_zero(T(one.duration - stages[kinds_[place].first].duration)))
        place = kinds_.size();
      if (place == kinds_.size()) kinds_.push_back({index});
      ++kinds_[place].count;
      kind_of_.push_back(place);
    }
  }

  /// Says that all phases are about to be crossed so many times.
  void expect(double cycles) {
    for (kind& one : kinds_) {
      const stage<T>& phase = (*stages_)[one.first];
      const double entries = std::pow(phase.chain.rows().size(), 2);
      if (one.pays || entries_ + entries > most_entries) continue;
      one.pays = pays(phase, cycles * one.count);
      if (one.pays) entries_ += entries;
    }
  }

  /// Null if the phase is better solved.
  const phase_matrices<T>* find(std::size_t index, work_meter& meter) {
    kind& one = kinds_[kind_of_[index]];
    if (one.pays && !one.made)
      one.made = std::make_unique<phase_matrices<T>>((*stages_)[index], with_mean_, meter);
    return one.made.get();
  }

 private:
  /// In all matrices E together: with M, 160 MB of `double`.
  static constexpr double most_entries = 1e7;

  struct kind {
    std::size_t first;  ///< A phase of this kind.
    double count = 0;
    bool pays = false;
    std::unique_ptr<phase_matrices<T>> made{};
  };

  /// The solve that it is compared with is uniformization; an exponential would cost more.
  [[nodiscard]] bool pays(const stage<T>& phase, double crossings) const {
    const double states = phase.chain.rows().size();
    const double jumps = fastest_exit(phase.chain) * to_double(phase.duration);
    const double squarings = std::log2(jumps + states) + 1;
    if (crossings <= 1 || !(T(0) < phase.duration) || !(squarings < max_squarings<T> - 1))
      return false;
    const double product = states * states * dense_work<T>;
    return product * (states * (taylor_products + squarings) + crossings) <
           crossings * poisson_right_end(jumps, negligible) * sweep_work(phase.chain.rows());
  }

  const std::vector<stage<T>>* stages_;
  bool with_mean_;
  std::vector<kind> kinds_;
  std::vector<std::size_t> kind_of_;
  double entries_ = 0;
};

}  // namespace ergatic::detail::systems
