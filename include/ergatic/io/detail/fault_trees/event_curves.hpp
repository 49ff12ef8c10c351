#pragma once

/// @file
/// Basic events whose probability is a formula of the time, as modules of a system.

#include <cmath>
#include <cstddef>
#include <ergatic/systems/detail/modules/module_integrals.hpp>
#include <ergatic/systems/detail/modules/unit_module.hpp>
#include <functional>
#include <limits>
#include <string>
#include <utility>

namespace ergatic::detail::systems {

/// A life without repair, with U(t) = 1 - exp(-H) and H = ((t - shift) / scale)^shape. That is a
/// unit with the failure rate H at the time 1. The error is a count of the roundings.
template <real_scalar T>
class weibull_event final : public system_module<T> {
 public:
  weibull_event(const T& scale, const T& shape, const T& shift)
      : scale_(scale), shape_(shape), shift_(shift) {
    this->traits_.fastest_rate = std::numeric_limits<double>::infinity();
    this->traits_.recovers = this->traits_.has_chain = false;
    if (T(0) < shift) this->traits_.boundaries.add({shift, T(0)});
  }

  inexact_table<T> answer(const module_query<T>& asked, solve_context& context) const override {
    inexact_table<T> out(asked.times.size(), first_role);
    for (std::size_t i = 0; i < out.rows(); ++i) {
      if (asked.how != view::instant && asked.how != view::survival) {
        out[i][down_column] = {T(1)};
      } else if (!(shift_ < asked.times[i])) {
        out[i][up_column] = {T(1)};
        if (asked.times[i] == T(0) && shift_ == T(0)) out[i][flow_column] = {first_hazard()};
      } else {
        write_at(T(asked.times[i] - shift_), out[i], context);
      }
      if (asked.restoring) out[i][flow_column] = {};
    }
    return out;
  }

  inexact<T> mttf(solve_context& context) const override {
    return mttf_by_quadrature(*this, context);
  }

  [[nodiscard]] ctmc<T> chain() const override {
    fail<invalid_argument>("a Weibull event is not a chain with constant rates");
  }

 private:
  /// The logarithm of a cumulative hazard past which no scalar tells the reliability from 0.
  static constexpr int last_log_hazard = 50;

  [[nodiscard]] T first_hazard() const {
    if (shape_ < T(1)) return T(std::numeric_limits<T>::infinity());
    return T(1) < shape_ ? T(0) : T(T(1) / scale_);
  }

  void write_at(const T& age, std::span<inexact<T>> row, solve_context& context) const {
    using std::exp;
    using std::log;
    const T exponent = std::min(T(shape_ * log(T(age / scale_))), T(last_log_hazard));
    const T hazard = exp(exponent);
    const T one(1);
    const inexact_table<T> unit =
        unit_module<T>(hazard, T(0)).answer({view::instant, {&one, 1}, true, true}, context);
    const double error = (2 + 2 * std::abs(to_double(exponent)) + to_double(shape_)) * epsilon<T>();
    row[down_column] = unit[0][down_column] * inexact<T>::within(one, error);
    row[up_column] = unit[0][up_column] * inexact<T>::within(one, error * to_double(hazard));
    row[flow_column] = row[up_column] * inexact<T>::within(T(shape_ * hazard / age), 2 * error);
  }

  T scale_;
  T shape_;
  T shift_;
};

/// An event of which only the probability at each time is known. That says nothing of when it
/// begins and ends, so it has no reliability and no intensity.
template <real_scalar T>
class curve_event final : public system_module<T> {
 public:
  curve_event(std::string name, std::function<T(const T&)> probability)
      : name_(std::move(name)), probability_(std::move(probability)) {
    this->traits_.fastest_rate = std::numeric_limits<double>::infinity();
    this->traits_.has_chain = false;
  }

  inexact_table<T> answer(const module_query<T>& asked, solve_context& context) const override {
    if (asked.how != view::instant || asked.flow) refuse();
    context.note({.method = solver_method::formula, .kind = error_kind::estimate});
    inexact_table<T> out(asked.times.size(), first_role);
    for (std::size_t i = 0; i < out.rows(); ++i) {
      const T down = probability_(asked.times[i]);
      if (!is_finite_non_negative(down) || T(1) < down) {
        fail<invalid_model>("the probability of '", name_, "' must be from 0 to 1, but is ", down,
                            " at time ", asked.times[i]);
      }
      out[i][down_column] = inexact<T>::within(down, roundings * epsilon<T>());
      out[i][up_column] = {T(T(1) - down), out[i][down_column].error};
    }
    return out;
  }

  inexact<T> mttf(solve_context& /*context*/) const override { refuse(); }
  [[nodiscard]] ctmc<T> chain() const override { refuse(); }

 private:
  /// What a formula is taken to lose, in epsilons.
  static constexpr double roundings = 64;

  [[noreturn]] void refuse() const {
    fail<invalid_argument>("the event '", name_,
                           "' gives only its probability at each time, so ask ",
                           "for unavailability or mean_unavailability at a time");
  }

  std::string name_;
  std::function<T(const T&)> probability_;
};

}  // namespace ergatic::detail::systems
