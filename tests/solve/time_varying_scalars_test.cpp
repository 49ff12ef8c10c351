#include <boost/math/differentiation/autodiff.hpp>
#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/reliability.hpp>
#include <ergatic/solve/time_varying_solver.hpp>
#include <support/check.hpp>
#include <support/varying_models.hpp>

namespace ergatic::testing::time_varying_scalars_test {

using dual = boost::math::differentiation::autodiff_fvar<double, 1>;

dual variable(double at) { return boost::math::differentiation::make_fvar<double, 1>(at); }

void check_slope(const dual& found, double value, double slope) {
  CHECK(relative_error(found.derivative(0), value) < 1e-9);
  CHECK(relative_error(found.derivative(1), slope) < 1e-8);
}

TEMPLATE_TEST_CASE("a time-varying chain is solved to its scalar's tolerance", "", float,
                   long double) {
  using T = TestType;
  // The unavailability is t^2 / (1 + t^2).
  const auto model = varying_unit<T>([](T t) { return 2 * t / (1 + t * t) + 50 * t * t; }, 50);
  const double tolerance = detail::default_tolerance<T>();
  CHECK(relative_error(availability(model, 3), T(1) / 10) < tolerance);
  CHECK(relative_error(mean_availability(model, 3), std::atan(T(3)) / 3) < tolerance);
}

TEST_CASE("derivatives pass through a time-varying chain") {
  const auto failing = [](const rate_function<dual>& rate, const dual& time) {
    return unreliability(varying_unit<dual>(rate), time);
  };
  const auto check_hazard = [](const dual& found, double integral, double slope) {
    check_slope(found, -std::expm1(-integral), slope * std::exp(-integral));
  };
  SECTION("a Weibull shape") {
    const dual shape = variable(0.5);
    check_hazard(
        failing([=](const dual& t) -> dual { return shape * exp((shape - 1) * log(t)); }, dual(4)),
        2, 2 * std::log(4));
  }
  SECTION("the size of a season that is not there") {
    const dual size = variable(0);
    check_hazard(failing([=](const dual& t) -> dual { return 0.1 + size * sin(9 * t); }, dual(4)),
                 0.4, (1 - std::cos(36)) / 9);
  }
  SECTION("a rate of zero") {
    const dual size = variable(0);
    check_hazard(failing([=](const dual& t) -> dual { return size * t; }, dual(4)), 0, 8);
  }
  SECTION("a breakpoint, and the time") {
    const dual at = variable(1);
    const rate_function<dual> rate([=](const dual& t) -> dual { return t < at ? t : 3 * t; }, {at});
    check_hazard(failing(rate, dual(2)), 5, -2);
    check_hazard(failing(piecewise_rate<dual>({at}, {dual(1), dual(3)}), dual(2)), 4, -2);
    check_hazard(failing([](const dual& t) { return t; }, variable(2)), 2, 2);
    const auto both = unreliability(varying_unit<dual>(rate), {dual(1), dual(2)});
    CHECK(std::abs(both[0].derivative(1)) < 1e-12);
    check_hazard(both[1], 5, -2);
  }
  SECTION("the repair rate of a stiff unit") {
    const auto model =
        varying_unit<dual>([](const dual& t) -> dual { return 1e-24 * t; }, variable(100));
    check_slope(unavailability(model, 1e5), 1e-24 * (1e3 - 1e-4), 1e-24 * (2e-6 - 10));
  }
}

}  // namespace ergatic::testing::time_varying_scalars_test
