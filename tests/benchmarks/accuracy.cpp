// The relative errors of ergatic and of Eigen's exp() on the transient values of the reference
// chains. accuracy_scipy.py prints the same row for SciPy's expm.

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ergatic/measures/evaluate.hpp>
#include <support/reference_chains.hpp>
#include <unsupported/Eigen/MatrixFunctions>
#include <vector>

namespace {

using ergatic::measure;

/// The down states are summed for the small measures, as ergatic does, so that nothing is lost by
/// taking a complement. A mean is a column of the exponential of a bordered generator (Van Loan).
double by_eigen(const ergatic::ctmc<double>& model, measure which, double time) {
  const bool until_failure = which == measure::reliability || which == measure::unreliability;
  const bool wants_up = which == measure::availability || which == measure::reliability;
  const bool mean = which == measure::mean_unavailability;
  const Eigen::Index size = model.size();
  const Eigen::Index order = mean ? size + 1 : size;
  Eigen::MatrixXd exponent = Eigen::MatrixXd::Zero(order, order);
  exponent.topLeftCorner(size, size) = model.dense_generator() * time;
  Eigen::VectorXd weights(size);
  for (Eigen::Index i = 0; i < size; ++i) {
    weights[i] = model.is_up(i) == wants_up ? 1 : 0;
    if (until_failure && !model.is_up(i)) exponent.row(i).setZero();
  }
  if (mean) exponent.topRightCorner(size, 1) = weights;
  const Eigen::MatrixXd power = exponent.exp();
  if (mean) return model.initial().dot(power.col(size).head(size));
  return model.initial().dot(power * weights);
}

double error_of(double got, long double want) {
  return std::isfinite(got) ? static_cast<double>(std::abs(got / want - 1)) : INFINITY;
}

void print_row(const char* name, const std::vector<double>& errors) {
  const auto within = [&](double limit) {
    return std::count_if(errors.begin(), errors.end(),
                         [&](double error) { return error <= limit; });
  };
  std::printf("| %s | %zu | %td | %td | %td | %.1e |\n", name, errors.size(), within(1e-12),
              within(1e-9), std::ssize(errors) - within(1e-3),
              *std::max_element(errors.begin(), errors.end()));
}

}  // namespace

int main() {
  std::vector<double> ours;
  std::vector<double> eigen;
  for (const auto& chain : ergatic::testing::reference_chains()) {
    const ergatic::ctmc<double> model = chain.model();
    for (const auto& [name, time, want] : chain.expected) {
      if (!time) continue;
      const measure which = ergatic::measure_named(name);
      ours.push_back(error_of(ergatic::evaluate(model, which, *time).value, want));
      eigen.push_back(error_of(by_eigen(model, which, *time), want));
    }
  }
  std::puts("| | values | within 1e-12 | within 1e-9 | off by over 0.1% | worst |");
  std::puts("| --- | --- | --- | --- | --- | --- |");
  print_row("ergatic", ours);
  print_row("Eigen `exp()`", eigen);
  return *std::max_element(ours.begin(), ours.end()) <= 1e-12 ? 0 : 1;
}
