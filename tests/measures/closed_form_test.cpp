#include <boost/multiprecision/cpp_bin_float.hpp>
#include <cmath>
#include <complex>
#include <ergatic/measures/closed_form.hpp>
#include <ergatic/measures/reliability.hpp>
#include <ergatic/measures/states.hpp>
#include <support/check.hpp>
#include <support/concurrent.hpp>
#include <support/random_chains.hpp>
#include <support/reference_chains.hpp>

namespace ergatic::testing::closed_form_test {

/// The terms added up as anyone would, with no care for overflow or cancellation.
double plain_sum(const std::vector<exponential_term<double>>& terms, double t) {
  std::complex<double> sum;
  for (const auto& [coefficient, pole, power] : terms) {
    sum += coefficient * std::pow(t, power) * std::exp(pole * t);
  }
  return sum.real();
}

/// Up states in a row, left at the rates first + k·step, then a down state.
template <scalar T = double>
ctmc<T> stages(int count, const std::type_identity_t<T>& first, const std::type_identity_t<T>& step,
               const std::type_identity_t<T>& repair = T(0)) {
  ctmc_builder<T> graph;
  for (int k = 0; k <= count; ++k) graph.state(std::to_string(k), k < count);
  for (int k = 0; k < count; ++k) graph.transition(k, k + 1, T(first + T(k) * step));
  graph.transition(count, 0, repair);
  return graph.build();
}

/// Independent units, of which one may be down. Each is faster than the last by a factor.
ctmc<double> units(unsigned count, double factor) {
  ctmc_builder<double> graph;
  for (unsigned down = 0; down < 1U << count; ++down) {
    graph.state(std::to_string(down), std::popcount(down) <= 1);
  }
  for (unsigned down = 0; down < 1U << count; ++down) {
    for (unsigned k = 0; k < count; ++k) {
      graph.transition(down, down ^ 1U << k,
                       ((down >> k) % 2 == 1 ? 0.1 : 1e-3) * std::pow(factor, k));
    }
  }
  return graph.build();
}

void check_against_exponential(const ctmc<double>& model) {
  const auto formula = availability_function(model);
  const auto terms = formula.terms();
  std::vector<double> times{0};
  for (int k = -6; k <= 24; ++k) times.push_back(std::pow(10.0, k / 2.0));
  const vector_of<double> want = availability(model, times);
  for (Eigen::Index i = 0; const double t : times) {
    INFO("t = " << t);
    CHECK_THAT(plain_sum(terms, t), WithinAbs(want[i], 1e-9));
    if (want[i] > 1e-200) CHECK_THAT(formula(t), WithinRel(want[i], 1e-11));
    ++i;
  }
}

TEST_CASE("closed forms give the reference values to the last digit") {
  for (const reference_chain& chain : reference_chains()) {
    const ctmc<double> model = chain.model<double>();
    std::map<std::string, exponential_polynomial<double>> formulas{
        {"availability", availability_function(model)},
        {"unavailability", unavailability_function(model)},
        {"reliability", reliability_function(model)},
        {"unreliability", unreliability_function(model)}};
    const auto terms = formulas["availability"].terms();
    for (const auto& [name, time, exact] : chain.expected) {
      INFO(chain.name << ", " << name << " at " << time.value_or(0));
      const auto want = static_cast<double>(exact);
      if (formulas.contains(name)) CHECK(relative_error(formulas[name](*time), want) < 5e-16);
      if (name == "availability") CHECK_THAT(plain_sum(terms, *time), WithinAbs(want, 1e-14));
      if (name == "mean_unavailability") {
        CHECK(relative_error(formulas["unavailability"].integral()(*time) / *time, want) < 1e-15);
      }
      if (name == "steady_unavailability") {
        CHECK(relative_error(formulas["unavailability"].limit(), want) < 5e-16);
      }
      if (name == "mttf" && std::isfinite(want)) {
        CHECK(relative_error(formulas["reliability"].integral().limit(), want) < 5e-16);
      }
    }
  }
}

TEST_CASE("closed forms hold for clusters of poles, however tight") {
  for (const int count : {2, 3, 8}) {
    for (const double step : {0.0, 1e-15, 1e-7, 1e-3, 0.1}) {
      for (const double repair : {0.0, 1e-12}) {
        INFO(count << " stages, " << step << " apart, repair " << repair);
        check_against_exponential(stages(count, 1, step, repair));
      }
    }
  }
}

TEST_CASE("closed forms hold for twenty states") {
  check_against_exponential(stages(19, 1, 1e-7));
  check_against_exponential(stages(19, 1, 0, 1));
  check_against_exponential(stages(19, 3e-3, -1e-4));  // too close to stand, too wide to merge
}

TEST_CASE("closed forms hold for identical and nearly identical units") {
  for (const double factor : {1.0, 1 + 1e-15, 1 + 1e-7})
    check_against_exponential(units(3, factor));
  CHECK(availability_function(units(4, 1)).poles().size() == 5);
}

TEST_CASE("closed forms hold for random chains with rates twelve orders apart") {
  random_chains source(11);
  for (std::size_t size = 2; size <= 12; ++size) {
    INFO(size << " states");
    check_against_exponential(
        source.chain({.size = size, .slowest = 1e-9, .fastest = 1e3}).model<double>());
  }
}

TEST_CASE("an Erlang chain has one pole and the Poisson terms") {
  const auto formula = reliability_function(stages(4, 2, 0, 7));
  REQUIRE(formula.poles().size() == 1);
  CHECK(formula.poles()[0].multiplicity == 4);
  CHECK(to_string(formula, {.digits = 3}) ==
        "exp(-2*t) + 2*t*exp(-2*t) + 2*t^2*exp(-2*t) + 1.33*t^3*exp(-2*t)");
  CHECK_THAT(unreliability_function(stages(19, 1, 1e-15))(1e-14),
             WithinRel(std::pow(1e-14, 19) / std::tgamma(20.0), 1e-12));
}

TEST_CASE("the closed forms of all states add up to 1") {
  const ctmc<double> model = stages(5, 1, 0.5, 3);
  exponential_polynomial<double> total;
  for (state_index i = 0; i < model.size(); ++i) {
    const auto formula = state_probability_function(model, model.name(i));
    CHECK_THAT(formula(0.3), WithinRel(state_probability(model, i, 0.3), 1e-13));
    total = total + formula;
  }
  CHECK(to_string(total) == "1");
}

TEST_CASE("independent units multiply") {
  const auto one = availability_function(stages(1, 1e-3, 0, 0.1));
  const auto three = one * one * (3 - 2 * one);
  CHECK(to_string(three - availability_function(units(3, 1))) == "0");
}

TEST_CASE("closed forms cover the plainest chains") {
  const ctmc<double> still = stages(1, 0, 0);
  CHECK(to_string(availability_function(still)) == "1");
  CHECK(to_string(unavailability_function(still)) == "0");
  const ctmc<double> broken = stages(1, 1, 0, 3).with_start(1);
  CHECK(to_string(availability_function(broken)) == "0.75 - 0.75*exp(-4*t)");
  CHECK(to_string(reliability_function(broken)) == "0");
  const ctmc<double, 2> fixed(broken.dense_generator(), {true, false});
  CHECK(to_string(availability_function(fixed)) == "0.75 + 0.25*exp(-4*t)");
}

TEST_CASE("transforms are exact for rationals") {
  using exact = boost::multiprecision::cpp_rational;
  const ctmc<exact> unit = stages<exact>(1, exact(1) / 3, 0, exact(2) / 7);
  CHECK(to_string(laplace_transform(unit, "1")) == "(1/3)/(s^2 + 13/21*s)");
  CHECK(to_latex(reliability_transform(unit)) == R"(\frac{1}{s + \frac{1}{3}})");
  CHECK(laplace_carson(availability_transform(unit))(exact(0)).str() == "6/13");
  CHECK(availability_function(unit).limit() == 6.0 / 13);
}

TEST_CASE("transforms solve Kolmogorov's equations") {
  const ctmc<double> model = random_chains(5).chain({.size = 7}).model<double>();
  const auto transforms = laplace_transforms(model);
  const double s = 0.7;
  for (state_index j = 0; j < model.size(); ++j) {
    const auto at = [&](state_index i) { return transforms[static_cast<std::size_t>(i)](s); };
    double inflow = model.initial()[j];
    for (state_index i = 0; i < model.size(); ++i) inflow += at(i) * model.rate(i, j);
    CHECK_THAT(at(j) * (s + model.exit_rate(j)), WithinRel(inflow, 1e-13));
  }
}

TEST_CASE("closed forms have the digits of their scalar") {
  using wide = boost::multiprecision::cpp_bin_float_50;
  const auto formula = unavailability_function(stages<wide>(1, 1, 0, 2));
  CHECK(relative_error(formula(wide(1)), wide((1 - exp(wide(-3))) / 3)) < 1e-49);
  CHECK(relative_error(formula.terms()[0].coefficient.real(), wide(wide(1) / 3)) < 1e-49);
  const auto coarse = availability_function(stages<float>(2, 1, 1e-6F));
  CHECK(to_string(coarse, {.digits = 4}) == "exp(-t) + t*exp(-t)");
}

TEST_CASE("closed forms state their limits") {
  const ctmc<double> large = stages(1000, 1, 0);
  check_throws<invalid_argument>([&] { availability_function(large); }, {"64", "1001"});
  CHECK(availability_function(large.with_start(999)).terms().size() == 1);
  check_throws<invalid_argument>([] { availability_function(stages(30, 1e-300, 1)); }, {"span"});
  check_throws<invalid_argument>([] { laplace_transform(stages(5, 1e-100, 0), 4); }, {"range"});
  check_throws<invalid_argument>([&] { state_probability_function(large, "x"); }, {"'x'"});
}

TEST_CASE("threads share a closed form", "[threads]") {
  const auto formula = availability_function(random_chains(3).chain({.size = 4}).model());
  check_concurrent([&] { return formula(1e-9) + formula(2.0) + formula.derivative()(1.0); });
}

}  // namespace ergatic::testing::closed_form_test
