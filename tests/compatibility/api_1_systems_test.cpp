// Later releases must pass this unchanged: systems/.

#include <boost/math/distributions/exponential.hpp>
#include <compatibility/api_1.hpp>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/simulate.hpp>
#include <ergatic/systems/component_system.hpp>
#include <ergatic/systems/importance.hpp>
#include <ergatic/systems/phased.hpp>
#include <ergatic/systems/renewal.hpp>
#include <ergatic/systems/series.hpp>
#include <ergatic/systems/system_sampler.hpp>

namespace ergatic::testing::api_1::systems {

template <class Model>
concept has_all = has_availability<Model> && has_mean_availability<Model> &&
    has_reliability<Model> && has_failure_intensity<Model> && has_expected_failures<Model> &&
    has_steady_availability<Model> && has_failure_frequency<Model> && has_mttf<Model> &&
    has_renewal_density<Model> && has_expected_restorations<Model> &&
    has_operational_readiness<Model> && simulable<Model> && std::convertible_to<Model, submodel<>>;

static_assert(has_all<component_system<>> && has_all<alternating_renewal<>> &&
              has_all<phased_ctmc<>>);
static_assert(has_reward<phased_ctmc<>> && has_steady_reward<phased_ctmc<>>);

using exponential = boost::math::exponential_distribution<double>;
static_assert(time_distribution<exponential> && repair_time_for<fixed_time<>, exponential>);
extern const solver_options options;
extern const alternating_renewal<> renewed;
API_1_GIVES(alternating_renewal<>, alternating_renewal(exponential(1), exponential(3)));
API_1_GIVES(alternating_renewal<>, alternating_renewal(exponential(1), fixed_time{0.5}));
API_1_GIVES(double, fixed_time<>{.value = 1}.value);
API_1_GIVES(double, renewal_density(renewed, 1, options));
API_1_GIVES(numbers, expected_restorations(renewed, {1, 2}, options));
API_1_GIVES(result<>, evaluate(renewed, measure::renewal_density, 1, options));
API_1_GIVES(std::vector<result<>>,
            evaluate(renewed, measure::expected_restorations, {1, 2}, options));

TEST_CASE("API 1: block diagrams") {
  static_assert(block::max_depth >= 1000);
  const block whole = series({"a", parallel({"b", "c"}), at_least(2, {"d"})});
  CHECK(whole.kind() == block_kind::series);
  CHECK(whole.blocks().at(0).kind() == block_kind::component);
  CHECK(whole.blocks().at(0).name() == "a");
  CHECK(whole.blocks().at(1).kind() == block_kind::parallel);
  CHECK(whole.blocks().at(2).kind() == block_kind::at_least);
  CHECK(whole.blocks().at(2).needed() == 2);
  CHECK(block().blocks().empty());
}

TEST_CASE("API 1: series, and what matters in them") {
  const std::vector<component<>> parts{{"often", 1, 3}, {"seldom", 1, 9}};
  CHECK_THAT(steady_availability(halting_series(parts)), near(9.0 / 13));
  CHECK_THAT(first_order_availability(parts), near(5.0 / 9));
  const component_system<> both = independent_series(parts);
  CHECK_THAT(steady_unavailability(both), near(0.325));

  const component_importance<> first = importance(both, solver_options()).at(0);
  CHECK(first.name == "often");
  CHECK_THAT(first.birnbaum, near(0.9));
  CHECK_THAT(first.criticality, near(0.225 / 0.325));
  CHECK_THAT(first.risk_achievement, near(1 / 0.325));
  CHECK_THAT(first.risk_reduction, near(3.25));
  API_1_GIVES(std::vector<component_importance<>>, importance(both, 1, options));
}

TEST_CASE("API 1: components that depend on one another") {
  const component<> pump{.name = "pump",
                         .failure_rate = 1,
                         .repair_rate = 3,
                         .count = 2,
                         .proof_test = std::nullopt,
                         .model = submodel<>()};
  const standby_group<> cold{
      .components = {"pump"}, .active = 1, .dormancy = 0, .switch_failure = 0};
  const common_cause_group<> shock{
      .components = {"pump"}, .beta = 0, .detected_beta = std::nullopt};
  const component_system<> pair(
      system_design<>{.components = {pump},
                      .structure = parallel({"pump"}),
                      .repair = repair_policy{.crews = 1, .halt_when_down = true},
                      .standby = {cold},
                      .common_causes = {shock},
                      .max_states = 100});
  CHECK(!pair.design().components.at(0).model);
  CHECK_THAT(mttf(pair), near(5));  // (2λ + μ) / λ²
  CHECK_THAT(steady_unavailability(generate_chain(pair)), near(1.0 / 13));
  CHECK_THAT(steady_availability(independent_series<double>({{.model = unit()}})), near(0.75));
}

TEST_CASE("API 1: proof tests and phases") {
  const double average = std::exp(-1.0);  // 1 - (1 - exp(-λT)) / (λT) at λT = 1
  const proof_test_plan<> plan{.interval = 1, .offset = 0, .coverage = 1, .diagnostic_coverage = 0};
  const component_system<> channel({.components = {{.failure_rate = 1, .proof_test = plan}}});
  CHECK(channel.has_proof_tests());
  CHECK_THAT(steady_unavailability(generate_phases(channel)), near(average));

  ctmc_builder<> graph;
  graph.up_state("sound");
  graph.transition("sound", graph.down_state("stuck"), 1);
  const state_change<> test{.from = "stuck", .to = "sound", .probability = 1};
  const std::vector<phase<>> phases{{.chain = graph.build(), .duration = 1, .then = {test}}};
  const phased_ctmc<> cycle(phases, after_last_phase::repeat);
  CHECK(cycle.repeats());
  CHECK(cycle.phase_ends() == std::vector{cycle.duration()});
  CHECK_THAT(steady_unavailability(cycle), near(average));
  CHECK(!phased_ctmc<>({{.chain = unit(), .duration = 1}}, after_last_phase::stay).repeats());
}

}  // namespace ergatic::testing::api_1::systems
