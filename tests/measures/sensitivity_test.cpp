#include <cmath>
#include <ergatic/measures/sensitivity.hpp>
#include <support/check.hpp>

// Time-varying chains and systems of components are tested through the program, in tests/cli/.
namespace ergatic::testing::sensitivity_test {

/// Units in parallel with one repair crew. The state that is all down earns -`loss`.
struct parallel_units {
  int count = 1;

  template <class S>
  ctmc<S> operator()(const named_parameters<S>& p) const {
    ctmc_builder<S> graph;
    for (int down = 0; down <= count; ++down) graph.state(std::to_string(down), down < count);
    for (int down = 0; down < count; ++down) {
      graph.transition(down, down + 1, p["lambda"] * (count - down));
      graph.transition(down + 1, down, p["mu"]);
    }
    graph.reward(0, S(1));
    graph.reward(count, S(-3));
    return graph.build();
  }
};

using rows = std::vector<sensitivity<double>>;

rows solve(int count, double lambda, double mu, measure which, double time = 0) {
  const named_parameters<double> at{{"lambda", lambda}, {"mu", mu}};
  return takes_time(which) ? sensitivities(parallel_units{count}, at, which, time)
                           : sensitivities(parallel_units{count}, at, which);
}

using precise = boost::multiprecision::cpp_bin_float_100;

/// Every measure of a single unit, from the textbook.
precise of_one_unit(measure which, const precise& lambda, const precise& mu, const precise& t) {
  const precise total = lambda + mu;
  precise steady = lambda / total;
  precise down = steady * (1 - exp(-total * t));
  precise mean_down = steady - down / (total * t);
  switch (which) {
    case measure::availability: return 1 - down;
    case measure::unavailability: return down;
    case measure::reliability: return exp(-lambda * t);
    case measure::unreliability: return 1 - exp(-lambda * t);
    case measure::mean_availability: return 1 - mean_down;
    case measure::mean_unavailability: return mean_down;
    case measure::failure_intensity: return lambda * (1 - down);
    case measure::expected_failures: return lambda * t * (1 - mean_down);
    case measure::renewal_density: return mu * down;
    case measure::expected_restorations: return mu * t * mean_down;
    case measure::operational_readiness: return (1 - steady) * exp(-lambda * t);
    case measure::instantaneous_reward: return 1 - 4 * down;
    case measure::accumulated_reward: return t * (1 - 4 * mean_down);
    case measure::steady_availability: return 1 - steady;
    case measure::steady_unavailability: return steady;
    case measure::failure_frequency: return mu * steady;
    case measure::mean_down_time: return 1 / mu;
    case measure::steady_reward: return 1 - 4 * steady;
    default: return 1 / lambda;
  }
}

TEST_CASE("every measure of one unit has the derivatives of its formula") {
  for (const auto& [lambda, mu, t] : {std::array{0.3, 0.7, 2.0}, std::array{1e-9, 1.0, 1e-6},
                                      std::array{1e-9, 1.0, 1e4}, std::array{1e3, 1e-6, 0.1}}) {
    for (int k = 0; k <= static_cast<int>(measure::steady_reward); ++k) {
      const auto which = static_cast<measure>(k);
      const rows found = solve(1, lambda, mu, which, t);
      const precise value = of_one_unit(which, lambda, mu, t);
      const precise step("1e-30");  // in 100 digits, a difference quotient is right to 30
      const std::array<precise, 2> change{of_one_unit(which, lambda * (1 + step), mu, t) - value,
                                          of_one_unit(which, lambda, mu * (1 + step), t) - value};
      for (std::size_t i = 0; i < 2; ++i) {
        INFO(to_string(which) << " by " << found[i].parameter << " at " << lambda << ", " << t);
        const auto derivative = static_cast<double>(change[i] / step / (i == 0 ? lambda : mu));
        const double error = relative_error(found[i].derivative, derivative);
        CHECK(error < 1e-14);
        CHECK(error <= found[i].report.relative_error + detail::epsilon<double>());
        CHECK(relative_error(found[i].elasticity.value(),
                             static_cast<double>(change[i] / step / value)) < 1e-14);
      }
    }
  }
}

TEST_CASE("the mttf of a duplex has its derivatives with rates nine orders apart") {
  const double lambda = 1e-9;  // the mttf is (3λ + μ)/(2λ²)
  const rows found = solve(2, lambda, 1, measure::mttf);
  CHECK(found[0].parameter == "lambda");
  CHECK_THAT(found[0].derivative, WithinRel(-(3 * lambda + 2) / (2 * std::pow(lambda, 3)), 1e-14));
  CHECK_THAT(found[1].derivative, WithinRel(0.5 / (lambda * lambda), 1e-14));
  CHECK_THAT(found[1].elasticity.value(), WithinRel(1 / (1 + 3 * lambda), 1e-14));
}

TEST_CASE("an availability that rounds to 1 keeps its derivatives") {
  // To first order the unavailability is 15!·(λ/μ)^15, about 1e-123.
  const double down = std::tgamma(16.0) * 1e-135;
  const rows found = solve(15, 1e-9, 1, measure::steady_availability);
  CHECK_THAT(found[0].derivative, WithinRel(-15 * down / 1e-9, 1e-7));
  CHECK_THAT(found[1].elasticity.value(), WithinRel(15 * down, 1e-7));
  CHECK(found[1].report.relative_error < 1e-15);
}

TEST_CASE("a derivative that is tiny against its measure keeps its digits") {
  // At a small time the unavailability is λt(1 - (λ + μ)t/2).
  const rows found = solve(1, 1e-9, 1, measure::unavailability, 1e-40);
  CHECK_THAT(found[1].derivative, WithinRel(-0.5e-89, 1e-14));
  CHECK_THAT(found[1].elasticity.value(), WithinRel(-0.5e-40, 1e-14));
}

TEST_CASE("a measure that underflows keeps its elasticity") {
  const rows found = solve(1, 1, 1, measure::reliability, 1e5);
  CHECK(found[0].derivative == 0);
  CHECK_THAT(found[0].elasticity.value(), WithinRel(-1e5, 1e-14));
}

TEST_CASE("a parameter of zero has its one-sided derivative") {
  const rows perfect = solve(1, 0, 2, measure::unavailability, 1);
  CHECK_THAT(perfect[0].derivative, WithinRel(-std::expm1(-2.0) / 2, 1e-14));
  CHECK(perfect[1].derivative == 0);
  CHECK_FALSE(perfect[0].elasticity.has_value());
  const rows available = solve(1, 0, 2, measure::steady_availability);
  CHECK(available[0].derivative == -0.5);
  CHECK(available[0].elasticity == 0.0);
  const rows unrepaired = solve(2, 0.5, 0, measure::mttf);
  CHECK_THAT(unrepaired[1].derivative, WithinRel(2.0, 1e-14));
  CHECK(unrepaired[1].elasticity == 0.0);
}

TEST_CASE("sensitivities name what is wrong") {
  check_throws<invalid_argument>([] { solve(1, 0, 1, measure::mttf); }, {"mttf", "infinite"});
  check_throws<invalid_argument>([] { solve(1, 0, 1, measure::mean_down_time); },
                                 {"no derivative", "'lambda'"});
  check_throws<invalid_argument>([] { solve(1, 0, 0, measure::steady_availability); },
                                 {"derivative", "'lambda'"});
  check_throws<invalid_argument>([] { solve(1, NAN, 1, measure::mttf); }, {"'lambda'", "finite"});
  check_throws<invalid_argument>([] { solve(1, 1, 1, measure::availability, -1); }, {"time", "-1"});
  check_throws<invalid_model>([] { solve(1, -1, 1, measure::mttf); }, {"rate", "-1"});
  const parallel_units make;
  check_throws<invalid_argument>(
      [&] {
        sensitivities(make, {{"lambda", 1}, {"nu", 1}}, measure::mttf);
      },
      {"unknown parameter 'mu'", "'nu'"});
  check_throws<invalid_argument>(
      [&] {
        sensitivities(make, {{"mu", 1}, {"mu", 2}}, measure::mttf);
      },
      {"duplicate", "'mu'"});
  check_throws<invalid_argument>(
      [&] {
        sensitivities(make, {{"lambda", 1}, {"mu", 1}}, measure::availability);
      },
      {"needs a time"});
}

}  // namespace ergatic::testing::sensitivity_test
