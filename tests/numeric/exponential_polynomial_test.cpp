#include <cmath>
#include <ergatic/numeric/exponential_polynomial.hpp>
#include <locale>
#include <numbers>
#include <support/check.hpp>

namespace ergatic::testing::exponential_polynomial_test {

using function = exponential_polynomial<double>;
using term = exponential_term<double>;

function single(const term& only) { return function(std::vector{only}); }
function decay(double rate) { return single({.coefficient = 1, .pole = -rate}); }

/// 3t²e^(-t)·cos 2t + 4t²e^(-t)·sin 2t
function wave() { return single({.coefficient = {3, -4}, .pole = {-1, 2}, .power = 2}); }
double wave_at(double t) {
  return t * t * std::exp(-t) * (3 * std::cos(2 * t) + 4 * std::sin(2 * t));
}

TEST_CASE("an exponential polynomial is evaluated at one time or many") {
  CHECK_THAT(wave()(0.7), WithinRel(wave_at(0.7), 2e-15));
  CHECK_THAT(wave()(600), WithinRel(wave_at(600), 2e-15));
  CHECK(wave()(1e300) == 0);
  const vector_of<double> values = decay(2)({0.0, 1.0});
  CHECK(values[0] == 1);
  CHECK_THAT(values[1], WithinRel(std::exp(-2.0), 3e-16));
  CHECK(function()(1) == 0);
  CHECK(function().terms().empty());
}

TEST_CASE("values keep their digits where the terms cancel") {
  const function rise = 1 - decay(1);
  CHECK(rise(0) == 0);
  for (const double t : {1e-290, 1e-30, 1e-5, 0.1}) {
    CHECK_THAT(rise(t), WithinRel(-std::expm1(-t), 5e-16));
  }
  CHECK_THAT((rise * rise * rise)(1e-100), WithinRel(1e-300, 1e-15));
  const function gap = decay(1) - decay(1 + 0x1p-52);
  CHECK_THAT(gap(3), WithinRel(-std::exp(-3.0) * std::expm1(-3 * 0x1p-52), 1e-15));
  // The sine of the double nearest to π.
  CHECK_THAT(single({{0, -1}, {0, 1}})(std::numbers::pi),
             WithinRel(std::sin(std::numbers::pi), 5e-16));
}

TEST_CASE("sums and products are those of the values") {
  const function other = 2 + single({{1, 1}, {-0.5, 2}}) - 3 * decay(4);
  for (const double t : {0.1, 1.0, 7.0}) {
    CHECK_THAT((wave() + other)(t), WithinRel(wave_at(t) + other(t), 1e-14));
    CHECK_THAT((wave() * other)(t), WithinRel(wave_at(t) * other(t), 1e-14));
  }
  const function cosine = single({1, {0, 1}});
  const function sine = single({{0, -1}, {0, 1}});
  CHECK(to_string(cosine * cosine + sine * sine) == "1");
  CHECK(to_string(wave() - wave()) == "0");
}

TEST_CASE("derivative and integral follow the calculus") {
  CHECK(to_string(single({1, -2, 1}).derivative()) == "exp(-2*t) - 2*t*exp(-2*t)");
  CHECK(to_string(single({4, -2, 1}).integral()) == "1 - exp(-2*t) - 2*t*exp(-2*t)");
  CHECK(to_string(single({6, 0, 2}).integral()) == "2*t^3");
  CHECK(to_string(wave().integral().derivative() - wave()) == "0");
  CHECK(wave().integral()(0) == 0);
  CHECK_THAT(wave().integral()(1e-40), WithinRel(1e-120, 1e-15));
  // Re (3 - 4i)·2/(1 - 2i)³
  CHECK_THAT(wave().integral().limit(), WithinRel(-82.0 / 125, 1e-15));
}

TEST_CASE("the inverse Laplace transform has the textbook pairs") {
  using fraction = rational_function<double>;
  CHECK(to_string(inverse_laplace(fraction({1}, {0, 0, 0, 1}))) == "0.5*t^2");
  CHECK(to_string(inverse_laplace(fraction({2}, {4, 0, 1}))) == "sin(2*t)");
  CHECK(to_string(inverse_laplace(fraction({0, 1}, {-1, 0, 1}))) == "0.5*exp(t) + 0.5*exp(-t)");
  CHECK(to_string(inverse_laplace(fraction({3}, {3, 12, 12}))) == "0.25*t*exp(-0.5*t)");
}

TEST_CASE("terms come in conjugate pairs, and poles with multiplicities") {
  const auto terms = (wave() + 5).terms();
  REQUIRE(terms.size() == 3);
  CHECK(terms[0].coefficient == 5.0);
  CHECK(terms[1].coefficient == std::complex(1.5, -2.0));
  CHECK(terms[2].coefficient == std::complex(1.5, 2.0));
  CHECK(terms[2].pole == std::complex(-1.0, -2.0));
  CHECK(terms[2].power == 2);
  const auto poles = (wave().derivative() + 5).poles();
  REQUIRE(poles.size() == 3);
  CHECK(poles[1].multiplicity == 3);
}

TEST_CASE("near-equal poles are exported as one pole with a power of t") {
  const function f = 0x1p52 * (decay(1) - decay(1 + 0x1p-52));
  CHECK(f.poles().size() == 2);
  CHECK(to_string(f, {.digits = 14}) == "t*exp(-t)");
}

TEST_CASE("formulas are written in real form, whatever the locale") {
  struct decimal_comma : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
  };
  const std::locale before =
      std::locale::global(std::locale(std::locale::classic(), new decimal_comma));
  const function f = 0.5 - wave() + 2.5e-9 * decay(1.5);
  const std::string text = to_string(f);
  const std::string latex = to_latex(f, {.variable = "\\tau"});
  std::locale::global(before);
  CHECK(text == "0.5 - 3*t^2*exp(-t)*cos(2*t) - 4*t^2*exp(-t)*sin(2*t) + 2.5e-09*exp(-1.5*t)");
  CHECK(latex ==
        R"(0.5 - 3\,\tau^{2}\,e^{-\tau}\,\cos(2\,\tau) - 4\,\tau^{2}\,e^{-\tau}\,\sin(2\,\tau))"
        R"( + 2.5 \cdot 10^{-9}\,e^{-1.5\,\tau})");
}

TEST_CASE("a sum of short decimals is written as a short decimal") {
  CHECK(to_string(decay(0.0001 + 0.00004)) == "exp(-0.00014*t)");
  CHECK(to_string((0.1 + 0.2) * decay(1.0 / 3)) == "0.3*exp(-0.3333333333333333*t)");
  CHECK(to_string(decay(1 + 1e-15)) == "exp(-1.000000000000001*t)");
}

TEST_CASE("an exponential polynomial refuses what it cannot do") {
  check_throws<invalid_argument>([] { (void)wave()(-1); }, {"time", "-1"});
  check_throws<invalid_argument>([] { (void)decay(-1).limit(); }, {"no finite limit"});
  check_throws<invalid_argument>([] { (void)decay(-1)(1e12); }, {"overflows"});
  check_throws<invalid_argument>([] { decay(NAN); }, {"finite"});
  check_throws<invalid_argument>([] { single({.power = -1}); }, {"power", "-1"});
  // Growing terms cannot be merged, and a double cannot hold their difference.
  check_throws<convergence_error>([] { (void)(decay(-1) - decay(-1 - 1e-12)).terms(); },
                                  {"rounded"});
}

}  // namespace ergatic::testing::exponential_polynomial_test
