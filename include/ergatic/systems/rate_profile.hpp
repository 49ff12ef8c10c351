#pragma once

#include <concepts>
#include <ergatic/model/rate_function.hpp>
#include <ergatic/systems/detail/varying/varying_module.hpp>
#include <utility>

namespace ergatic {

/// A function of time by which a component's rate is multiplied: wear, a season, a shift. It is
/// made from any callable, a `piecewise_rate` or a `periodic_rate`, and is empty by default.
/// Components are alike only if their profiles are copies of one `rate_function`.
template <scalar T = double>
class rate_profile {
 public:
  rate_profile() noexcept
      : factor_(1) {}  // not defaulted: g++ 12 then crashes on an aggregate that holds one

  /// @throws invalid_argument for an empty `std::function`.
  template <class Function>
  requires std::same_as<Function, rate_function<T>> || function_of_time<Function, T> rate_profile(
      Function factor)
      : factor_(std::move(factor)), solver_(&detail::systems::module_of_varying_chain<T>) {}

  /// Whether it holds a function.
  explicit operator bool() const { return solver_ != nullptr; }

  /// The factor at each time; 1 if it is empty.
  [[nodiscard]] const rate_function<T>& factor() const { return factor_; }

  /// @cond
  /// The solver comes with the profile, so that a program without one does not compile it.
  [[nodiscard]] detail::systems::varying_solver<T> solver() const { return solver_; }

  [[nodiscard]] bool is_same_as(const rate_profile& other) const {
    return factor_.shape() == other.factor_.shape() &&
           detail::is_zero(T(factor_.factor() - other.factor_.factor()));
  }
  /// @endcond

 private:
  rate_function<T> factor_;
  detail::systems::varying_solver<T> solver_ = nullptr;
};

}  // namespace ergatic
