// Whether the dense solvers' error estimates hold: on seeded random chains, the largest ratio of
// the true error to the reported one. The truth is the same solve in a scalar with more digits.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <ergatic/core/times.hpp>
#include <ergatic/solve/detail/dense/dense_solver.hpp>
#include <ergatic/solve/distribution.hpp>
#include <support/random_chains.hpp>
#include <utility>
#include <vector>

namespace {

namespace detail = ergatic::detail;
namespace testing = ergatic::testing;
using ergatic::dynamic_size;

struct worst_ratios {
  double exponential = 0;
  double elimination = 0;
};

template <class T, int N, class Wider>
double ratio(const ergatic::solution<T, N>& got, const ergatic::solution<Wider>& want) {
  double worst = 0;
  for (Eigen::Index j = 0; j < want.probabilities.size(); ++j) {
    const Wider truth = want.probabilities[j];
    if (!detail::is_above_underflow(static_cast<T>(truth / 2))) continue;
    worst = std::max(worst, static_cast<double>(std::abs(got.probabilities[j] / truth - 1)));
  }
  return worst / got.report.relative_error;
}

/// One time, an even grid and scattered times, all ending at `time`; at that time and on average.
template <class T, int N, class Wider>
void compare(const testing::chain_data& chain, T time, worst_ratios& worst) {
  using solver = detail::dense_solver<T, N>;
  using wider_solver = detail::dense_solver<Wider, dynamic_size>;
  const auto model = chain.model<T, N>();
  ergatic::matrix_of<Wider> rates = model.dense_generator().template cast<Wider>();
  rates.diagonal().setZero();
  const ergatic::ctmc<Wider> wider(rates, {.up = chain.up});
  const ergatic::solver_options loose{.tolerance = 0.5};
  const ergatic::vector_of<T> even = ergatic::time_grid<T>(0, time, 50);
  for (const bool mean : {false, true}) {
    const Wider wider_time = time;
    ergatic::solution<Wider> want;
    wider_solver::distribution(wider, mean, {&wider_time, 1}, {&want, 1}, loose);
    for (const auto& times : {std::vector{time}, std::vector<T>(even.begin(), even.end()),
                              std::vector{time / 1000, time * 30, time}}) {
      std::vector<ergatic::solution<T, N>> got(times.size());
      solver::distribution(model, mean, times, got, loose);
      worst.exponential = std::max(worst.exponential, ratio(got.back(), want));
    }
  }
  worst.elimination = std::max(
      worst.elimination, ratio(solver::limit(model, loose), wider_solver::limit(wider, loose)));
}

/// A third of the chains have equal rates, whose roundings all lean one way; a third are stiff.
template <class T, int N, class Wider>
bool print_row(const char* type, std::size_t size, std::size_t trials) {
  testing::random_chains random(size);
  worst_ratios worst;
  const double range = sizeof(T) == sizeof(float) ? 1e3 : 1e10;
  for (std::size_t trial = 0; trial < trials; ++trial) {
    const double spread = trial % 3 == 0 ? 1 : trial % 3 == 1 ? 10 : range;
    const double unit = random.log_uniform(0.1, 10);
    const testing::chain_data chain =
        random.chain({.size = size,
                      .shape = testing::chain_shapes[trial % testing::chain_shapes.size()],
                      .slowest = unit / spread,
                      .fastest = unit * spread});
    const double time = random.log_uniform(0.01 / spread, 1000 * spread);
    compare<T, N, Wider>(chain, static_cast<T>(time), worst);
  }
  std::printf("| `%s` | %zu | %zu | %.2f | %.2f |\n", type, size, trials, worst.exponential,
              worst.elimination);
  return worst.exponential <= 1 && worst.elimination <= 1;
}

}  // namespace

int main() {
  std::puts("| model | states | chains | exponential | elimination |");
  std::puts("| --- | --- | --- | --- | --- |");
  bool hold = print_row<double, 4, long double>("ctmc<double, 4>", 4, 30000);
  hold &= print_row<double, 9, long double>("ctmc<double, 9>", 9, 3000);
  for (const auto& [size, trials] :
       {std::pair{2U, 30000U}, {5U, 10000U}, {16U, 1500U}, {64U, 60U}}) {
    hold &= print_row<double, dynamic_size, long double>("ctmc<double>", size, trials);
  }
  hold &= print_row<float, 3, double>("ctmc<float, 3>", 3, 30000);
  hold &= print_row<float, dynamic_size, double>("ctmc<float>", 200, 60);
  return hold ? 0 : 1;
}
