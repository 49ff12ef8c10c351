#include <boost/multiprecision/cpp_bin_float.hpp>
#include <ergatic/core/times.hpp>
#include <ergatic/solve/detail/dense/dense_solver.hpp>
#include <support/check.hpp>
#include <support/random_chains.hpp>
#include <support/sample_models.hpp>
#include <vector>

namespace ergatic::testing::dense_solver_test {

using precise = boost::multiprecision::number<boost::multiprecision::cpp_bin_float<60>,
                                              boost::multiprecision::et_off>;
using solver = detail::dense_solver<double, dynamic_size>;

std::vector<precise> product(const std::vector<precise>& a, const std::vector<precise>& b,
                             std::size_t size) {
  std::vector<precise> c(a.size());
  for (std::size_t e = 0; e < a.size(); ++e) {
    for (std::size_t j = 0; j < size && a[e] != 0; ++j) {
      c[e / size * size + j] += a[e] * b[e % size * size + j];
    }
  }
  return c;
}

/// The first row of exp(tG) by the textbook's series, with digits to spare. G is the generator with
/// one more column, which sums up the share of the time spent in the last state.
std::vector<precise> textbook_exponential(const chain_data& chain, double time) {
  const std::size_t size = chain.size() + 1;
  double fastest = 0;
  for (const auto& edge : chain.edges) fastest += edge.rate;
  const int doublings = std::max(0, std::ilogb(fastest * time + 1)) + 10;
  std::vector<precise> step(size * size);
  for (const auto& [from, to, rate] : chain.edges) {
    step[from * size + to] += ldexp(precise(rate) * time, -doublings);
    step[from * size + from] -= ldexp(precise(rate) * time, -doublings);
  }
  step[(size - 1) * size - 1] = ldexp(precise(1), -doublings);
  std::vector<precise> sum(size * size);
  for (int k = 16; k > 0; --k) {
    sum = product(step, sum, size);
    for (precise& entry : sum) entry /= k;
    for (std::size_t i = 0; i < size; ++i) sum[i * size + i] += 1;
  }
  for (int k = 0; k < doublings; ++k) sum = product(sum, sum, size);
  sum.resize(size);
  return sum;
}

/// Checks the distribution at the last time, and the mean of its last entry.
template <int N>
void check_against(const std::vector<precise>& truth, const chain_data& chain,
                   const std::vector<double>& times) {
  const auto dense = detail::dense_chain_of(chain.model<double, N>(), false);
  const solver_options options;
  detail::work_meter meter(options);
  std::vector<solution<double, N>> found(times.size());
  const auto check_entry = [&](std::size_t state, const precise& want) {
    const double got = found.back().probabilities[static_cast<state_index>(state)];
    if (want < 1e-150) {
      CHECK(got <= 2 * want);
    } else {
      CHECK(relative_error(precise(got), want) <= found.back().report.relative_error);
    }
  };
  detail::dense_distribution<double, N>(dense, false, times, found, meter);
  for (std::size_t j = 0; j < chain.size(); ++j) check_entry(j, truth[j]);
  CHECK(found.back().report.relative_error < 5e-12);
  detail::dense_distribution<double, N>(dense, true, times, found, meter);
  check_entry(chain.size() - 1, truth.back());
}

TEST_CASE("the exponential is within its reported error of multiprecision") {
  random_chains random(20);
  for (std::size_t trial = 0; trial < 120; ++trial) {
    const bool stiff = trial % 3 != 0;
    const chain_data chain = random.chain({.size = trial % 2 == 0 ? 4 : 2 + random.below(6),
                                           .shape = chain_shapes[trial % chain_shapes.size()],
                                           .slowest = stiff ? 1e-12 : 0.1,
                                           .fastest = stiff ? 1e9 : 10});
    const double time = random.log_uniform(stiff ? 1e-12 : 1e-3, stiff ? 1e14 : 300);
    CAPTURE(trial, time);
    const std::vector<precise> truth = textbook_exponential(chain, time);
    const Eigen::VectorXd even = time_grid(trial % 4 == 0 ? 0 : time / 7, time, 100);
    std::vector<double> scattered(trial % 4 == 1 ? 200 : 3, time);
    for (std::size_t i = 1; i < scattered.size(); ++i)
      scattered[i - 1] *= random.log_uniform(1e-9, 1e3);
    for (const auto& times :
         {std::vector{time}, std::vector(even.begin(), even.end()), scattered}) {
      CAPTURE(times.size());
      check_against<dynamic_size>(truth, chain, times);
      if (chain.size() == 4) check_against<4>(truth, chain, times);
    }
  }
}

TEST_CASE("every state of a long path has its Poisson probability") {
  const auto model = even_path(100, 2, 0).model();
  const std::vector<double> times{1.0, 0.02, 40.0};
  std::vector<solution<double>> found(3);
  solver::distribution(model, false, times, found, {});
  for (std::size_t i = 0; i < times.size(); ++i) {
    solution<double> alone;
    solver::distribution(model, false, {&times[i], 1}, {&alone, 1}, {});
    precise poisson = exp(precise(-2 * times[i]));
    for (int k = 0; k < 99 && poisson > 1e-150; poisson *= precise(2 * times[i]) / ++k) {
      CAPTURE(times[i], k);
      CHECK(relative_error(precise(alone.probabilities[k]), poisson) <=
            alone.report.relative_error);
      CHECK(relative_error(precise(found[i].probabilities[k]), poisson) < 1e-13);
    }
  }
}

TEST_CASE("elimination is within its reported error of the exponential far out") {
  random_chains random(21);
  for (std::size_t trial = 0; trial < 100; ++trial) {
    const chain_data chain = random.chain({.size = 2 + random.below(7),
                                           .shape = chain_shapes[trial % chain_shapes.size()],
                                           .slowest = 1e-12,
                                           .fastest = 1e9});
    const auto run = detail::dense_long_run(detail::dense_chain_of(chain.model(), false));
    const auto wider = detail::dense_chain_of(chain.model<long double>(), false);
    const solver_options options;
    detail::work_meter meter(options);
    std::vector<long double> last(chain.size());
    std::vector<long double> mean(chain.size());
    detail::exponential_at(wider, 1e200L, false, last.data(), meter);
    detail::exponential_at(wider, 1e200L, true, mean.data(), meter);
    for (std::size_t j = 0; j < chain.size(); ++j) {
      CAPTURE(trial, j);
      CHECK(relative_error<long double>(run.limit[j], last[j]) <= run.report.relative_error);
      const long double sojourn = run.visited[j] != 0 ? 0 : mean[j] * 1e200L;
      CHECK(relative_error<long double>(run.sojourn[j], sojourn) <= run.report.relative_error);
    }
  }
}

TEST_CASE("elimination crosses a valley that is deeper than the range of a double") {
  chain_data valley = even_path(81, 1e-10, 1);
  for (auto& edge : valley.edges) {
    if (edge.from + edge.to > 80) edge.rate = edge.from < edge.to ? 1 : 1e-10;
  }
  const solution<double> limit = solver::limit(valley.model(), {});
  CHECK_THAT(limit.probabilities[0], WithinRel((1 - 1e-10) / 2, 1e-14));
  CHECK_THAT(limit.probabilities[79], WithinRel((1 - 1e-10) / 2e10, 1e-14));
}

TEST_CASE("the dense methods keep to the tolerance and the work limit, and can be cancelled") {
  const auto model = random_chains(22).chain({.size = 330, .shape = chain_shape::complete}).model();
  const auto unit = repairable_unit(1, 2);
  const double time = 1;
  solution<double> found;
  const auto transient = [&](const ctmc<double>& chain, const solver_options& options) {
    solver::distribution(chain, false, {&time, 1}, {&found, 1}, options);
  };
  const solver_options strict{.tolerance = 1e-15};
  check_throws<convergence_error>([&] { transient(unit, strict); },
                                  {"matrix_exponential", "1e-15"});
  check_throws<convergence_error>([&] { solver::limit(unit, strict); }, {"elimination", "1e-15"});
  check_throws<convergence_error>([&] { solver::mttf(unit, strict); }, {"elimination"});
  check_throws<convergence_error>([&] { solver::absorption(unit, true, strict); }, {"elimination"});
  check_throws<convergence_error>([&] { transient(model, {.max_work = 1e4}); }, {"max_work"});
  check_throws<convergence_error>([&] { solver::limit(model, {.max_work = 1e4}); }, {"max_work"});
  const solver_options stop{.on_progress = [](const progress&) { return false; }};
  check_throws<cancelled>([&] { transient(model, stop); }, {"matrix_exponential"});
  check_throws<cancelled>([&] { solver::limit(model, stop); }, {"elimination"});
}

}  // namespace ergatic::testing::dense_solver_test
