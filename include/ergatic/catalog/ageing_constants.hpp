#pragma once

/// @file
/// The roots and constants of the ageing model's Kг(t), as its paper lays them out.

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <ergatic/catalog/training.hpp>
#include <ergatic/numeric/detail/exact/pole_expansion.hpp>
#include <utility>
#include <vector>

namespace ergatic {

/// Kг(t) = A₀ + B₀e^(S₂t) + C₀e^(S₃t) + D₀e^(S₄t).
template <real_scalar T = double>
struct ageing_expansion {
  T steady_availability{};                     ///< A₀.
  std::array<std::complex<T>, 3> roots{};      ///< S₂, S₃ and S₄, in the order of `cardano`.
  std::array<std::complex<T>, 3> constants{};  ///< B₀, C₀ and D₀.
};

/// The roots and constants, each right to its last digit: a constant has the factor S + μ, which
/// would cancel in `T` when λ ≪ μ.
/// @throws invalid_argument for a bad rate, if γ is 0, or if a root is repeated. Kг(t) then has
/// another form, which `availability_function` gives.
template <plain_real_scalar T = double>
ageing_expansion<T> ageing_constants(const ageing_rates<T>& rates) {
  using detail::big_float;
  ageing_expansion<T> found{.steady_availability = ageing_steady_availability(rates)};
  const auto exact = [](const T& rate) { return big_float::from(rate); };
  const detail::detour_weights<big_float> weights(
      {{exact(rates.machine_ageing), exact(rates.machine_failure)},
       {exact(rates.operator_tiring), exact(rates.operator_failure)}},
      exact(rates.repair));
  detail::pole_expander expander(detail::exact_fraction_of(weights.sound, weights.denominator()));
  std::vector<std::pair<std::complex<T>, std::complex<T>>> terms;
  for (const detail::principal_part& part : expander.expand(detail::reserve_digits<T>)) {
    const std::complex<T> root = part.pole.to<T>();
    if (part.coefficients.size() > 1) {
      detail::fail<invalid_argument>("the root ", root.real(),
                                     " is repeated, so Kг(t) may have powers of t; take the "
                                     "availability_function of the model");
    }
    const std::complex<T> constant = part.coefficients[0].value.to<T>();
    if (!part.pole.is_zero()) terms.emplace_back(root, constant);
    if (!part.pole.is_real()) terms.emplace_back(std::conj(root), std::conj(constant));
  }
  std::sort(terms.begin(), terms.end(),
            [](const auto& a, const auto& b) { return detail::comes_before(a.first, b.first); });
  for (std::size_t i = 0; i < 3; ++i) {
    found.roots[i] = terms[i].first;
    found.constants[i] = terms[i].second;
  }
  return found;
}

}  // namespace ergatic
