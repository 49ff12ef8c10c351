// Large chains with exact answers, most of them built to defeat a shortcut.

#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/measures/states.hpp>
#include <support/check.hpp>
#include <support/concurrent.hpp>
#include <support/independent_units.hpp>

#include "../../examples/workstation_cluster.hpp"

namespace ergatic::testing::large_chains_test {

/// `known_to` is the relative error of the expected value itself.
void check_result(const result<double>& got, double want, double known_to = 1e-15) {
  INFO("got " << got.value << " by " << to_string(got.report.method) << ", want " << want);
  CHECK(got.report.relative_error <= 1e-9);
  CHECK(relative_error(got.value, want) <= got.report.relative_error + known_to);
}

void check_product(const independent_units& product, std::initializer_list<double> times) {
  const ctmc<double> model = product.model();
  for (const double time : times) {
    CAPTURE(time);
    check_result(evaluate(model, measure::unavailability, time), product.unavailability(time));
  }
  check_result(evaluate(model, measure::steady_unavailability), product.unavailability(INFINITY));
}

/// States 0 to `size - 1`, with the given rates to the next and to the one before.
ctmc<double> path(int size, const std::function<double(int)>& forth,
                  const std::function<double(int)>& back, int first_down) {
  const auto transitions = [&](int i, successor_list<int>& go) {
    if (i + 1 < size) go(i + 1, forth(i));
    if (i > 0) go(i - 1, back(i));
  };
  return explore<int, double>(
      {.transitions = transitions, .up = [=](int i) { return i < first_down; }});
}

TEST_CASE("the workstation cluster has its reference values") {
  // From uniformization and elimination in long double.
  const ctmc<double> model = cluster::model(16);
  REQUIRE(model.size() == 10132);
  check_result(evaluate(model, measure::steady_unavailability), 2.11264821890140e-06, 1e-14);
  CHECK_THAT(steady_availability(model), WithinAbs(1 - 2.11264821890140e-06, 5e-12));
  check_result(evaluate(model, measure::unavailability, 100.0), 2.11232993511053e-06, 1e-14);
  const auto curve = evaluate(model, measure::unreliability, {100.0, 2000.0});
  check_result(curve[0], 4.99342918510194e-05, 1e-14);
  check_result(curve[1], 1.04095148878133e-03, 1e-14);
  check_result(evaluate(cluster::model(2).with_up("premium"), measure::mttf), 9.78832143679934e+04,
               1e-14);
}

TEST_CASE("the cluster of 151,060 states has its reference values") {
  const ctmc<double> model = cluster::model(64);
  REQUIRE(model.size() == 151060);
  check_result(evaluate(model, measure::steady_unavailability), 2.11843351415967e-06, 1e-14);
  check_result(evaluate(model, measure::unavailability, 100.0), 2.11826659875627e-06, 1e-14);
  const auto curve = evaluate(model, measure::unreliability, {100.0, 2000.0});
  check_result(curve[0], 5.02225422571314e-05, 1e-14);
  check_result(curve[1], 1.04453967298010e-03, 1e-14);
}

TEST_CASE("an answer near 1e-30 that lies wholly in improbable states") {
  const independent_units product = independent_units::distinct(13, 1e-5, 1, 7);
  CHECK(product.unavailability(10) < 1e-28);
  check_product(product, {0.01, 10, 1e7});
}

TEST_CASE("a nearly decomposable chain") {
  independent_units product = independent_units::distinct(11, 0.2, 1, 12);
  product.units.push_back({1e-13, 3e-13});
  product.units.push_back({2e-8, 1e-8});
  const ctmc<double> model = product.model();
  check_result(evaluate(model, measure::steady_unavailability), product.unavailability(INFINITY));
  const solution<double> steady = steady_distribution(model);
  long double all_up = 1;
  for (const auto& unit : product.units)
    all_up *= unit.repair_rate / (unit.failure_rate + unit.repair_rate);
  check_result({steady.probabilities[0], steady.report}, static_cast<double>(all_up), 1e-14);
  check_throws<convergence_error>(
      [&] {
        steady_unavailability(model, {.method = solver_method::gauss_seidel, .max_work = 1e8});
      },
      {"gauss_seidel", "max_work"});
}

TEST_CASE("a rare slow branch that matters only late") {
  independent_units product = independent_units::distinct(10, 1e-4, 1, 3);
  product.units.push_back({1e-12, 1e-13});
  check_product(product, {100, 1e11});
}

TEST_CASE("units that are never repaired") {
  check_product(independent_units::distinct(12, 1e-3, 0, 9), {1, 300, 1e6});
}

TEST_CASE("identical units lump without changing the answer") {
  independent_units product{.units = std::vector<independent_units::unit>(11, {0.1, 1.0 / 3}),
                            .fatal = 10};
  product.units.push_back({1e-9, 1e-8});
  check_product(product, {50, 1e8});
}

TEST_CASE("lumping ignores what happens within a class") {
  // Only the first unit decides; the others differ, and one of them mixes very slowly.
  independent_units product = independent_units::distinct(14, 0.2, 1, 1);
  product.units.push_back({1e-9, 1e-9});
  const auto [all, failed] = product.explore_all();
  std::vector<bool> up;
  up.reserve(failed.size());
  for (const std::uint32_t units : failed) up.push_back(units % 2 == 0);
  const solver_options thrifty{.max_work = 2e8};
  check_result(evaluate(all.with_up(up), measure::steady_unavailability, thrifty), 0.2 / 1.2);
  check_result(evaluate(all.with_up(up), measure::mean_unavailability, 1e8, thrifty),
               0.2 / 1.2 * (1 - 1 / 1.2e8));
}

TEST_CASE("lumping sees a tiny rate beside a large one") {
  // Every state of a ring fails alike, but for one that also has a rate of 1e-20 into a trap.
  const int size = 200;
  const auto transitions = [](int i, successor_list<int>& go) {
    if (i < size) go((i + 1) % size, 1);
    if (i == size / 2) go(size, 1e-20);
  };
  const auto model =
      explore<int, double>({.transitions = transitions, .up = [](int i) { return i < size; }});
  check_result(evaluate(model, measure::mttf), 1e20 * size);
}

TEST_CASE("an oscillation that lasts is not damped away") {
  // A ring of equal stages is a clock: the first stage's probability is a sum over the roots of 1.
  // One fast state that hardly matters makes the chain stiff.
  const int size = 300;
  const auto transitions = [](std::pair<int, bool> now, successor_list<std::pair<int, bool>>& go) {
    go({(now.first + 1) % size, now.second}, 1);
    go({now.first, !now.second}, 1e5 + now.first);
  };
  const auto model = explore<std::pair<int, bool>, double>(
      {.transitions = transitions, .up = [](auto now) { return now.first > 0; }});
  const long double time = 9000;
  long double sum = 0;
  for (int k = 0; k < size; ++k) {
    const long double angle = 2 * std::acos(-1.0L) * k / size;
    sum += std::exp(time * (std::cos(angle) - 1)) * std::cos(time * std::sin(angle)) / size;
  }
  CHECK(sum * size > 1.2);
  for (const solver_method method : {solver_method::automatic, solver_method::resolvent}) {
    check_result(evaluate(model, measure::unavailability, 9000.0, {.method = method}),
                 static_cast<double>(sum), 1e-14);
  }
}

TEST_CASE("two wells behind a barrier of 1e-600") {
  // The path is symmetric, so each half has half of the probability.
  const auto towards_middle = [](int i) { return i < 600 ? 0.1 : 1; };
  const auto model = path(
      1202, [&](int i) { return i == 600 ? 1 : towards_middle(i); },
      [&](int i) { return i == 601 ? 1 : towards_middle(1201 - i); }, 601);
  check_result(evaluate(model, measure::steady_availability), 0.5);
  CHECK_THAT(steady_distribution(model).probabilities[1201], WithinRel(0.45, 1e-12));
  CHECK_THROWS_AS(steady_distribution(model, {.method = solver_method::aggregation}),
                  convergence_error);
  check_throws<convergence_error>([&] { mttf(model); }, {"too large"});
}

TEST_CASE("a long random walk") {
  const int size = 20000;
  const auto model = path(
      size, [](int) { return 1; }, [](int) { return 1; }, size - 1);
  check_result(evaluate(model, measure::mttf), 0.5 * size * (size - 1));
  check_result(evaluate(model, measure::steady_unavailability), 1.0 / size);
}

TEST_CASE("a reliability far down its tail, and past the end of the range") {
  // Any failure is fatal, whatever a second, independent walk does.
  const auto transitions = [](int i, successor_list<int>& go) {
    if (i < 0) return;
    go(-1, 1e-3);
    go((i + 1) % 500, 1 + i % 7);
    go(i / 2, 0.5);
  };
  const auto model =
      explore<int, double>({.transitions = transitions, .up = [](int i) { return i >= 0; }});
  for (const solver_method method :
       {solver_method::automatic, solver_method::uniformization, solver_method::resolvent}) {
    check_result(evaluate(model, measure::reliability, 2e5, {.method = method}), std::exp(-200.0),
                 1e-13);
    check_result(evaluate(model, measure::mean_availability, 1e12, {.method = method}), 1e-9);
    CHECK(reliability(model, 1e300, {.method = method}) < 1e-250);
    check_result(evaluate(model, measure::unreliability, 1e300, {.method = method}), 1);
  }
}

TEST_CASE("a large chain's distribution settles at its limit") {
  const independent_units product = independent_units::distinct(12, 0.01, 1, 12);
  const ctmc<double> model = product.model();
  const auto found = transient_distribution(model, {2.0, 1e9});
  check_result({found[0].probabilities[4095], found[0].report}, product.unavailability(2));
  check_result({found[1].probabilities[4095], found[1].report}, product.unavailability(1e9));
  CHECK(found[1].report.method == solver_method::uniformization);
  // The mean of a unit's being down, u (1 - 1 / ((l + m) t)) for a long t.
  const solution<double> mean =
      mean_distribution(independent_units::distinct(1, 0.01, 1, 1).model(), 1e5,
                        {.method = solver_method::uniformization});
  check_result({mean.probabilities[1], mean.report}, 0.01 / 1.01 * (1 - 1 / 1.01e5));
}

TEST_CASE("implicit steps get past the rounding in wide factors") {
  const independent_units product = independent_units::distinct(11, 0.01, 1, 11);
  const solution<double> found = transient_distribution(
      product.model(), 1e9,
      {.method = solver_method::resolvent, .tolerance = 1e-10, .max_work = 3e9});
  check_result({found.probabilities[2047], found.report}, product.unavailability(1e9));
}

TEST_CASE("a large chain that cannot fail has exact answers") {
  const ctmc<double> model = independent_units::distinct(11, 0.01, 1, 12).model();
  for (const result<double>& found : evaluate(model, measure::unreliability, {0.0, 1e9})) {
    CHECK(found.value == 0);
    CHECK(found.report.relative_error < 1e-14);
  }
  CHECK(steady_unavailability(model) == 0);
  CHECK(std::isinf(mttf(model)));
}

TEST_CASE("the number of threads changes no digit", "[threads]") {
  const ctmc<double> model = independent_units::distinct(15, 0.3, 1, 9).model();
  const auto answers = [&](int threads) {
    return std::array{unavailability(model, 2.0, {.threads = threads}),
                      unreliability(model, 2.0, {.threads = threads}),
                      steady_unavailability(model, {.threads = threads})};
  };
  const auto alone = answers(1);
  CHECK(answers(2) == alone);
  CHECK(answers(3) == alone);
}

TEST_CASE("a sparse solve can be limited and cancelled") {
  const ctmc<double> model = independent_units::distinct(13, 0.3, 1, 9).model();
  check_throws<convergence_error>([&] { unavailability(model, 50.0, {.max_work = 1e5}); },
                                  {"max_work", "1e+05"});
  check_throws<convergence_error>([&] { steady_unavailability(model, {.max_work = 1e5}); },
                                  {"max_work"});
  check_throws<convergence_error>(
      [&] { unavailability(model, 50.0, {.tolerance = 1e-15, .max_work = 1e9}); }, {"tolerance"});
  CHECK_THROWS_AS(
      transient_distribution(model, 50.0, {.on_progress = [](const progress&) { return false; }}),
      cancelled);
}

TEST_CASE("a long path is absorbed after the sum of its stays") {
  const ctmc<double> model = path(
      1001, [](int i) { return 1 / (1.0 + i); }, [](int) { return 0.0; }, 1000);
  CHECK_THAT(mean_time_to_absorption(model), WithinRel(500'500, 1e-12));
}

TEST_CASE("threads share a chain that needs the sparse solvers", "[threads]") {
  const ctmc<double> model = independent_units::distinct(11, 0.3, 1, 9).model();
  check_concurrent(
      [&] { return unavailability(model, 2.0) + steady_unavailability(model) + mttf(model); });
}

}  // namespace ergatic::testing::large_chains_test
