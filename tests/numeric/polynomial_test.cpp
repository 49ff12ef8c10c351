#include <complex>
#include <ergatic/numeric/formula_text.hpp>
#include <ergatic/numeric/partial_fractions.hpp>
#include <numbers>
#include <support/check.hpp>

namespace ergatic::testing::polynomial_test {

using complex = std::complex<double>;
using poly = polynomial<double>;
using fraction = rational_function<double>;

poly power(const poly& base, int count) {
  poly product{1};
  for (int k = 0; k < count; ++k) product = product * base;
  return product;
}

TEST_CASE("polynomials have their arithmetic") {
  const poly p{2, 3, 1, 0};
  CHECK(p.degree() == 2);
  CHECK(p[5] == 0);
  CHECK(p(2) == 12);
  CHECK(p(complex(0, 1)) == complex(1, 3));
  CHECK(poly{1, 1} * poly{2, 1} == p);
  CHECK(p.derivative() == poly{3, 2});
  CHECK(2.0 * p + poly{1} == poly{5, 6, 2});
  CHECK((p - p).degree() == -1);
  CHECK((p * poly()).degree() == -1);
}

TEST_CASE("rational functions have their arithmetic") {
  const fraction a({1}, {1, 1});
  const fraction b({1}, {2, 1});
  CHECK(a - b == a * b);
  CHECK(a + a == fraction({2}, {1, 1}));
  CHECK((a / b)(1) == 1.5);
  CHECK(a.derivative() == -(a * a));
  CHECK(a(complex(0, 1)) == complex(0.5, -0.5));
  CHECK(laplace_carson(a) == fraction({0, 1}, {1, 1}));
  CHECK(laplace_carson(fraction({3}, {0, 4, 1}))(0) == 0.75);
  check_throws<invalid_argument>([&] { (void)a(-1); }, {"denominator"});
  check_throws<invalid_argument>([&] { a / fraction(); }, {"denominator"});
}

TEST_CASE("lowest terms cancel exactly") {
  const poly common = power({0.375, -1, 3}, 3);
  const fraction reduced = lowest_terms(fraction(common * poly{1, 0, 0, 5}, common * poly{6, -2}));
  CHECK(reduced.numerator() == poly{-0.5, 0, 0, -2.5});
  CHECK(reduced.denominator() == poly{-3, 1});
  CHECK(lowest_terms(fraction({}, common)).denominator() == poly{1});
}

TEST_CASE("polynomials and rational functions are written as text and LaTeX") {
  const poly p{-2.5e-7, 0, -1, 1};
  CHECK(to_string(p) == "s^3 - s^2 - 2.5e-07");
  CHECK(to_latex(p, {.variable = "x"}) == R"(x^{3} - x^{2} - 2.5 \cdot 10^{-7})");
  CHECK(to_string(poly()) == "0");
  CHECK(to_string(poly{1.0 / 3, -1}) == "-s + 0.3333333333333333");
  CHECK(to_string(fraction({1.0 / 3}, {0, 2}), {.digits = 2}) == "(0.33)/(2*s)");
  CHECK(to_latex(fraction({1}, {1e20, 2})) == R"(\frac{1}{2\,s + 10^{20}})");
  check_throws<invalid_argument>([&] { to_string(p, {.digits = -1}); }, {"digits", "-1"});
}

TEST_CASE("roots come with exact multiplicities") {
  const auto found = roots(power({0, 1}, 2) * power({1, 3}, 5) * power({5, 2, 1}, 3) * poly{-2, 1});
  const std::vector<std::pair<complex, int>> want{
      {2, 1}, {0, 2}, {-1.0 / 3, 5}, {{-1, 2}, 3}, {{-1, -2}, 3}};
  REQUIRE(found.size() == want.size());
  for (std::size_t i = 0; i < want.size(); ++i) {
    CHECK(found[i].value == want[i].first);
    CHECK(found[i].multiplicity == want[i].second);
  }
  CHECK(roots(poly{3}).empty());
  CHECK(roots(poly{4, 0, 1})[0].value == complex(0, 2));
}

TEST_CASE("Wilkinson's polynomial has its roots to the last digit") {
  polynomial<long double> p{1};
  for (int k = 1; k <= 19; ++k) p = p * polynomial<long double>{static_cast<long double>(k), 1};
  const auto found = roots(p);
  REQUIRE(found.size() == 19);
  for (int k = 1; const auto& root : found) CHECK(root.value == static_cast<long double>(-k++));
}

TEST_CASE("the roots of unity are found") {
  const auto found = roots(power({0, 1}, 24) - poly{1});
  REQUIRE(found.size() == 24);
  for (std::size_t k = 1; k < 12; ++k) {
    const complex want = std::polar(1.0, std::numbers::pi * static_cast<double>(k) / 12);
    CHECK(std::abs(found[2 * k - 1].value - want) < 1e-15);
  }
}

TEST_CASE("real roots that agree to thirty digits are told apart from a pair") {
  // Mignotte's s^10 - 2(2^20 s - 1)², and the same with the other sign.
  for (const double sign : {-2.0, 2.0}) {
    int real_near = 0;
    for (const auto& root : roots(power({0, 1}, 10) + sign * power({-1, 0x1p20}, 2))) {
      CHECK(root.multiplicity == 1);
      real_near += root.value == 0x1p-20;
    }
    CHECK(real_near == (sign < 0 ? 2 : 0));
  }
}

TEST_CASE("partial fractions cover repeated and complex poles") {
  const auto part = [](const poly& above, const poly& below) { return fraction(above, below); };
  const poly pair{5, 2, 1};
  // 3/s + 2/(s + 4)³ + 1/(s + 1 - 2i)² + 1/(s + 1 + 2i)²
  const auto found = partial_fractions(part({3}, {0, 1}) + part({16}, power({8, 2}, 3)) +
                                       part({-6, 4, 2}, pair * pair));
  const std::vector<partial_fraction<double>> want{
      {3, 0, 1}, {1, {-1, 2}, 2}, {1, {-1, -2}, 2}, {2, -4, 3}};
  REQUIRE(found.size() == want.size());
  for (std::size_t i = 0; i < want.size(); ++i) {
    CHECK(found[i].coefficient == want[i].coefficient);
    CHECK(found[i].pole == want[i].pole);
    CHECK(found[i].order == want[i].order);
  }
}

TEST_CASE("partial fractions of near-equal poles have every digit") {
  const auto found = partial_fractions(fraction({1}, poly{1, 1} * poly{1 + 0x1p-50, 1}));
  REQUIRE(found.size() == 2);
  CHECK(found[0].coefficient == 0x1p50);
  CHECK(found[1].coefficient == -0x1p50);
}

TEST_CASE("roots and partial fractions refuse what they cannot do") {
  check_throws<invalid_argument>([] { roots(poly()); }, {"zero polynomial"});
  check_throws<invalid_argument>([] { roots(poly{NAN, 1}); }, {"finite"});
  check_throws<invalid_argument>([] { roots(power({1, 1}, 65)); }, {"64", "65"});
  check_throws<invalid_argument>([] { partial_fractions(fraction({0, 1}, {1, 1})); }, {"degree"});
}

}  // namespace ergatic::testing::polynomial_test
