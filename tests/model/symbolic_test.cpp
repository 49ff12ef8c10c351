#include <ergatic/model/symbolic.hpp>
#include <random>
#include <support/check.hpp>

namespace ergatic::testing::symbolic_test {

symbolic named(std::string_view name) { return symbolic::parameter(name); }

/// The same polynomial without the memory of its factors.
symbolic multiplied_out(const symbolic& p) { return (p + 1) - 1; }

TEST_CASE("formulas are kept in lowest terms") {
  const symbolic x = named("x");
  const symbolic y = named("y");
  CHECK(to_string((x * x - y * y) / (x + y)) == "x - y");
  CHECK(to_string(x * x + 2 * x * y + y * y) == "(x + y)^2");
  CHECK(to_string(1 / x + 1 / y) == "(x + y)/(x*y)");
  CHECK(to_string(symbolic(6) / -4) == "-3/2");
  CHECK(to_string(x - x) == "0");
  CHECK((x * y / y).variables() == std::vector<std::string>{"x"});
  CHECK(x / (x + y) + y / (x + y) == 1);
  CHECK(x + y != x - y);
  CHECK(2 * x != x);
}

TEST_CASE("a common divisor is found in products that are multiplied out") {
  std::mt19937_64 random(7);
  const std::array names = {"u", "v", "w", "x", "y"};
  for (std::size_t trial = 0; trial < 60; ++trial) {
    INFO("trial " << trial);
    const auto draw = [&] {
      symbolic sum = 1 + random() % 5;
      for (std::size_t k = 2 + random() % 6; k > 0; --k) {
        symbolic term = 1 + random() % (trial % 4 == 0 ? 1'000'000'000'000 : 3);
        for (std::size_t v = 0; v <= trial % names.size(); ++v) {
          term = term * pow(named(names[v]), static_cast<int>(random() % 3));
        }
        sum = sum + term;
      }
      return sum;
    };
    const symbolic common = trial % 2 == 0 ? draw() : draw() * draw();
    const symbolic a = draw();
    const symbolic b = draw();
    const symbolic quotient = multiplied_out(a * common) / multiplied_out(b * common);
    // This product is the number 1 only if every factor above the line cancels one below it.
    CHECK(to_string(quotient * b / a) == "1");
  }
}

TEST_CASE("formulas are written as text, LaTeX and MathML") {
  const symbolic f = 2 * pow(named("lambda_pump"), 2) / (named("mu2") + pow(named("λ″₀"), 2));
  CHECK(to_string(f) == "2*lambda_pump^2/(mu2 + λ″₀^2)");
  CHECK(to_latex(f) == R"(\frac{2\,\lambda_{\mathrm{pump}}^{2}}{\mu_{2} + {\lambda''_{0}}^{2}})");
  CHECK(to_latex(named("no_start_up")) == R"(\mathrm{no}_{\mathrm{start\_up}})");
  CHECK(to_mathml(named("mu2") / (1 - named("c"))) ==
        R"(<math xmlns="http://www.w3.org/1998/Math/MathML" displaystyle="true">)"
        "<mfrac><mrow><msub><mi>μ</mi><mn>2</mn></msub></mrow>"
        "<mrow><mn>1</mn><mo>−</mo><mi>c</mi></mrow></mfrac></math>");
}

TEST_CASE("sums are grouped as a person would write them") {
  const symbolic a = named("a");
  const symbolic b = named("b");
  const symbolic c = named("c");
  const symbolic d = named("d");
  const symbolic s = named("s");
  CHECK(to_string(a * c + a * d + b * c + b * d + 1) == "(a + b)*(c + d) + 1");
  CHECK(to_string(a * s + s * s + b * s + a * d) == "s^2 + (a + b)*s + a*d");
  CHECK(to_string(2 * a * (1 - c) + b) == "2*a*(1 - c) + b");
  CHECK(to_string(1 - c + a * b) == "a*b + (1 - c)");
}

TEST_CASE("a value is exact until its one rounding") {
  const symbolic x = named("x");
  const symbolic y = named("y");
  // The terms overflow, and in the second case they cancel.
  CHECK((pow(x, 40) / (pow(x, 40) + pow(y, 40))).evaluate({{"x", 1e10}, {"y", 1e10}}) == 0.5);
  CHECK((x * x - y).evaluate({{"x", 1 + 0x1p-40}, {"y", 1 + 0x1p-39}}) == 0x1p-80);
  CHECK((x / 3).evaluate<float>({{"x", 1.0F}}) == 1.0F / 3);
}

TEST_CASE("a formula refuses what it cannot hold") {
  const symbolic x = named("x");
  check_throws<invalid_argument>([] { named("a<b"); }, {"'a<b'"});
  check_throws<invalid_argument>([&] { return 1 / (x - named("x")); }, {"division by zero"});
  check_throws<invalid_argument>([&] { return (1 / x).evaluate({{"x", 0.0}}); }, {"zero"});
  check_throws<invalid_argument>([&] { return x.evaluate(); }, {"'x'"});
  check_throws<invalid_argument>([&] { return pow(x, 256); }, {"255"});
  check_throws<invalid_argument>([] { return pow(symbolic(3), 1'000'000'000); }, {"digits"});
  symbolic product = 1;
  for (int k = 0; k < 17; ++k) product = product * (1 + named("x" + std::to_string(k)));
  check_throws<invalid_argument>([&] { return product + 1; }, {"terms", "limit"});
}

}  // namespace ergatic::testing::symbolic_test
