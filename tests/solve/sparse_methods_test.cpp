// Each sparse method against the dense ones, which share no step with it, on seeded chains.

#include <ergatic/measures/evaluate.hpp>
#include <support/check.hpp>
#include <support/random_chains.hpp>

namespace ergatic::testing::sparse_methods_test {

constexpr std::uint64_t seeds = 15;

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
  const solver_options dense{.method = solver_method::matrix_exponential};
  for (const measure which :
       {measure::availability, measure::unavailability, measure::reliability,
        measure::unreliability, measure::mean_unavailability, measure::expected_failures}) {
    const auto got = evaluate(model, which, times, forced);
    const auto want = evaluate(model, which, times, dense);
    for (std::size_t i = 0; i < times.size(); ++i) {
      CAPTURE(to_string(which), times[i]);
      check_agreement(got[i], want[i]);
    }
  }
  for (const bool mean : {false, true}) {
    const auto got = detail::distribution_at(model, mean, times, forced);
    const auto want = detail::distribution_at(model, mean, times, dense);
    for (std::size_t i = 0; i < times.size(); ++i) {
      CAPTURE(mean, times[i]);
      CHECK(got[i].report.method != solver_method::matrix_exponential);
      check_agreement(got[i], want[i]);
    }
  }
}

/// The same chain with states that nothing reaches, which take it past the dense size.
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
  for (const measure which : {measure::steady_availability, measure::steady_unavailability,
                              measure::failure_frequency, measure::mttf}) {
    CAPTURE(to_string(which));
    check_agreement(evaluate(model, which, forced), evaluate(small, which));
  }
  check_agreement(steady_distribution(model, forced), steady_distribution(small));
  check_agreement(absorption_distribution(model, forced), absorption_distribution(small));
  check_agreement(first_failure_distribution(model, forced), first_failure_distribution(small));
}

}  // namespace ergatic::testing::sparse_methods_test
