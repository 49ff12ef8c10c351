// Each sparse method against the dense ones, which share no step with it, on seeded chains.

#include <ergatic/measures/evaluate.hpp>
#include <ergatic/solve/detail/dense/dense_solver.hpp>
#include <support/check.hpp>
#include <support/random_chains.hpp>

namespace ergatic::testing::sparse_methods_test {

constexpr std::uint64_t seeds = 15;

/// The reference is called directly, so that no choice of method can hand it to a sparse one.
using dense = detail::dense_solver<double, dynamic_size>;

/// The two differ by no more than their reported errors allow.
void check_agreement(const result<double>& got, const result<double>& want) {
  INFO("got " << got.value << " by " << to_string(got.report.method) << ", want " << want.value);
  if (want.value < 1e-150) {
    CHECK(got.value < 1e-149);
  } else {
    CHECK(got.report.relative_error <= 1e-9);
    CHECK(relative_error(got.value, want.value) <=
          got.report.relative_error + want.report.relative_error);
  }
}

void check_agreement(const solution<double>& got, const solution<double>& want) {
  double worst = 0;
  for (state_index i = 0; i < want.probabilities.size(); ++i) {
    worst = std::max(worst, std::abs(got.probabilities[i] - want.probabilities[i]) /
                                std::max(want.probabilities[i], 1e-150));
  }
  CHECK(worst <= got.report.relative_error + want.report.relative_error);
}

ctmc<double> chain_for(std::uint64_t seed, double slowest) {
  random_chains random(seed);
  chain_data data = random.chain({.size = 35 + random.below(30),
                                  .shape = chain_shapes[seed % chain_shapes.size()],
                                  .slowest = slowest,
                                  .fastest = 10});
  if (seed % 3 == 0) data.initial = {0.25, 0, 0.5, 0.25};
  return data.model();
}

TEST_CASE("uniformization and implicit steps agree with the matrix exponential") {
  const auto seed = GENERATE(range(std::uint64_t{0}, 3 * seeds));
  const auto method = GENERATE(solver_method::uniformization, solver_method::resolvent);
  CAPTURE(seed, to_string(method));
  const bool implicit = method == solver_method::resolvent;
  const ctmc<double> model = chain_for(seed, implicit ? 1e-8 : 1e-2);
  const std::vector times{3.0, 0.0, implicit ? 1e9 : 2e3, 1e-3, 70.0, 3.0};
  const solver_options forced{.method = method, .tolerance = 1e-9};
  const solver_options exponential{.method = solver_method::matrix_exponential};
  for (const measure which :
       {measure::availability, measure::unavailability, measure::reliability,
        measure::unreliability, measure::mean_unavailability, measure::expected_failures}) {
    const auto got = evaluate(model, which, times, forced);
    const auto want = evaluate(model, which, times, exponential);
    for (std::size_t i = 0; i < times.size(); ++i) {
      CAPTURE(to_string(which), times[i]);
      if (times[i] > 0) {
        CHECK(got[i].report.method != solver_method::matrix_exponential);
        CHECK((want[i].report.method == solver_method::matrix_exponential ||
               want[i].report.method == solver_method::formula));
      }
      check_agreement(got[i], want[i]);
    }
  }
  for (const bool mean : {false, true}) {
    const auto got = detail::distribution_at(model, mean, times, forced);
    std::vector<solution<double>> want(times.size());
    dense::distribution(model, mean, times, want, {});
    for (std::size_t i = 0; i < times.size(); ++i) {
      CAPTURE(mean, times[i]);
      CHECK(got[i].report.method != solver_method::matrix_exponential);
      check_agreement(got[i], want[i]);
    }
  }
}

/// The same chain with states that nothing reaches, which the solvers must leave out.
ctmc<double> padded(const ctmc<double>& model) {
  const state_index size = 100;
  Eigen::MatrixXd generator = Eigen::MatrixXd::Zero(size, size);
  generator.topLeftCorner(model.size(), model.size()) = model.dense_generator();
  state_table<double> states{.up = model.up(), .initial = Eigen::VectorXd::Zero(size)};
  states.up.resize(size, true);
  states.initial.head(model.size()) = model.initial();
  return {generator, states};
}

TEST_CASE("the sparse long-run methods agree with dense elimination") {
  const auto seed = GENERATE(range(std::uint64_t{0}, 2 * seeds));
  const auto method = GENERATE(solver_method::automatic, solver_method::elimination,
                               solver_method::gauss_seidel, solver_method::aggregation);
  CAPTURE(seed, to_string(method));
  const ctmc<double> small = chain_for(seed, method == solver_method::gauss_seidel ? 4 : 1e-7);
  const ctmc<double> model = padded(small);
  const solver_options forced{.method = method, .tolerance = 1e-9};
  const Eigen::VectorXd failure_rates = dense::failure_rates(small);
  const std::vector<double> up(small.up().begin(), small.up().end());
  std::vector<double> down = up;
  for (double& entry : down) entry = 1 - entry;
  const auto check_measure = [&](measure which, const result<double>& want) {
    CAPTURE(to_string(which));
    check_agreement(evaluate(model, which, forced), want);
  };
  check_measure(measure::steady_availability, dense::long_run_expectation(small, up, {}));
  check_measure(measure::steady_unavailability, dense::long_run_expectation(small, down, {}));
  check_measure(measure::failure_frequency,
                dense::long_run_expectation(small, detail::as_span(failure_rates), {}));
  check_measure(measure::mttf, dense::mttf(small, {}));

  check_agreement(steady_distribution(model, forced), dense::limit(small, {}));
  check_agreement(absorption_distribution(model, forced), dense::absorption(small, false, {}));
  solution<double> first_failure = dense::absorption(small, true, {});
  for (state_index i = 0; i < small.size(); ++i) {
    if (small.is_up(i)) first_failure.probabilities[i] = 0;
  }
  check_agreement(first_failure_distribution(model, forced), first_failure);
}

}  // namespace ergatic::testing::sparse_methods_test
