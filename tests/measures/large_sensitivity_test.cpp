#include <bit>
#include <cmath>
#include <ergatic/measures/sensitivity.hpp>
#include <numeric>
#include <support/check.hpp>

// Sensitivities of chains that take the sparse solvers.
namespace ergatic::testing::large_sensitivity_test {

using precise = boost::multiprecision::cpp_bin_float_50;
using rows = std::vector<sensitivity<double>>;

double failure_rate(int unit) { return 1e-2 * (1 + 0.37 * unit); }
double repair_rate(int unit) { return 1 + 0.11 * unit; }

/// Independent units, of which the first has the rates `lambda` and `mu`. The system is down with
/// `fatal` units down. If that is 0, it is instead wrecked at the rate `a` while the first unit is
/// up and `b` while it is down.
struct units {
  int count = 1;
  int fatal = 0;

  template <class S>
  ctmc<S> operator()(const named_parameters<S>& p) const {
    ctmc_builder<S> graph;
    const unsigned size = 1U << count;
    for (unsigned down = 0; down < size; ++down) {
      graph.state(std::to_string(down), fatal == 0 || std::popcount(down) < fatal);
    }
    if (fatal == 0) graph.down_state("wrecked");
    for (unsigned down = 0; down < size; ++down) {
      for (int k = 0; k < count; ++k) {
        const bool is_down = ((down >> k) & 1U) != 0;
        graph.transition(
            down, down ^ (1U << k),
            k == 0 ? p[is_down ? "mu" : "lambda"] : S(is_down ? repair_rate(k) : failure_rate(k)));
      }
      if (fatal == 0) graph.transition(down, size, p[(down & 1U) != 0 ? "b" : "a"]);
    }
    return graph.build();
  }

  /// From the distribution of the number of units down.
  [[nodiscard]] precise unavailability(const precise& lambda, const precise& mu,
                                       double time) const {
    std::vector<precise> down{1};
    for (int k = 0; k < count; ++k) {
      const precise failing = k == 0 ? lambda : failure_rate(k);
      const precise total = failing + (k == 0 ? mu : repair_rate(k));
      const precise chance = failing / total * (1 - exp(-total * time));
      down.emplace_back(0);
      for (std::size_t n = down.size() - 1; n > 0; --n) down[n] += (down[n - 1] - down[n]) * chance;
      down[0] *= 1 - chance;
    }
    return std::accumulate(down.begin() + fatal, down.end(), precise(0));
  }
};

void check_derivative(const sensitivity<double>& found, double want, double tolerance) {
  INFO(found.parameter << " by " << to_string(found.report.method));
  const double error = relative_error(found.derivative, want);
  CHECK(error <= tolerance);
  CHECK(error <= found.report.relative_error + 4 * detail::epsilon<double>());
}

void check_unavailability(const units& model, double lambda, double mu, double time,
                          const rows& found) {
  INFO("at " << time);
  const precise step("1e-20");
  const precise value = model.unavailability(lambda, mu, time);
  check_derivative(
      found[0], static_cast<double>((model.unavailability(lambda + step, mu, time) - value) / step),
      1e-9);
  if (lambda == 0) return;
  check_derivative(
      found[1], static_cast<double>((model.unavailability(lambda, mu + step, time) - value) / step),
      1e-9);
}

TEST_CASE("a chain of thousands of states has its derivatives with rates nine orders apart") {
  const units model{.count = 11, .fatal = 3};
  const named_parameters<double> at{{"lambda", 1e-9}, {"mu", 1}};
  check_unavailability(model, 1e-9, 1, 1e9,
                       sensitivities(model, at, measure::steady_unavailability));
  for (const double time : {2.0, 1e6}) {
    check_unavailability(model, 1e-9, 1, time,
                         sensitivities(model, at, measure::unavailability, time));
  }
}

TEST_CASE("a long chain keeps the digits of a tiny elasticity") {
  // A queue that is up only while it is empty.
  const auto queue = []<class S>(const named_parameters<S>& p) {
    ctmc_builder<S> graph;
    graph.up_state("0");
    for (int k = 1; k < 2000; ++k) {
      graph.down_state(std::to_string(k));
      graph.transition(k - 1, k, p["lambda"]);
      graph.transition(k, k - 1, k == 3 ? p["third"] : S(1));
    }
    return graph.build();
  };
  // The mean down time is 1 + λ + λ²/(third·(1 - λ)), but for a term in λ^1999.
  const rows found =
      sensitivities(queue, {{"lambda", 1e-9}, {"third", 2}}, measure::mean_down_time);
  check_derivative(found[0], 1 + 1e-9, 1e-15);
  check_derivative(found[1], -0.25e-18 / (1 - 1e-9), 1e-15);
}

TEST_CASE("a derivative is followed after its value has converged") {
  // With a = b the lifetime is exponential from every state, long before the first unit has mixed.
  const double a = 1e-3;
  const double turn = 2e-2;  // lambda + mu
  const named_parameters<double> at{{"b", a}};
  const auto model = [&]<class S>(const named_parameters<S>& p) {
    return units{.count = 7}(named_parameters<S>{
        {"a", S(a)}, {"b", p["b"]}, {"lambda", S(turn / 2)}, {"mu", S(turn / 2)}});
  };
  for (const solver_method method : {solver_method::automatic, solver_method::uniformization,
                                     solver_method::resolvent, solver_method::gauss_seidel}) {
    const double time = 400;
    const double exposed = (time + std::expm1(-turn * time) / turn) / 2;
    check_derivative(sensitivities(model, at, measure::reliability, time, {.method = method})[0],
                     -std::exp(-a * time) * exposed, 1e-12);
    check_derivative(sensitivities(model, at, measure::mttf, {.method = method})[0],
                     -turn / (2 * a * a * (a + turn)), 1e-12);
  }
}

TEST_CASE("a derivative is followed through states that only a zero rate leads to") {
  const units model{.count = 7, .fatal = 2};
  for (const solver_method method : {solver_method::automatic, solver_method::resolvent}) {
    check_unavailability(model, 0, 1e-6, 3e6,
                         sensitivities(model, {{"lambda", 0}, {"mu", 1e-6}},
                                       measure::unavailability, 3e6, {.method = method}));
  }
}

}  // namespace ergatic::testing::large_sensitivity_test
