#include <array>
#include <cmath>
#include <ergatic/numeric/detail/linear/dense_product.hpp>
#include <ergatic/numeric/detail/linear/small_square.hpp>
#include <ergatic/numeric/detail/scalars/binary_scale.hpp>
#include <support/check.hpp>
#include <vector>

namespace ergatic::testing::dense_arithmetic_test {

/// Small whole numbers, whose products and sums are exact.
template <class T>
std::vector<T> pattern(std::size_t count, std::size_t seed) {
  std::vector<T> entries(count);
  for (std::size_t e = 0; e < count; ++e) entries[e] = T((e * e + seed * e + seed) % 11);
  return entries;
}

template <class T>
std::vector<T> plain_product(const std::vector<T>& a, const std::vector<T>& b, std::size_t depth) {
  const std::size_t columns = b.size() / depth;
  std::vector<T> c(a.size() / depth * columns);
  for (std::size_t e = 0; e < c.size(); ++e) {
    for (std::size_t k = 0; k < depth; ++k) {
      c[e] += a[e / columns * depth + k] * b[k * columns + e % columns];
    }
  }
  return c;
}

TEST_CASE("binary exponents and scaling agree with the standard library") {
  for (const double x : {1.0, 0.75, -3.0, 1e300, 1e-300, 5e-324, 1e-310}) {
    int exponent = 0;
    std::frexp(x, &exponent);
    CHECK(detail::binary_exponent(x) == exponent);
    for (const int shift : {0, 7, -1022, -1023, 1023, 1024, -2000, 2000}) {
      CHECK(detail::scale_by_power_of_two(x, shift) == std::ldexp(x, shift));
    }
  }
}

TEST_CASE("a wide number keeps its digits far beyond the range of a double") {
  using wide = detail::wide<double>;
  const wide tiny = wide(3e-300) * wide(1e-300) * wide(1e-300);
  CHECK(is_positive(tiny));
  CHECK(narrow(tiny) == 0);
  CHECK(std::isinf(narrow(wide(1) / tiny)));
  CHECK_THAT(narrow((tiny + tiny + wide(0)) / wide(1e-300) / wide(1e-300)),
             WithinRel(6e-300, 1e-15));
  CHECK(narrow(wide(2) + tiny) == 2);
  for (int power = -1000; power < 1000; power += 37) {
    const double x = std::ldexp(1.5, power);
    CHECK(narrow(wide(x) + wide(x / 1024)) == x + x / 1024);
  }
  CHECK(detail::is_moderate(1e70));
  CHECK_FALSE(detail::is_moderate(1e-80));
}

TEMPLATE_TEST_CASE("a tiled product is the plain one for every shape", "", double, float,
                   long double) {
  for (const auto [rows, depth, columns] :
       {std::array<std::size_t, 3>{1, 1, 1}, {4, 3, 4}, {7, 130, 37}, {9, 5, 71}}) {
    const auto a = pattern<TestType>(rows * depth, 1);
    const auto b = pattern<TestType>(depth * columns, 2);
    std::vector<TestType> c(rows * columns, 1);
    detail::add_product<TestType>({a.data(), depth}, {b.data(), columns}, {c.data(), columns}, rows,
                                  depth, columns);
    auto expected = plain_product(a, b, depth);
    for (TestType& entry : expected) entry += 1;
    CHECK(c == expected);
  }
}

template <int N>
void check_small_square() {
  constexpr std::size_t size = N;
  const auto entries = [](const detail::small_square<double, N>& matrix) {
    std::vector<double> rows(size * size);
    for (std::size_t i = 0; i < size; ++i) {
      std::array<double, size> unit{};
      unit[i] = 1;
      matrix.advance(unit.data(), &rows[i * size]);
    }
    return rows;
  };
  const auto a = pattern<double>(size * size, 3);
  const auto b = pattern<double>(size * size, 4);
  detail::small_square<double, N> left(a.data());
  CHECK(entries(left * detail::small_square<double, N>(b.data())) == plain_product(a, b, size));

  const auto sums = plain_product(a, std::vector<double>(size, 1), size);
  CHECK(left.largest_row_sum() == *std::max_element(sums.begin(), sums.end()));
  left.fill_up_to(127);
  left.add_to_diagonal(1);
  left.add(2, left * 0.5);
  left.normalise();
  auto expected = a;
  for (std::size_t i = 0; i < size; ++i) expected[i * size + i] += 128 - sums[i];
  for (double& entry : expected) entry /= 128;
  CHECK(entries(left) == expected);
}

TEST_CASE("a matrix in registers computes what a plain one does") {
  check_small_square<4>();
  check_small_square<5>();
}

}  // namespace ergatic::testing::dense_arithmetic_test
