// From a sample to availability: maximum entropy turns body temperatures into the probability b
// that a stage of work impairs the operator, and the operator-health model turns b into Kг.

#include <cmath>
#include <cstdio>
#include <ergatic/catalog/operator_health.hpp>
#include <ergatic/estimate/sample_entropy.hpp>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/states.hpp>
#include <vector>

namespace {

constexpr double fever_celsius = 37.2;

/// 600 synthetic readings: the quantiles of a Weibull law that starts at 36.1 °C.
std::vector<double> temperatures(double spread, double shape) {
  std::vector<double> sample(600);
  for (std::size_t i = 0; i < sample.size(); ++i) {
    const double below = (static_cast<double>(i) + 0.5) / static_cast<double>(sample.size());
    sample[i] = 36.1 + spread * std::pow(-std::log1p(-below), 1 / shape);
  }
  return sample;
}

/// The probability of the states that count as a fever.
double impairment_in(const char* group, const std::vector<double>& sample) {
  const ergatic::sample_fit<double> fit = ergatic::fit_sample(sample, {.bins = 6});
  const ergatic::moments<double>& known = fit.constraints;
  std::printf("%s: mean %.4f, variance %.4f, skewness %.4f, excess kurtosis %.4f\n", group,
              *known.mean, *known.variance, *known.skewness, *known.excess_kurtosis);
  std::puts("      °C  probability");
  double b = 0;
  for (Eigen::Index i = 0; i < fit.bins.values.size(); ++i) {
    const bool is_fever = fit.bins.values[i] > fever_celsius;
    const double p = fit.distribution.probabilities[i];
    std::printf("%8.3f %12.6f%s\n", fit.bins.values[i], p, is_fever ? "  impaired" : "");
    if (is_fever) b += p;
  }
  std::printf("  entropy %.4f nats\n\n", fit.distribution.entropy);
  return b;
}

void print_availability(const char* group, double b) {
  ergatic::operator_health_rates<double> rates = ergatic::published_operator_health_rates();
  rates.impairment = {b};
  const ergatic::ctmc<double> model = ergatic::operator_health_model(rates, 0.02);
  std::printf("%-18s %9.6f %9.6f %9.6f %11.6f\n", group, b, ergatic::availability(model, 10),
              ergatic::steady_availability(model), ergatic::steady_state_probability(model, "0"));
}

}  // namespace

int main() {
  const double rested = impairment_in("Rested", temperatures(0.7, 1.8));
  const double strained = impairment_in("Strained", temperatures(1.1, 2.6));
  const double from_mean = ergatic::maximum_entropy({36.5, 38.0}, {.mean = 37}).probabilities[1];

  std::puts("The operator-health model, with five stages and an accident rate of 0.02");
  std::puts("                           b    Kг(10)        Kг  up and fit");
  print_availability("rested", rested);
  print_availability("strained", strained);
  print_availability("36.5, 38; mean 37", from_mean);
}
