#include <boost/multiprecision/cpp_int.hpp>
#include <complex>
#include <ergatic/catalog/ageing_constants.hpp>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/closed_form.hpp>
#include <ergatic/measures/reliability.hpp>
#include <support/check.hpp>

namespace ergatic::testing::ageing_test {

using complex = std::complex<double>;

const ageing_rates<double> slow{0.002, 0.001, 0.01, 0.02, 0.5};
const ageing_rates<double> swinging{0.5, 0.4, 1, 1.1, 1};
const training_rates<double> training{slow, 0.7, 0.3, 0.005};

void check_row(const ageing_rates<double>& rates, const cubic<double>& coefficients,
               const ageing_expansion<double>& want) {
  const cubic<double> equation = ageing_cubic(rates);
  CHECK_THAT(equation.alpha, WithinRel(coefficients.alpha, 1e-15));
  CHECK_THAT(equation.beta, WithinRel(coefficients.beta, 1e-15));
  CHECK_THAT(equation.gamma, WithinRel(coefficients.gamma, 1e-15));
  const ageing_expansion<double> found = ageing_constants(rates);
  CHECK_THAT(found.steady_availability, WithinRel(want.steady_availability, 1e-12));
  CHECK_THAT(ageing_image(rates)(0.0), WithinRel(want.steady_availability, 1e-12));
  CHECK_THAT(steady_availability(ageing_model(rates)), WithinRel(want.steady_availability, 1e-12));
  const auto terms = availability_function(ageing_model(rates)).terms();
  REQUIRE(terms.size() == 4);
  for (std::size_t i = 0; i < 3; ++i) {
    for (const complex root : {cardano(equation).roots[i], found.roots[i], terms[i + 1].pole}) {
      CHECK(std::abs(root / want.roots[i] - 1.0) < 1e-12);
    }
    for (const complex constant : {found.constants[i], terms[i + 1].coefficient}) {
      CHECK(std::abs(constant / want.constants[i] - 1.0) < 1e-12);
    }
  }
}

TEST_CASE("the ageing model with three real roots has its check values") {
  check_row(slow, {0.533, 0.01679, 0.0001256},
            {0.796178343949,
             {-0.01181078997501, -0.02127221897545, -0.4999169910495},
             {0.132723632907, 0.07126512759107, -0.0001671044471613}});
  CHECK(discriminant(ageing_cubic(slow)) < 0);
  CHECK_THAT(availability(ageing_model(slow), 100), WithinRel(0.8454100285106, 1e-12));
  CHECK_THAT(inverse_laplace(ageing_transform(slow))(100), WithinRel(0.8454100285106, 1e-12));
  const ctmc<double> lenient = ageing_model(slow, intermediate_states::up);
  CHECK_THAT(availability(lenient, 100), WithinRel(0.9962511726619, 1e-12));
  CHECK_THAT(availability_function(lenient)(100), WithinRel(0.9962511726619, 1e-12));
  CHECK_THAT(mttf(lenient), WithinRel(416.6666666667, 1e-12));
}

TEST_CASE("the printed gamma, which lacks its last term, gives a stationary value of 0.8") {
  const double printed = ageing_cubic(slow).gamma - 0.01 * 0.02 * (0.002 + 0.001);
  CHECK_THAT(0.5 * 0.01 * 0.02 / printed, WithinRel(0.8, 1e-14));
}

TEST_CASE("the ageing model with a complex pair has its check values") {
  const complex root(-1.473393458414, 0.845882487453);
  const complex constant(0.3191494518486, -0.0238312752283);
  check_row(swinging, {4, 5.99, 3.04},
            {0.3618421052632,
             {-1.053213083171, root, std::conj(root)},
             {-0.0001410089603959, constant, std::conj(constant)}});
  CHECK(discriminant(ageing_cubic(swinging)) > 0);
}

TEST_CASE("the ageing model's constants keep their digits when repair is far faster") {
  // To first order in λ/μ, the fast root's constant is -(λ′₀λ′₁ + λ″₀λ″₁)/μ².
  const auto found = ageing_constants({2e-15, 1e-15, 1e-14, 2e-14, 1});
  CHECK_THAT(found.constants[2].real(), WithinRel(-4e-29, 1e-12));
}

TEST_CASE("equal failure rates leave the ageing model a root whose constant is zero") {
  const auto found = ageing_constants({0.002, 0.001, 0.01, 0.01, 0.5});
  CHECK(found.roots[0] == -0.01);
  CHECK(found.constants[0] == 0.0);
}

TEST_CASE("the training model has its check values") {
  const std::array at_100{0.8367154093313, 0.112182879767, 0.02652202872778, 0.003485193891474,
                          0.02109448828243};
  const std::array limit{0.7686395080707, 0.1537279016141, 0.02690238278248, 0.004611837048424,
                         0.04611837048424};
  const ctmc<double> model = training_model(training);
  for (std::size_t i = 0; i < 5; ++i) {
    const auto state = static_cast<state_index>(i);
    CHECK_THAT(transient_distribution(model, 100).probabilities[state],
               WithinRel(at_100[i], 1e-12));
    CHECK_THAT(state_probability_function(model, state)(100), WithinRel(at_100[i], 1e-12));
    CHECK_THAT(inverse_laplace(training_transforms(training)[i])(100), WithinRel(at_100[i], 1e-12));
    CHECK_THAT(steady_distribution(model).probabilities[state], WithinRel(limit[i], 1e-12));
    CHECK_THAT(training_steady_probabilities(training)[state], WithinRel(limit[i], 1e-12));
  }
  CHECK(model.up() == std::vector{true, false, false, false, false});
  CHECK(training_model(training, intermediate_states::up).up() ==
        std::vector{true, true, true, false, true});
}

TEST_CASE("the papers' transforms are exactly those of the graphs") {
  using exact = boost::multiprecision::cpp_rational;
  const auto thousandths = [](int count) { return exact(exact(count) / 1000); };
  const ageing_rates<exact> rates{thousandths(2), thousandths(1), thousandths(10), thousandths(20),
                                  thousandths(500)};
  CHECK((ageing_transform(rates) == availability_transform(ageing_model(rates))));
  CHECK(ageing_steady_availability(rates).str() == "125/157");
  const training_rates<exact> more{rates, thousandths(700), thousandths(900), thousandths(5)};
  CHECK((training_transforms(more) == laplace_transforms(training_model(more))));
}

TEST_CASE("the ageing and training models name what is wrong") {
  check_throws<invalid_argument>([] { ageing_model({.repair = -1}); }, {"repair", "-1"});
  check_throws<invalid_argument>([] { ageing_transform({.operator_tiring = NAN}); },
                                 {"operator_tiring"});
  check_throws<invalid_argument>([] { training_model({.ageing = slow, .tiring_weight = -2}); },
                                 {"tiring_weight", "-2"});
  check_throws<invalid_argument>([] { ageing_steady_availability({1, 1, 0, 0, 1}); }, {"0/0"});
  check_throws<invalid_argument>([] { training_steady_probabilities({}); }, {"0/0"});
  check_throws<invalid_argument>([] { ageing_constants({0.5, 0.5, 1, 1, 4}); }, {"-3", "repeated"});
}

}  // namespace ergatic::testing::ageing_test
