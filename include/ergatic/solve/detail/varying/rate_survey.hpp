#pragma once

/// @file
/// Finds where a chain's rates jump or bend, so that no step of a solver passes over such a place.

#include <algorithm>
#include <cstddef>
#include <ergatic/model/detail/varying_rates.hpp>
#include <ergatic/numeric/detail/quadrature/smooth_pieces.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// `T` without derivatives.
template <scalar T>
using primal_of = typename autodiff_traits<T>::root_type;

/// The smooth pieces of each function of a chain, from 0 to `horizon`. `earliest` is the first
/// positive time of interest.
/// @throws invalid_model for a bad rate; convergence_error for one that is too rough.
template <real_scalar T>
std::vector<std::vector<smooth_piece<primal_of<T>>>> survey_rates(
    const varying_rates<T>& rates, const primal_of<T>& earliest, const primal_of<T>& horizon,
    double tolerance, const solver_options& options = {}) {
  using R = primal_of<T>;
  std::vector<R> edges{R(0)};
  for (const T& time : rates.breakpoints_until(T(horizon))) edges.push_back(primal(time));
  edges.push_back(horizon);
  // Evaluations of a rate: those that all the functions share, and the limits for each.
  constexpr std::size_t all_probes = std::size_t{1} << 21;
  constexpr std::size_t fewest_probes = 1024;
  constexpr std::size_t most_probes = 8192;
  constexpr double work_per_probe = 40;  // in multiply-adds
  const std::size_t probes = all_probes / std::max<node>(rates.shape_count(), 1);
  piece_finder<R> finder(std::move(edges), earliest, tolerance,
                         std::clamp<std::size_t>(probes, fewest_probes, most_probes));
  std::vector<std::vector<smooth_piece<R>>> found;
  work_meter meter(options);
  for (node shape = 0; shape < rates.shape_count(); ++shape) {
    auto pieces = finder.find([&](const R& time) {
      meter.spend(work_per_probe, solver_method::ode,
                  static_cast<double>(shape) / rates.shape_count());
      return primal(rates.shape_at(shape, T(time)));
    });
    if (!pieces) {
      fail<convergence_error>("the rate of ", rates.edge_name(shape),
                              " is too noisy, or changes too often, to be followed up to time ",
                              horizon,
                              "; declare its breakpoints, smooth it or loosen the tolerance");
    }
    found.push_back(std::move(*pieces));
  }
  return found;
}

template <real_scalar T>
[[noreturn]] void reject_singularity(const varying_rates<T>& rates, node shape) {
  fail<convergence_error>("the rate of ", rates.edge_name(shape),
                          " grows too fast towards time 0 to be integrated; for a Weibull rate, "
                          "the shape must be about 0.06 or more");
}

}  // namespace ergatic::detail
