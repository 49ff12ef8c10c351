#pragma once

/// @file
/// One unit with the failure rate λ and the repair rate μ, which starts up:
///
///     U(t) = λ (1 - exp(-(λ + μ)t)) / (λ + μ)
///
/// U is its unavailability. See Barlow and Proschan, "Statistical Theory of Reliability and Life
/// Testing". The error is a count of the roundings.

#include <cmath>
#include <cstddef>
#include <ergatic/systems/detail/common/module.hpp>
#include <span>

namespace ergatic::detail::systems {

/// One unit with constant rates, in closed form. It has no `view::mean`: a diagram integrates it.
template <scalar T>
class unit_module final : public system_module<T> {
 public:
  unit_module(const T& failure_rate, const T& repair_rate)
      : failure_(failure_rate), repair_(repair_rate) {
    this->traits_ = {.fastest_rate = to_double(T(failure_ + repair_)),
                     .recovers = !is_zero(repair_)};
  }

  inexact_table<T> answer(const module_query<T>& asked, solve_context& context) const override {
    context.note({.method = solver_method::formula,
                  .work = work_per_time * static_cast<double>(asked.times.size())});
    inexact_table<T> out(asked.times.size(), first_role);
    for (std::size_t i = 0; i < out.rows(); ++i) {
      const std::span<inexact<T>> row = out[i];
      if (asked.how == view::long_run || asked.how == view::periodic) {
        write_limit(row);
      } else if constexpr (real_scalar<T>) {
        write_at(asked.times[i], asked.how == view::instant ? repair_ : T(0), row);
        if (asked.how == view::readiness) {
          const inexact<T> survives = row[up_column];
          write_limit(row);
          row[up_column] = row[up_column] * survives;
        }
      }
      row[flow_column] = asked.restoring ? row[down_column] * inexact<T>{repair_}
                                         : row[up_column] * inexact<T>{failure_};
    }
    return out;
  }

  inexact<T> mttf(solve_context& context) const override {
    return context.take(T(0) < failure_ ? T(T(1) / failure_) : infinite_time<T>(),
                        {.method = solver_method::formula, .relative_error = epsilon<T>()});
  }

  [[nodiscard]] ctmc<T> chain() const override {
    fail<invalid_argument>("a unit's chain is generated with its system's");
  }

 private:
  /// In multiply-adds: about one exponential.
  static constexpr double work_per_time = 20;
  /// The series goes on to this index even where x is 0, as its derivatives are not.
  static constexpr int least_terms = 4;
  /// In epsilons of the first term.
  static constexpr double negligible_term = 1.0 / 64;

  void write_limit(std::span<inexact<T>> row) const {
    const T total = failure_ + repair_;
    const bool moves = T(0) < total;
    row[up_column] = inexact<T>::within(moves ? T(repair_ / total) : T(1), 2 * epsilon<T>());
    row[down_column] = inexact<T>::within(moves ? T(failure_ / total) : T(0), 2 * epsilon<T>());
    take_larger_from_smaller(row);
  }

  /// With x = (λ + μ)t and s = t(1 - exp(-x)) / x, a unit is down with the probability λs and up
  /// with exp(-x) + μs. For a small x the series of s has no negative term.
  void write_at(const T& time, const T& repair,
                std::span<inexact<T>> row) const requires real_scalar<T> {
    using std::exp;
    const T x = (failure_ + repair) * time;
    const T decay = is_finite(x) ? T(exp(T(-x))) : T(0);
    T span(0);
    if (x < T(1)) {
      int k = 1;
      for (T term(1); k < least_terms || to_double(term) > negligible_term * epsilon<T>();
           term *= x / T(++k))
        span += term;
      span *= time * decay;
    } else {
      span = (T(1) - decay) / (failure_ + repair);
    }
    const bool underflows = decay < smallest_accurate<T>();
    const auto inexact_span = inexact<T>::within(span, 6 * epsilon<T>());
    row[down_column] = inexact<T>{failure_} * inexact_span;
    row[up_column] = inexact<T>::within(decay, underflows ? 1 : (2 + to_double(x)) * epsilon<T>()) +
                     inexact<T>{repair} * inexact_span;
    take_larger_from_smaller(row);
  }

  /// The complement of less than a half loses no digit, and has the accurate derivative.
  static void take_larger_from_smaller(std::span<inexact<T>> row) {
    const bool mostly_up = row[down_column].value < row[up_column].value;
    const inexact<T> smaller = row[mostly_up ? down_column : up_column];
    inexact<T>& larger = row[mostly_up ? up_column : down_column];
    larger = inexact<T>::within(T(T(1) - smaller.value), epsilon<T>() / 2);
    larger.error += smaller.error;
  }

  T failure_;
  T repair_;
};

/// One unit that is down with a fixed probability, and never changes.
template <scalar T>
class fixed_module final : public system_module<T> {
 public:
  explicit fixed_module(const T& probability) : probability_(probability) {
    this->traits_.recovers = false;
  }

  inexact_table<T> answer(const module_query<T>& asked, solve_context& context) const override {
    context.note({.method = solver_method::formula});
    inexact_table<T> out(asked.times.size(), first_role);
    for (std::size_t i = 0; i < out.rows(); ++i) {
      out[i][up_column] = inexact<T>::within(T(T(1) - probability_), epsilon<T>() / 2);
      out[i][down_column] = {probability_};
    }
    return out;
  }

  inexact<T> mttf(solve_context& context) const override {
    return context.take(probability_ < T(1) ? infinite_time<T>() : T(0),
                        {.method = solver_method::formula});
  }

  [[nodiscard]] ctmc<T> chain() const override {
    fail<invalid_argument>("a unit's chain is generated with its system's");
  }

 private:
  T probability_;
};

}  // namespace ergatic::detail::systems
