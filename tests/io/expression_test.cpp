#include <boost/math/constants/constants.hpp>
#include <boost/math/differentiation/autodiff.hpp>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <boost/multiprecision/cpp_int.hpp>
#include <ergatic/io/expression.hpp>
#include <support/check.hpp>

namespace expression_test {

using namespace ergatic;
using namespace ergatic::testing;

double value(std::string_view text) { return expression(text).evaluate<double>({{"λ₀", 4.0}}); }

TEST_CASE("expressions follow the precedence of mathematics") {
  const std::vector<std::pair<const char*, double>> cases = {
      {"1 + 2*3", 7},
      {"(1 + 2)*3", 9},
      {"8/4/2", 1},
      {"8 - 4 - 2", 2},
      {"-2^2", -4},
      {"2^3^2", 512},
      {"2^-1", 0.5},
      {"--.5e1", 5},
      {"1 + 1 < 3", 1},
      {"2 <= 2", 1},
      {"2 > 2", 0},
      {"2 >= 3", 0},
      {"2 == 2.", 1},
      {"2 != 2", 0},
      {"min(3, 1, 2)", 1},
      {"max(3, 5)", 5},
      {"abs(-3)", 3},
      {"sqrt(λ₀)", 2},
      {"exp(0) + log(1)", 1},
      {"cos(pi) + sin(0)", -1},
      {"2×λ₀ − 3·2", 2},
      {"if(1, 2, 1/0)", 2},
      {"if(0, 1, if(λ₀ ≥ 4, 2, 3)) + 10", 12}};
  for (const auto& [text, want] : cases) {
    INFO(text);
    CHECK(value(text) == want);
  }
  CHECK(expression("b*a + b").variables() == std::vector<std::string>{"b", "a"});
}

TEST_CASE("an undefined value cannot hide in a condition") {
  for (const char* text : {"if(0/0, 1, 2)", "sqrt(-1) < 1", "min(1, log(-1))", "(0/0)^0"}) {
    INFO(text);
    CHECK(std::isnan(value(text)));
  }
}

TEST_CASE("expressions keep the digits of every scalar") {
  using wide = boost::multiprecision::cpp_bin_float_50;
  using exact = boost::multiprecision::cpp_rational;
  CHECK(expression("0.1*3").evaluate<float>() == 0.1F * 3);
  CHECK(expression("0.1").evaluate<long double>() == 0.1L);
  CHECK(relative_error(expression("0.1*pi").evaluate<wide>(),
                       wide(boost::math::constants::pi<wide>() / 10)) < 1e-49);
  CHECK(expression("2.5e-3 + 3^-2*010").evaluate<exact>() == exact(4009, 3600));
  check_throws<invalid_argument>([] { return expression("exp(1)").evaluate<exact>(); }, {"exact"});
  check_throws<invalid_argument>([] { return expression("1/0").evaluate<exact>(); }, {"by zero"});
  check_throws<invalid_argument>([] { return expression("9^9^8").evaluate<exact>(); }, {"limit"});

  const auto x = boost::math::differentiation::make_fvar<double, 1>(0.0);
  const auto y = expression("x^2 + exp(3*x) + sqrt(0)").evaluate<decltype(x + x)>({{"x", x}});
  CHECK(y.derivative(0) == 1);
  CHECK(y.derivative(1) == 3);
}

TEST_CASE("a faulty expression gets its position and cause") {
  const auto refused = [](const std::string& text, std::initializer_list<std::string_view> words) {
    check_throws<invalid_argument>([&] { return value(text); }, words);
  };
  refused("", {"character 1", "the end"});
  refused("λ₀ 2", {"character 4", "an operator"});
  refused("(1 + 2", {"expected ')'"});
  refused("0,5", {"decimal point"});
  refused("2**3", {"written with ^"});
  refused("1 < 2 < 3", {"do not chain"});
  refused("sqr(2)", {"did you mean 'sqrt'"});
  refused("if(1, 2)", {"expected ','"});
  refused("mu", {"undefined parameter 'mu'"});
  refused("1e999", {"too large"});
  refused(std::string(100'000, '('), {"limit of 200 levels"});
  refused(std::string(100'000, '-'), {"limit of 200 levels"});
  refused(std::string(1'000'001, '1'), {"limit of 1000000 bytes"});
}

TEST_CASE("a long sum is not deep") {
  std::string text = "0";
  for (int i = 0; i < 20'000; ++i) text += "+1";
  CHECK(value(text) == 20'000);
}

}  // namespace expression_test
