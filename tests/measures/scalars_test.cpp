#include <boost/math/differentiation/autodiff.hpp>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <boost/multiprecision/cpp_int.hpp>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/measures/settling.hpp>
#include <ergatic/measures/states.hpp>
#include <support/archetype_scalar.hpp>
#include <support/check.hpp>
#include <support/sample_models.hpp>

namespace ergatic::testing::scalars_test {

// The chains have a fixed size, which spares compiling the sparse solvers for each scalar.

using precise = boost::multiprecision::cpp_bin_float_50;
using rational = boost::multiprecision::cpp_rational;
using dual = boost::math::differentiation::autodiff_fvar<double, 1>;

TEMPLATE_TEST_CASE("a unit is solved to the precision of its scalar", "", float, long double,
                   precise) {
  using T = TestType;
  using std::exp;
  const auto unit = repairable_unit<T, 2>(T(1) / 4, T(3) / 4);
  const double close = 30 * detail::epsilon<T>();
  const T down = (1 - exp(T(-2))) / 4;
  CHECK(relative_error(unavailability(unit, 2), down) < close);
  CHECK(relative_error(mean_unavailability(unit, {T(2), T(900)})[0], T(T(1) / 4 - down / 2)) <
        close);
  CHECK(relative_error(unavailability(unit, T(1e30F)), T(T(1) / 4)) < close);
  CHECK(relative_error(mean_down_time(unit), T(T(4) / 3)) < close);
}

TEST_CASE("a scalar needs only what the manual lists") {
  using T = archetype;
  const auto unit = repairable_unit<T, 2>(T(0.25), T(0.75));
  const auto plain = repairable_unit(0.25, 0.75);
  for (std::size_t i = 0; i < detail::measure_names.size(); ++i) {
    const auto which = static_cast<measure>(i);
    const auto got =
        takes_time(which) ? evaluate(unit, which, {T(2), T(5)})[0] : evaluate(unit, which);
    const auto want = takes_time(which) ? evaluate(plain, which, 2) : evaluate(plain, which);
    CHECK_THAT(static_cast<double>(got.value), WithinRel(want.value, 1e-14));
  }
  CHECK_THAT(static_cast<double>(settling_time(unit, T(0.025))), WithinRel(std::log(10), 1e-9));
}

TEST_CASE("exact rationals give exact long-run measures") {
  const auto unit = repairable_unit<rational, 2>(rational(1, 1000), rational(1, 7));
  static_assert(!has_availability<ctmc<rational>>);
  CHECK((steady_unavailability(unit) == rational(7, 1007)));
  CHECK((mttf(unit) == 1000));
  CHECK((mean_down_time(unit) == 7));
  CHECK((first_failure_distribution(unit).probabilities[1] == 1));
  CHECK(evaluate(unit, measure::failure_frequency).report.relative_error == 0);
  check_throws<invalid_argument>([] { mttf(repairable_unit<rational, 2>(0, 1)); }, {"infinite"});
}

TEST_CASE("autodiff carries derivatives through the measures") {
  const auto variable = [](double x) {
    return boost::math::differentiation::make_fvar<double, 1>(x);
  };
  const auto slope = [](const dual& x) { return x.derivative(1); };
  const auto unit = repairable_unit<dual, 2>(variable(0.25), dual(0.75));
  const double decay = std::exp(-2);
  CHECK_THAT(slope(unavailability(unit, 2)), WithinRel(0.75 * (1 - decay) + 0.5 * decay, 1e-13));
  CHECK_THAT(slope(reliability(unit, {dual(2), dual(9)})[1]),
             WithinRel(-9 * std::exp(-2.25), 1e-13));
  CHECK_THAT(slope(steady_unavailability(unit)), WithinRel(0.75, 1e-14));
  CHECK_THAT(slope(mttf(unit)), WithinRel(-16.0, 1e-14));
  check_throws<convergence_error>([&] { availability(unit, 1e200); }, {"range"});

  SECTION("by a rate that is zero") {
    const auto perfect = repairable_unit<dual, 2>(variable(0), dual(0.5));
    CHECK_THAT(slope(unreliability(perfect, 3)), WithinRel(3.0, 1e-14));
    CHECK_THAT(slope(steady_unavailability(perfect)), WithinRel(2.0, 1e-14));
  }
  SECTION("by the time") {
    const auto fixed = repairable_unit<dual, 2>(dual(0.25), dual(0.75));
    CHECK_THAT(slope(unavailability(fixed, variable(0))), WithinRel(0.25, 1e-14));
    CHECK_THAT(slope(unavailability(fixed, {variable(2), dual(1)})[0]),
               WithinRel(decay / 4, 1e-12));
    CHECK_THAT(slope(mean_unavailability(fixed, {variable(0), dual(1)})[0]),
               WithinRel(0.125, 1e-14));
  }
}

}  // namespace ergatic::testing::scalars_test
