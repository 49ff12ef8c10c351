#include <complex>
#include <ergatic/numeric/cardano.hpp>
#include <ergatic/numeric/partial_fractions.hpp>
#include <random>
#include <support/check.hpp>

namespace ergatic::testing::cardano_test {

using complex = std::complex<double>;

void check_roots(const cubic<double>& equation, cubic_kind kind,
                 const std::array<complex, 3>& want) {
  const cubic_roots<double> found = cardano(equation);
  CHECK(found.kind == kind);
  for (std::size_t i = 0; i < 3; ++i) {
    INFO(found.roots[i] << " should be " << want[i]);
    CHECK(std::abs(found.roots[i] - want[i]) <= 1e-15 * std::abs(want[i]));
  }
}

TEST_CASE("Cardano's formula covers its four cases") {
  check_roots({6, 11, 6}, cubic_kind::three_real, {-1, -2, -3});
  check_roots({0, -1, 0}, cubic_kind::three_real, {1, 0, -1});
  check_roots({5, 17, 13}, cubic_kind::complex_pair, {{-1, {-2, 3}, {-2, -3}}});
  check_roots({0, 4, 0}, cubic_kind::complex_pair, {{0, {0, 2}, {0, -2}}});
  check_roots({7, 15, 9}, cubic_kind::double_root, {-1, -3, -3});
  check_roots({5, 7, 3}, cubic_kind::double_root, {-1, -1, -3});
  check_roots({2, 0, 0}, cubic_kind::double_root, {0, 0, -2});
  check_roots({21, 147, 343}, cubic_kind::triple_root, {-7, -7, -7});
  check_roots({0, 0, 0}, cubic_kind::triple_root, {0, 0, 0});
}

TEST_CASE("the discriminant is that of the depressed cubic") {
  CHECK_THAT(discriminant(cubic<double>{6, 11, 6}), WithinRel(-1.0 / 27, 1e-15));  // y³ - y
  CHECK(discriminant(cubic<double>{0, 3, 4}) == 5);
  CHECK(discriminant(cubic<double>{7, 15, 9}) == 0);
  // The roots -1, -1e-20 and -3e-20: minus the product of their squared differences, over 108.
  CHECK_THAT(discriminant(cubic<double>{1, 4e-20, 3e-40}), WithinRel(-4e-40 / 108, 1e-14));
}

TEST_CASE("Cardano's small roots keep their digits") {
  check_roots({1, 4e-20, 3e-40}, cubic_kind::three_real, {-1e-20, -3e-20, -1});
  check_roots({1, 2e-30, 2e-60}, cubic_kind::complex_pair,
              {{{-1e-30, 1e-30}, {-1e-30, -1e-30}, -1}});
  check_roots({2, 2, 2e-250}, cubic_kind::complex_pair, {{-1e-250, {-1, 1}, {-1, -1}}});
  check_roots({3, 2, 2e-250}, cubic_kind::three_real, {-1e-250, -1, -2});
  check_roots({1e200, 1e200, 1}, cubic_kind::three_real, {-1e-200, -1, -1e200});
}

TEST_CASE("Cardano's roots agree with the exact root finder over forty orders") {
  std::mt19937_64 engine(3);
  const auto draw = [&] {
    const auto digits = static_cast<double>(engine() % 2001) - 1000.5;
    return std::ldexp(digits, static_cast<int>(engine() % 140) - 70);
  };
  for (int trial = 0; trial < 200; ++trial) {
    const cubic<double> equation{draw(), draw(), draw()};
    const auto exact = roots(equation.as_polynomial());
    REQUIRE(exact.size() == 3);
    for (const complex root : cardano(equation).roots) {
      double miss = 1;
      for (const auto& want : exact) miss = std::min(miss, std::abs(root / want.value - 1.0));
      CHECK(miss < 1e-15);
    }
  }
}

TEST_CASE("Cardano's formula takes other floats and refuses what is not finite") {
  CHECK(cardano(cubic<float>{6, 11, 6}).roots[1] == -2.0F);
  CHECK(relative_error(cardano(cubic<long double>{0, 0, -2}).roots[0].real(), std::cbrt(2.0L)) <=
        2 * detail::epsilon<long double>());
  check_throws<invalid_argument>([] { cardano(cubic<double>{1, INFINITY, 1}); }, {"finite", "inf"});
}

}  // namespace ergatic::testing::cardano_test
