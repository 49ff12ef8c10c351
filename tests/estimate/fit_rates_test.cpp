#include <cmath>
#include <ergatic/estimate/fit_rates.hpp>
#include <ergatic/measures/availability.hpp>
#include <ergatic/solve/path_sampler.hpp>
#include <support/check.hpp>
#include <vector>

namespace ergatic::testing::fit_rates_test {

ctmc<double> wearing_unit() {
  ctmc_builder<double> graph;
  graph.up_state("new");
  graph.up_state("worn");
  graph.down_state("failed");
  graph.transition("new", "worn", 0.1);
  graph.transition("new", "failed", 0.02);
  graph.transition("worn", "failed", 0.3);
  graph.transition("failed", "new", 1);
  return graph.build();
}

const std::vector<observed_path<double>> paths{
    {{"new", 4}, {"new", 6}, {"worn", 3}, {"failed", 2}, {"new", 5}}, {}, {{0, 15}, {1, 1}}};

TEST_CASE("a rate is jumps over exposure, with the last stay censored") {
  const fitted_ctmc<double> fit = fit_rates(wearing_unit(), paths);
  REQUIRE(fit.rates.size() == 4);
  CHECK(fit.rates[0].jumps == 2);
  CHECK(fit.rates[0].exposure == 30);
  CHECK(fit.model.rate("new", "worn") == 2.0 / 30);
  CHECK(fit.model.rate("worn", "failed") == 0.25);
  CHECK_THAT(fit.rate("new", "worn").lower, WithinRel(0.011845383689955398, 1e-12));  // SciPy
  CHECK_THAT(fit.rate("new", "worn").upper, WithinRel(0.20985978739573294, 1e-12));
  CHECK(fit.rate("new", "failed").value == 0);
  CHECK_THAT(fit.rate("new", "failed").upper, WithinRel(std::log(10) / 30, 1e-12));
  CHECK_THAT(steady_availability(fit.model), WithinRel(19.0 / 21, 1e-13));
}

TEST_CASE("without a graph the edges are the jumps seen") {
  const fitted_ctmc<double> fit = fit_rates(wearing_unit().states(), paths);
  CHECK(fit.rates.size() == 3);
  CHECK(fit.model.rate("failed", "new") == 0.5);
  check_throws<invalid_argument>([&] { return fit.rate("new", "failed"); }, {"no edge"});
}

TEST_CASE("a state never visited leaves its rates unbounded") {
  const auto fit = fit_rates(wearing_unit(), {{{"new", 1}}});
  CHECK(fit.rate("failed", "new").upper == INFINITY);
  CHECK(fit.model.transition_count() == 0);
}

TEST_CASE("a bad path is named with its stay") {
  const auto refused = [](const observed_path<double>& path,
                          std::initializer_list<std::string_view> words) {
    check_throws<invalid_argument>([&] { fit_rates(wearing_unit(), {{}, path}); }, words);
  };
  refused({}, {"no stay"});
  refused({{"new", 1}, {"old", 1}}, {"path 1, stay 1", "'old'"});
  refused({{3, 1}}, {"unknown state 3"});
  refused({{"new", -1}}, {"path 1, stay 0", "-1"});
  refused({{"worn", 1}, {"new", 1}}, {"no edge 'worn' -> 'new'"});
  refused({{"new", 0}, {"worn", 1}}, {"the time spent in 'new'"});
}

TEST_CASE("90% intervals of fitted rates cover the truth in simulated paths") {
  const ctmc<double> truth = wearing_unit();
  detail::random_source random(3);
  std::array<int, 4> covered{};
  for (int run = 0; run < 1000; ++run) {
    observed_path<double> path;
    state_index state = 0;
    for (double left = 500; left > 0;) {
      const double stay = random.exponential() / truth.exit_rate(state);
      path.push_back({state, std::min(stay, left)});
      left -= stay;
      state = state == 0 && random.uniform() < 1.0 / 6 ? 2 : (state + 1) % 3;
    }
    const auto rates = fit_rates(truth, {path}).rates;
    for (std::size_t e = 0; e < 4; ++e) {
      covered[e] += rates[e].rate.covers(truth.rate(rates[e].from, rates[e].to)) ? 1 : 0;
    }
  }
  for (const int count : covered) CHECK((count > 880 && count < 960));
}

}  // namespace ergatic::testing::fit_rates_test
