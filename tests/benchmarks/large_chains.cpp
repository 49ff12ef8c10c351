// Times the workloads on the workstation cluster, for large_chains.py to set beside the peers'.
// Each line is: workload, who, seconds, value. Given a file name, it also times a plain Eigen loop,
// and writes the chain there for SciPy.

#include <cmath>
#include <cstdio>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/reliability.hpp>
#include <fstream>
#include <iomanip>

#include "../../examples/workstation_cluster.hpp"
#include "stopwatch.hpp"

namespace {

/// Textbook uniformization: one row-major product a step, on one thread, with the Poisson sum cut
/// seven standard deviations above its mean.
double unavailability_by_eigen(const ergatic::ctmc<double>& model, double time) {
  using matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;
  Eigen::setNbThreads(1);
  matrix step = model.generator();
  const double rate = -step.diagonal().minCoeff();
  step /= rate;
  step.diagonal().array() += 1;
  Eigen::VectorXd down(model.size());
  for (Eigen::Index i = 0; i < model.size(); ++i) down[i] = model.is_up(i) ? 0 : 1;
  Eigen::VectorXd next(model.size());
  const double mean = rate * time;
  double sum = 0;
  for (int k = 0; k < mean + 7 * std::sqrt(mean); ++k) {
    sum += std::exp(k * std::log(mean) - mean - std::lgamma(k + 1)) * down[0];
    next.noalias() = step * down;
    down.swap(next);
  }
  return sum;
}

/// Rows of "from to rate"; a down state has a row "state state 1".
void write_edges(const ergatic::ctmc<double>& model, const char* path) {
  std::ofstream file(path);
  file << std::setprecision(17);
  model.for_each_transition([&](Eigen::Index from, Eigen::Index to, double rate) {
    file << from << ' ' << to << ' ' << rate << '\n';
  });
  for (Eigen::Index i = 0; i < model.size(); ++i) {
    if (!model.is_up(i)) file << i << ' ' << i << " 1\n";
  }
}

template <std::invocable Solve>
void print_timing(const char* workload, const char* who, const Solve& solve) {
  const auto [seconds, value] = ergatic::testing::best_of(1.5, solve);
  std::printf("%s %s %.6g %.17g\n", workload, who, seconds, value);
}

}  // namespace

int main(int argc, char** argv) {
  const ergatic::ctmc<double> large = cluster::model(64);
  const ergatic::ctmc<double> medium = cluster::model(16);
  const Eigen::VectorXd times = Eigen::VectorXd::LinSpaced(1000, 0.1, 100);
  for (const int threads : {0, 1}) {
    const ergatic::solver_options options{.threads = threads};
    const char* const who = threads == 1 ? "one_thread" : "all_threads";
    print_timing("unavailability", who, [&] { return unavailability(large, 100.0, options); });
    print_timing("unreliability", who, [&] { return unreliability(large, 2000.0, options); });
    print_timing("steady", who, [&] { return steady_unavailability(large, options); });
    print_timing("curve", who, [&] { return unavailability(large, times, options)[999]; });
    print_timing("near", who, [&] { return unreliability(medium, 2000.0, options); });
    print_timing("far", who, [&] { return unreliability(medium, 1e6, options); });
  }
  if (argc > 1) {
    print_timing("unavailability", "Eigen", [&] { return unavailability_by_eigen(large, 100); });
    write_edges(large, argv[1]);
  }
}
