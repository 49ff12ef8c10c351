#pragma once

#include <concepts>
#include <ergatic/systems/detail/lives/life_module.hpp>
#include <ergatic/systems/duration_law.hpp>
#include <memory>
#include <utility>

namespace ergatic {

/// A life or a repair time with any law: a Boost.Math distribution over `double`, a `named_law` or
/// a `fixed_time`. Copies share the law. It is empty by default. `T` is the scalar of the system.
template <scalar T = double>
class random_time {
 public:
  random_time() noexcept
      : law_(nullptr) {}  // not defaulted: g++ 12 then crashes on an aggregate that holds one

  /// @throws invalid_model as `alternating_renewal` does.
  template <time_distribution Law>
  requires std::same_as<typename Law::value_type, double> random_time(const Law& law)
      : random_time(std::make_shared<const detail::duration_law<double>>("time", law)) {}

  /// @throws invalid_model if it is negative or not finite.
  random_time(fixed_time<double> time)
      : random_time(std::make_shared<const detail::duration_law<double>>("time", time)) {}

  /// Whether it holds a law.
  explicit operator bool() const { return law_ != nullptr; }

  /// The mean of the law; 0 if it is empty.
  [[nodiscard]] double mean() const { return law_ ? law_->average : 0; }

  /// @cond
  /// The solver comes with the law, so that a program without one does not compile it.
  explicit random_time(detail::systems::law_pointer law)
      : law_(std::move(law)), solver_(&detail::systems::module_of_lives<T>) {}

  [[nodiscard]] const detail::duration_law<double>& law() const { return *law_; }
  [[nodiscard]] const detail::systems::law_pointer& shared_law() const { return law_; }
  [[nodiscard]] detail::systems::life_solver<T> solver() const { return solver_; }
  /// @endcond

 private:
  detail::systems::law_pointer law_;
  detail::systems::life_solver<T> solver_ = nullptr;
};

}  // namespace ergatic
