// Later releases must pass this unchanged: numeric/ and closed forms.

#include <compatibility/api_1.hpp>
#include <complex>
#include <ergatic/measures/closed_form.hpp>
#include <ergatic/numeric/cardano.hpp>
#include <ergatic/numeric/exponential_polynomial.hpp>
#include <ergatic/numeric/formula_text.hpp>
#include <ergatic/numeric/partial_fractions.hpp>
#include <ergatic/numeric/polynomial.hpp>
#include <ergatic/numeric/rational_function.hpp>
#include <ergatic/solve/laplace.hpp>

namespace ergatic::testing::api_1::formulas {

using complex = std::complex<double>;
using function = exponential_polynomial<>;
using transform = rational_function<>;

static_assert(plain_scalar<double> && plain_real_scalar<double> && polynomial_coefficient<int>);
static_assert(transformable_chain<ctmc<>> && max_closed_form_size >= 64);

extern const ctmc<> chain;
API_1_GIVES(function, availability_function(chain));
API_1_GIVES(function, unavailability_function(chain));
API_1_GIVES(function, reliability_function(chain));
API_1_GIVES(function, unreliability_function(chain));
API_1_GIVES(function, state_probability_function(chain, "failed"));
API_1_GIVES(transform, availability_transform(chain));
API_1_GIVES(transform, reliability_transform(chain));
API_1_GIVES(transform, laplace_transform(chain, "failed"));
API_1_GIVES(std::vector<transform>, laplace_transforms(chain));

extern const transform image;
API_1_GIVES(function, inverse_laplace(image));
API_1_GIVES(transform, lowest_terms(image));
API_1_GIVES(std::vector<partial_fraction<>>, partial_fractions(image));
API_1_GIVES(std::vector<polynomial_root<>>, roots(image.denominator()));
API_1_GIVES(complex, partial_fraction<>{.coefficient = 1.0, .pole = 2.0, .order = 1}.pole);
API_1_GIVES(complex, polynomial_root<>{.value = 1.0, .multiplicity = 2}.value);
API_1_GIVES(complex, exponential_term<>{.coefficient = 1.0, .pole = 2.0, .power = 1}.pole);

extern const function f;
static_assert(std::default_initializable<function> && std::constructible_from<function, double>);
API_1_GIVES(function, function(f.terms()));
API_1_GIVES(std::vector<exponential_term<>>, f.terms());
API_1_GIVES(std::vector<polynomial_root<>>, f.poles());
API_1_GIVES(double, f(1));
API_1_GIVES(numbers, f({1, 2}));
API_1_GIVES(double, f.limit());
API_1_GIVES(function, f.derivative() * f.integral() + f - (-f));
API_1_GIVES(function, (2.0 * f * 2.0) + (1.0 + f + 1.0) + (1.0 - f - 1.0));
API_1_GIVES(std::string, to_string(f, {.digits = 3}));
API_1_GIVES(std::string, to_latex(f, {.digits = 3}));

TEST_CASE("API 1: polynomials") {
  const polynomial<> p{2, 3, 1};
  CHECK(p.degree() == 2);
  CHECK(polynomial<>().degree() == -1);
  CHECK(polynomial<>(p.coefficients())[1] == 3);
  CHECK(p(2.0) == 12);
  CHECK(p(complex(0, 1)) == complex(1, 3));
  CHECK(p.derivative() == polynomial<>{3, 2});
  CHECK(polynomial<>{1, 1} * polynomial<>{2, 1} == p);
  CHECK(2.0 * p + p * 2.0 - p == -p * -3.0);
  CHECK(to_string(p, formula_format{.digits = 3, .variable = "x"}) == "x^2 + 3*x + 2");
  CHECK(to_latex(p) == "s^{2} + 3\\,s + 2");
}

TEST_CASE("API 1: rational functions") {
  const transform g(polynomial<>{2, 1}, polynomial<>{0, 3, 1});
  CHECK(g.numerator().degree() + g.denominator().degree() == 3);
  CHECK(g(1.0) == 0.75);
  CHECK_THAT(g(complex(1, 0)).real(), near(0.75));
  CHECK_THAT(g.derivative()(1.0), near(-11.0 / 16));
  CHECK(g * g / g + g == g - (-g));
  CHECK(transform()(1.0) == 0);
  CHECK_THAT(laplace_carson(g)(0.0), near(2.0 / 3));
  CHECK(to_string(g) == "(s + 2)/(s^2 + 3*s)");
  CHECK(to_latex(g).starts_with("\\frac"));
}

TEST_CASE("API 1: cubics") {
  const cubic<> equation{.alpha = 6, .beta = 11, .gamma = 6};  // (s + 1)(s + 2)(s + 3)
  CHECK(equation.as_polynomial()(-2.0) == 0);
  CHECK_THAT(discriminant(equation), near(-1.0 / 27));
  const cubic_roots<> found = cardano(equation);
  CHECK_THAT(found.roots[0].real(), near(-1));
  CHECK(found.kind == cubic_kind::three_real);
  CHECK(cardano(cubic<>{1, 1, 1}).kind == cubic_kind::complex_pair);
  CHECK(cardano(cubic<>{4, 5, 2}).kind == cubic_kind::double_root);
  CHECK(cardano(cubic<>{3, 3, 1}).kind == cubic_kind::triple_root);
}

}  // namespace ergatic::testing::api_1::formulas
