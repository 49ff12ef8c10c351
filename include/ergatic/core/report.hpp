#pragma once

#include <algorithm>
#include <cstdint>
#include <ergatic/core/scalar.hpp>
#include <string_view>

namespace ergatic {

/// How a result is computed.
enum class solver_method : std::uint8_t {
  automatic,           ///< Let the library choose.
  matrix_exponential,  ///< Transient, dense: scaling and squaring without subtraction.
  uniformization,      ///< Transient, sparse: Poisson-weighted steps of the jump chain.
  resolvent,           ///< Transient, sparse and stiff: implicit steps that grow with time.
  elimination,         ///< Long run and absorption: Grassmann-Taksar-Heyman, dense or sparse.
  gauss_seidel,        ///< Long run and absorption, sparse: sweeps between two-sided bounds.
  aggregation,         ///< Long run and absorption, sparse and slowly mixing: multilevel cycles.
  ode,                 ///< Time-varying rates: adaptive steps.
  matrix_power,        ///< Discrete time: steps or squarings of the transition matrix.
  quadrature,          ///< Renewal equations and time averages: numerical integration.
  formula,             ///< A closed expression in the model's parameters.
  simulation,          ///< Random paths, where no other method is known.
};

/// The method's name as it is spelled in code.
constexpr std::string_view to_string(solver_method method) {
  switch (method) {
    case solver_method::automatic: return "automatic";
    case solver_method::matrix_exponential: return "matrix_exponential";
    case solver_method::uniformization: return "uniformization";
    case solver_method::resolvent: return "resolvent";
    case solver_method::elimination: return "elimination";
    case solver_method::gauss_seidel: return "gauss_seidel";
    case solver_method::aggregation: return "aggregation";
    case solver_method::ode: return "ode";
    case solver_method::matrix_power: return "matrix_power";
    case solver_method::quadrature: return "quadrature";
    case solver_method::formula: return "formula";
    case solver_method::simulation: return "simulation";
  }
  return "unknown";
}

/// What a reported error is worth.
enum class error_kind : std::uint8_t {
  bound,     ///< The method's own error is proved; an allowance for rounding is added to it.
  estimate,  ///< The error is judged from the calculation, with a margin.
};

/// What a solver did and how good its answer is.
struct solver_report {
  solver_method method = solver_method::automatic;  ///< The method used.
  error_kind kind = error_kind::bound;              ///< Whether `relative_error` is proved.
  double relative_error = 0;     ///< Of the value, or of each entry of a distribution.
  std::uint64_t iterations = 0;  ///< Steps, sweeps, squarings or eliminated states.
  double work = 0;               ///< Multiply-adds, roughly.
};

/// A measure's value with its report.
template <scalar T = double>
struct result {
  T value{};
  solver_report report{};
};

/// A probability for each state, with its report.
template <scalar T = double, int N = dynamic_size>
struct solution {
  vector_of<T, N> probabilities{};
  solver_report report{};
};

namespace detail {

/// The report of a product or quotient of two results: errors and work add up, and the costlier
/// part names the method.
inline solver_report combine(const solver_report& a, const solver_report& b) {
  return {.method = b.work > a.work || a.method == solver_method::automatic ? b.method : a.method,
          .kind = std::max(a.kind, b.kind),
          .relative_error = a.relative_error + b.relative_error,
          .iterations = a.iterations + b.iterations,
          .work = a.work + b.work};
}

}  // namespace detail
}  // namespace ergatic
