#include <cmath>
#include <ergatic/estimate/maximum_entropy.hpp>
#include <ergatic/solve/path_sampler.hpp>
#include <support/distributions.hpp>
#include <vector>

namespace ergatic::testing::maximum_entropy_test {

using values = std::vector<double>;
using constraint = expectation_constraint<double>;

const values die{1, 2, 3, 4, 5, 6};
const values loaded{0.0543531678, 0.0787715456, 0.1141599772,
                    0.1654468031, 0.2397744404, 0.3474940658};

double square(double x) { return x * x; }
double is_even(double x) { return std::fmod(x, 2) == 0 ? 1 : 0; }
double fahrenheit(double x) { return 1.8 * x + 32; }

TEST_CASE("an expectation gives Jaynes's loaded die, with its multiplier") {
  const auto found = maximum_entropy(die, {{.equals = 4.5}});
  check_probabilities(found.probabilities, loaded, 1e-9);
  CHECK_THAT(found.entropy, WithinAbs(1.613581098154, 1e-12));
  CHECK_THAT(found.divergence, WithinAbs(std::log(6) - 1.613581098154, 1e-12));
  CHECK_THAT(found.multipliers[0], WithinRel(std::log(loaded[0] / loaded[5]) / 5, 1e-9));
  CHECK(std::abs(found.residuals[0]) < 1e-14);
  CHECK_FALSE(found.on_boundary);
}

TEST_CASE("without constraints the answer is the prior") {
  const std::vector<constraint> none;
  check_probabilities(maximum_entropy(values{7, 8}, none).probabilities, {0.5, 0.5});
  const auto found = maximum_entropy(values{1, 2, 3}, none, {.prior = Eigen::Vector3d(1, 0, 3)});
  check_probabilities(found.probabilities, {0.25, 0, 0.75});
}

TEST_CASE("a mean tilts a binomial prior into another binomial law") {
  const auto found = maximum_entropy(values{0, 1, 2, 3}, {{.equals = 0.3}},
                                     {.prior = Eigen::Vector4d(1, 3, 3, 1)});
  check_probabilities(found.probabilities, {0.729, 0.243, 0.027, 0.001});
  CHECK_THAT(found.divergence, WithinRel(3 * (0.1 * std::log(0.2) + 0.9 * std::log(1.8)), 1e-12));
}

TEST_CASE("a bound acts only where it binds") {
  check_probabilities(maximum_entropy(die, {{.at_least = 4.5}}).probabilities, loaded, 1e-9);
  check_probabilities(maximum_entropy(die, {{.at_least = 4.5, .at_most = 1e30}}).probabilities,
                      loaded, 1e-9);
  const auto found = maximum_entropy(
      die, {{.at_least = 2, .at_most = 5}, {.of = is_even, .at_least = -1e30, .at_most = 0.3}});
  const double odd = 0.7 / 3;
  check_probabilities(found.probabilities, {odd, 0.1, odd, 0.1, odd, 0.1});
  CHECK(found.multipliers[0] == 0);
  CHECK(found.residuals[0] == 0);
  CHECK_THAT(found.multipliers[1], WithinRel(std::log(7.0 / 3), 1e-12));
}

TEST_CASE("an expectation is met whatever the offset and the unit") {
  for (const auto& [offset, unit] : std::vector<std::pair<double, double>>{
           {37, 0.125}, {1e9, 1}, {-1e15, 1}, {0, 1e-200}, {0, 1e200}}) {
    values x;
    for (const double face : die) x.push_back(offset + unit * face);
    const auto found = maximum_entropy(x, {{.equals = offset + unit * 4.5}});
    CHECK_THAT(found.entropy, WithinAbs(1.613581098154, 1e-12));
    CHECK(std::abs(found.residuals[0]) < 1e-14 * unit);
  }
}

TEST_CASE("a tiny probability of maximum entropy has all its digits") {
  check_probabilities(maximum_entropy(values{0, 1, 2}, {{.equals = 1e-30}}).probabilities,
                      {1, 1e-30, 1e-60});
  const auto found = maximum_entropy(values{0, 1}, {{.equals = 1e-200}});
  CHECK_THAT(found.entropy, WithinRel(1e-200 * (1 + 200 * std::log(10)), 1e-12));
}

TEST_CASE("an expectation on the edge gives the boundary distribution") {
  const auto top = maximum_entropy(values{6, 1, 6, 3}, {{.at_least = 6}});
  check_probabilities(top.probabilities, {0.5, 0, 0.5, 0});
  CHECK(top.on_boundary);
  check_probabilities(
      maximum_entropy(die, {{.equals = 3.25}, {.of = square, .at_most = 10.75}}).probabilities,
      {0, 0, 0.75, 0.25, 0, 0});
  check_probabilities(
      maximum_entropy(die, {{.at_least = 3}, {.of = square, .equals = 9}}).probabilities,
      {0, 0, 1, 0, 0, 0});
  check_probabilities(
      maximum_entropy(die, {{.equals = 3}, {.of = is_even, .equals = 0}}).probabilities,
      {1.0 / 3, 0, 1.0 / 3, 0, 1.0 / 3, 0});
}

TEST_CASE("redundant constraints change nothing, even if they differ by rounding") {
  const values celsius{36.1, 36.2, 36.3, 36.4, 36.5, 36.6};
  const constraint mean{.equals = 36.45};
  const constraint same{.of = fahrenheit, .equals = 97.61};
  const constraint one{.of = [](double x) { return square(std::sin(x)) + square(std::cos(x)); },
                       .equals = 1};
  for (const std::vector<constraint>& all : std::vector<std::vector<constraint>>{
           {mean, mean},
           {mean, same, one},
           {one, same, mean},
           {{.at_most = 36.45}, same},
           {{.at_least = 36.45}, same},
           {{.at_most = 36.45}, {.of = fahrenheit, .at_least = 97.61}}}) {
    check_probabilities(maximum_entropy(celsius, all).probabilities, loaded, 1e-9);
  }
}

TEST_CASE("a bound that every state meets does not hinder the others") {
  const values x{0, 0.2, 0.4, 0.6, 0.8, 1};
  const auto known = [](double (*f)(double)) {
    return 0.79066414 * f(0) + 0.06075513 * f(0.2) + 0.14858073 * f(0.4);
  };
  const auto cube = [](double z) { return z * z * z; };
  const auto growth = [](double z) { return std::exp(5 * z); };
  std::vector<constraint> all{{.of = cube, .at_least = known(cube)},
                              {.of = growth, .equals = known(growth)},
                              {.of = square, .equals = known(square)}};
  const double without = maximum_entropy(x, all).entropy;
  all.insert(all.begin() + 1, {.of = [](double z) { return z > 0.9 ? 1.0 : 0.0; }, .at_least = 0});
  const auto found = maximum_entropy(x, all);
  CHECK_THAT(found.entropy, WithinAbs(without, 1e-11));
  CHECK(found.residuals.cwiseAbs().maxCoeff() < 1e-12);
}

TEST_CASE("an infeasible constraint is named with its attainable range") {
  check_throws<infeasible_constraint>([] { maximum_entropy(die, {{.at_least = 6.5}}); },
                                      {"constraint 0", "at least 6.5", "from 1 to 6"});
  check_throws<infeasible_constraint>(
      [] {
        maximum_entropy(die, {{.equals = 3}, {.equals = 4}});
      },
      {"constraint 1", "can only be 3"});
  try {
    maximum_entropy(die, {{.equals = 3.5}, {.of = square, .equals = 12, .name = "power"}});
    FAIL("nothing was thrown");
  } catch (const infeasible_constraint& unmet) {
    CHECK(std::string(unmet.what()).find("'power'") != std::string::npos);
    CHECK(unmet.index() == 1);
    CHECK_THAT(unmet.lowest(), WithinRel(12.5, 1e-14));
    CHECK_THAT(unmet.highest(), WithinRel(18.5, 1e-14));
  }
}

TEST_CASE("bad input to maximum entropy names the culprit") {
  const auto refused = [](const values& x, const constraint& c, std::string_view words,
                          const Eigen::VectorXd& prior = {}) {
    check_throws<invalid_argument>([&] { maximum_entropy(x, {c}, {.prior = prior}); }, {words});
  };
  refused({}, {.equals = 1}, "must not be empty");
  refused({1, NAN}, {.equals = 1}, "values[1]");
  refused(die, {}, "needs either equals");
  refused(die, {.equals = 3, .at_most = 4}, "needs either equals");
  refused(die, {.at_least = 4, .at_most = 3}, "above at_most 3");
  refused(die, {.equals = INFINITY}, "the target of constraint 0");
  refused({0, 1}, {.of = [](double x) { return std::log(x); }, .equals = -1}, "constraint 0 at 0");
  refused(die, {.equals = 3}, "2 entries for 6 values", Eigen::Vector2d(1, 1));
  refused({0, 1}, {.equals = 1}, "prior[1]", Eigen::Vector2d(1, -1));
  refused({0, 1}, {.equals = 1}, "positive for some state", Eigen::Vector2d(0, 0));
}

// A feasible point of exponential form, with multipliers of the right sign only on bounds that
// bind, is the maximum (Karush, Kuhn and Tucker).
TEST_CASE("random constraints meet the conditions of optimality") {
  detail::random_source random(5);
  for (int round = 0; round < 100; ++round) {
    const int size = 2 + round % 11;
    const int count = 1 + round % 5;
    const auto draw = [&] { return random.exponential(); };
    const Eigen::MatrixXd f = Eigen::MatrixXd::NullaryExpr(size, count, draw);
    const Eigen::VectorXd some = Eigen::VectorXd::NullaryExpr(size, draw);
    values states;
    for (int i = 0; i < size; ++i) states.push_back(i);
    std::vector<constraint> all;
    for (int k = 0; k < count; ++k) {
      all.push_back({.of = [&f, k](double i) { return f(static_cast<int>(i), k); }});
      const double kind = 3 * random.uniform();
      (kind < 1   ? all.back().equals
       : kind < 2 ? all.back().at_least
                  : all.back().at_most) = f.col(k).dot(some) / some.sum();
    }
    const auto found = maximum_entropy(states, all);
    INFO("round " << round);
    Eigen::ArrayXd level = found.probabilities.array().log();
    for (int k = 0; k < count; ++k) {
      const constraint& c = all[static_cast<std::size_t>(k)];
      const double excess = f.col(k).dot(found.probabilities - some / some.sum());
      const double sign = c.at_least ? -1 : 1;
      CHECK((c.equals || found.multipliers[k] != 0 ? std::abs(excess) : sign * excess) < 1e-12);
      CHECK((c.equals || found.on_boundary || sign * found.multipliers[k] >= 0));
      level += found.multipliers[k] * f.col(k).array();
    }
    CHECK(level.maxCoeff() - level.minCoeff() < 1e-10);
  }
}

TEST_CASE("constraints on which Newton's method stalls are met one by one") {
  const Eigen::MatrixXd f{{1, 1e4}, {10, 1}, {100, 10}, {10, 10}, {10, 1}};
  const Eigen::VectorXd some{{1e-5, 1e-3, 1e-6, 0.01, 1}};
  std::vector<constraint> both;
  for (const int k : {0, 1}) {
    both.push_back({.of = [&f, k](double i) { return f(static_cast<int>(i), k); },
                    .equals = f.col(k).dot(some) / some.sum()});
  }
  // The first mean is 10, which ties state 2 to state 0, and the second leaves that exp(-3000).
  const Eigen::VectorXd found = maximum_entropy(values{0, 1, 2, 3, 4}, both).probabilities;
  const double share = (*both[1].equals - 1) / 9;
  CHECK(found[0] + found[2] < 1e-14);
  CHECK_THAT(found[3], WithinRel(share, 1e-11));
  CHECK_THAT(found[1], WithinRel((1 - share) / 2, 1e-11));
  CHECK_THAT(found[4], WithinRel((1 - share) / 2, 1e-11));
}

}  // namespace ergatic::testing::maximum_entropy_test
