#pragma once

/// @file
/// One independent unit whose life or repair time has any law, as a module. With repair it is an
/// `alternating_renewal`, and without it its law gives every answer. Both are solved in `double`.

#include <algorithm>
#include <boost/math/distributions/exponential.hpp>
#include <concepts>
#include <cstddef>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/model/detail/periods.hpp>
#include <ergatic/systems/detail/common/model_module.hpp>
#include <ergatic/systems/renewal.hpp>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

using law_pointer = std::shared_ptr<const duration_law<double>>;

/// Makes the module of a life, or else a failure rate, and of a repair time, or else a repair rate.
template <scalar T>
using life_solver = module_pointer<T> (*)(law_pointer, const T&, law_pointer, const T&);

/// A unit that is never repaired. It has no `view::mean`: a diagram integrates it.
template <std::same_as<double> T>
class single_life_module final : public system_module<T> {
 public:
  explicit single_life_module(const duration_law<T>& life)
      : unit_(life, {"repair time", fixed_time<T>{}}) {
    this->traits_ = {.fastest_rate = std::numeric_limits<double>::infinity(),
                     .solves = 1,
                     .recovers = false,
                     .has_chain = false};
    for (const T corner : {life.lowest, life.highest}) {
      if (corner > 0 && is_finite(corner)) this->traits_.boundaries.add({corner, T(0)});
    }
  }

  inexact_table<T> answer(const module_query<T>& asked, solve_context& context) const override {
    constexpr double density_roundings = 1000;
    inexact_table<T> out(asked.times.size(), first_role);
    context.note({.method = solver_method::formula});
    const bool has_ended = asked.how != view::instant && asked.how != view::survival;
    const duration_law<T>& life = unit_.up_law();
    for (std::size_t i = 0; i < out.rows(); ++i) {
      const T time = has_ended ? std::numeric_limits<T>::infinity() : asked.times[i];
      for (const side wanted : {side::up, side::down}) {
        const result<T> found = measure_solver<alternating_renewal<T>>::tail(life, wanted, time);
        out[i][wanted == side::up ? up_column : down_column] =
            inexact<T>::within(found.value, time > life.lowest && time < life.highest
                                                ? std::min(1.0, found.report.relative_error)
                                                : 0);
      }
      if (asked.flow && !asked.restoring)
        out[i][flow_column] =
            inexact<T>::within(time == life.lowest ? life.start.value() : life.density(time),
                               density_roundings * epsilon<T>());
    }
    return out;
  }

  inexact<T> mttf(solve_context& context) const override {
    const result<T> found = measure_solver<alternating_renewal<T>>::mttf(unit_, context.options);
    return context.take(found.value, found.report);
  }

  [[nodiscard]] ctmc<T> chain() const override {
    fail<invalid_argument>("a life with any law is not a chain with constant rates");
  }

 private:
  alternating_renewal<T> unit_;
};

/// A module over `double` in a system over another scalar. It has no derivatives.
template <real_scalar T>
class converted_module final : public system_module<T> {
 public:
  explicit converted_module(module_pointer<double> source) : source_(std::move(source)) {
    const module_traits<double>& given = source_->traits();
    this->traits_ = {.fastest_rate = given.fastest_rate,
                     .solves = given.solves,
                     .recovers = given.recovers,
                     .has_chain = false};
  }

  inexact_table<T> answer(const module_query<T>& asked, solve_context& context) const override {
    std::vector<double> times;
    times.reserve(asked.times.size());
    for (const T& time : asked.times) times.push_back(constant(time));
    solve_context own = context_of(context);
    const inexact_table<double> found = source_->answer(
        {asked.how, times, asked.up, asked.down, asked.flow, false, asked.restoring}, own);
    context.note(own.report);
    inexact_table<T> out(times.size(), first_role);
    for (std::size_t i = 0; i < times.size(); ++i) {
      for (std::size_t k = 0; k < first_role; ++k) out[i][k] = converted(found[i][k]);
    }
    return out;
  }

  inexact<T> mttf(solve_context& context) const override {
    solve_context own = context_of(context);
    inexact<T> found = converted(source_->mttf(own));
    context.note(own.report);
    return found;
  }

  [[nodiscard]] ctmc<T> chain() const override {
    fail<invalid_argument>("a life with any law is not a chain with constant rates");
  }

  /// @throws invalid_model if `x` has a derivative.
  static double constant(const T& x) {
    if (!is_zero(T(x - primal(x))))
      fail<invalid_model>(
          "a component with a life or a repair_time has no derivative by its own parameters, or by "
          "time");
    return to_double(x);
  }

 private:
  static solve_context context_of(const solve_context& outer) {
    constexpr double finest_tolerance = 1e-11;  // of the renewal equation, with a margin
    solve_context own{outer.options};
    own.options.tolerance = std::max(tolerance_of<T>(outer.options), finest_tolerance);
    return own;
  }

  static inexact<T> converted(const inexact<double>& x) {
    return inexact<T>::within(scalar_from<T>(x.value), x.relative_error());
  }

  module_pointer<double> source_;
};

/// `repair` is null for none.
template <std::same_as<double> T>
module_pointer<T> module_of_laws(const law_pointer& life, const law_pointer& repair) {
  if (!repair) return std::make_shared<const single_life_module<T>>(*life);
  return module_maker<alternating_renewal<T>>::make({*life, *repair});
}
ERGATIC_DETAIL_COMPILED(module_of_laws<double>);

/// Null for a rate of 0.
template <std::same_as<double> T>
law_pointer exponential_law(T rate) {
  if (rate == 0) return nullptr;
  return std::make_shared<const duration_law<T>>("time",
                                                 boost::math::exponential_distribution<T>(rate));
}
ERGATIC_DETAIL_COMPILED(exponential_law<double>);

template <scalar T>
module_pointer<T> module_of_lives(law_pointer life, const T& failure_rate, law_pointer repair,
                                  const T& repair_rate) {
  if constexpr (real_scalar<T>) {
    if (!life) life = exponential_law<double>(converted_module<T>::constant(failure_rate));
    if (!repair) repair = exponential_law<double>(converted_module<T>::constant(repair_rate));
    if constexpr (std::same_as<T, double>) {
      return module_of_laws<double>(life, repair);
    } else {
      return std::make_shared<const converted_module<T>>(module_of_laws<double>(life, repair));
    }
  } else {
    fail<invalid_argument>("a life or a repair_time with any law has no exact rational answer");
  }
}

}  // namespace ergatic::detail::systems
