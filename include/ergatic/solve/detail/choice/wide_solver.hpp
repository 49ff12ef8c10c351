#pragma once

/// @file
/// The scalar for derivatives that `long double` cannot resolve, and the few solvers that it gets.

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <ergatic/solve/detail/choice/cost_model.hpp>
#include <ergatic/solve/detail/choice/ctmc_solver.hpp>
#include <ergatic/solve/detail/choice/sparse_solver.hpp>
#include <limits>
#include <span>

namespace ergatic::detail {

/// An exponent range of its own keeps `wide_float` apart from the types that users have.
inline constexpr int wide_exponent = 1'000'000'007;

template <unsigned Digits>
using wide_float = boost::multiprecision::number<
    boost::multiprecision::cpp_bin_float<Digits, boost::multiprecision::digit_base_10, void, int,
                                         -wide_exponent, wide_exponent>,
    boost::multiprecision::et_off>;

template <class T>
concept wide_autodiff = scalar<T> && autodiff_scalar<T> &&
    (std::numeric_limits<typename autodiff_traits<T>::root_type>::max_exponent == wide_exponent);

/// Direct methods only. Iterating to a hundred digits would take too long to be worth compiling.
template <wide_autodiff T>
struct chain_solver<ctmc<T>> {
  using dense = dense_solver<T, dynamic_size>;

  static void expectation(const ctmc<T>& model, const question<T>& asked, std::span<const T> times,
                          std::span<result<T>> out, const solver_options& options) {
    require_small(model, options);
    dense::expectation(model, asked, times, out, options);
  }

  static void distribution(const ctmc<T>& model, bool mean, std::span<const T> times,
                           std::span<solution<T>> out, const solver_options& options) {
    require_small(model, options);
    dense::distribution(model, mean, times, out, options);
  }

  static result<T> long_run_expectation(const ctmc<T>& model, std::span<const T> rewards,
                                        const solver_options& options) {
    return sparse_long_run_expectation(model, rewards, eliminating(options));
  }

  static solution<T> limit(const ctmc<T>& model, const solver_options& options) {
    return sparse_long_run_distribution(model, false, false, eliminating(options));
  }

  static result<T> mttf(const ctmc<T>& model, const solver_options& options) {
    return sparse_mean_time(model, true, eliminating(options));
  }

  static solution<T> absorption(const ctmc<T>& model, bool until_failure,
                                const solver_options& options) {
    return sparse_long_run_distribution(model, true, until_failure, eliminating(options));
  }

  static vector_of<T> failure_rates(const ctmc<T>& model) { return dense::failure_rates(model); }

 private:
  static solver_options eliminating(solver_options options) {
    options.method = solver_method::elimination;
    return options;
  }

  /// Gives up before the matrix is allocated if not even a few products of it are affordable.
  static void require_small(const ctmc<T>& model, const solver_options& options) {
    const work_meter meter(options);
    if (!cost_model::affords_exponential(static_cast<double>(model.size()), meter))
      meter.give_up(solver_method::matrix_exponential, 1);
  }
};

}  // namespace ergatic::detail
