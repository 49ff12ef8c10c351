#include <array>
#include <ergatic/core/options.hpp>
#include <ergatic/core/times.hpp>
#include <limits>
#include <list>
#include <support/check.hpp>

namespace ergatic::testing::core_test {

constexpr double infinity = std::numeric_limits<double>::infinity();

static_assert(std::derived_from<error, std::exception>);
static_assert(std::derived_from<invalid_model, error> &&
              std::derived_from<invalid_argument, error>);
static_assert(std::derived_from<convergence_error, error> && std::derived_from<cancelled, error>);
static_assert(real_scalar<float> && real_scalar<long double> && !scalar<int> && !scalar<char*>);
static_assert(single_time<int, double> && !single_time<std::vector<double>, double>);
static_assert(time_range<std::array<int, 2>, double> && time_range<Eigen::VectorXd, double>);
static_assert(!time_argument<std::vector<std::string>, double>);

TEST_CASE("messages give numbers in their shortest form") {
  CHECK(detail::message("a ", 0.1, ' ', -3, " ", 1e-300, " ", 0.1F) == "a 0.1 -3 1e-300 0.1");
  CHECK(detail::message(-infinity) == "-inf");
  CHECK(detail::roughly(1.2345e-7) == "1.2e-07");
}

TEST_CASE("argument checks name the argument and the value") {
  check_throws<invalid_argument>([] { detail::require_non_negative("age", -0.5); },
                                 {"age", "-0.5"});
  check_throws<invalid_argument>([] { detail::require_positive("mass", 0.0); },
                                 {"mass", "positive"});
  check_throws<invalid_argument>([] { detail::require_probability("b", 1.5); }, {"b", "1.5"});
  check_throws<invalid_argument>([] { detail::require_probability("b", std::nan("")); }, {"nan"});
  CHECK_NOTHROW(detail::require_non_negative("age", 0.0));
  CHECK_NOTHROW(detail::require_probability("b", 1.0));
}

TEST_CASE("impossible options are refused") {
  for (const double tolerance : {0.0, -1e-9, 1e-17, 1.0, infinity, std::nan("")}) {
    check_throws<invalid_argument>([&] { detail::validate<double>({.tolerance = tolerance}); },
                                   {"tolerance"});
  }
  check_throws<invalid_argument>([] { detail::validate<float>({.tolerance = 1e-9}); }, {"1e-09"});
  check_throws<invalid_argument>([] { detail::validate<double>({.threads = -1}); }, {"threads"});
  check_throws<invalid_argument>([] { detail::validate<double>({.max_work = 0}); }, {"max_work"});
  CHECK_NOTHROW(detail::validate<double>({.tolerance = 1e-15}));
}

TEST_CASE("tolerances follow the scalar") {
  CHECK(detail::tolerance_of<double>({}) == 1e-9);
  CHECK(detail::tolerance_of<float>({}) == 1e-3);
  CHECK(detail::tolerance_of<long double>({}) <= 1e-9);
  CHECK(detail::with_share<double>({.tolerance = 1e-6}, 0.5).tolerance == 5e-7);
  check_throws<convergence_error>(
      [] {
        detail::require_tolerance({.method = solver_method::ode, .relative_error = 0.25}, 0.1);
      },
      {"ode", "0.25", "0.1", "loosen"});
}

TEST_CASE("combined reports add up and keep the weaker kind") {
  const solver_report both =
      detail::combine({solver_method::elimination, error_kind::estimate, 0.25, 3, 10},
                      {solver_method::uniformization, error_kind::bound, 0.5, 4, 20});
  CHECK(both.method == solver_method::uniformization);
  CHECK(both.kind == error_kind::estimate);
  CHECK(both.relative_error == 0.75);
  CHECK(both.iterations == 7);
  CHECK(both.work == 30);
}

TEST_CASE("a callback hears a fraction and can cancel") {
  double heard = -1;
  detail::notify([&](const progress& now) { return (heard = now.fraction) >= 0; }, "work", 1.5);
  CHECK(heard == 1);
  check_throws<cancelled>([] { detail::notify([](const progress&) { return false; }, "work", 0); },
                          {"work", "cancelled"});
}

TEST_CASE("a time grid has both ends exactly") {
  const Eigen::VectorXd times = time_grid(0.1, 0.7, 4);
  REQUIRE(times.size() == 4);
  CHECK(times[0] == 0.1);
  CHECK_THAT(times[1], WithinRel(0.3, 1e-15));
  CHECK(times[3] == 0.7);
  check_throws<invalid_argument>([] { time_grid(0, 1, 1); }, {"count", "1"});
  check_throws<invalid_argument>([] { time_grid(-1, 1, 5); }, {"first time", "-1"});
  check_throws<invalid_argument>([] { time_grid(0, infinity, 5); }, {"last time", "inf"});
}

TEST_CASE("any range of numbers is a range of times") {
  CHECK(detail::checked_times<double>(std::list{3, 1}) == std::vector{3.0, 1.0});
  check_throws<invalid_argument>([] { detail::checked_times<double>(std::array{1, -2}); }, {"-2"});
}

}  // namespace ergatic::testing::core_test
