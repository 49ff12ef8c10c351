// Later releases must pass this unchanged: core/ and model/.

#include <compatibility/api_1.hpp>
#include <ergatic/core/error.hpp>
#include <ergatic/core/interval_estimate.hpp>
#include <ergatic/core/options.hpp>
#include <ergatic/core/report.hpp>
#include <ergatic/core/times.hpp>
#include <ergatic/model/controlled_dtmc.hpp>
#include <ergatic/model/dtmc.hpp>
#include <ergatic/model/explore.hpp>
#include <ergatic/model/fixed_ctmc.hpp>
#include <ergatic/model/named_parameters.hpp>
#include <ergatic/model/time_varying_ctmc.hpp>

namespace ergatic::testing::api_1::models {

static_assert(scalar<double> && real_scalar<float> && real_scalar<long double> && !scalar<int>);
static_assert(std::same_as<vector_of<double>, numbers> && dynamic_size == Eigen::Dynamic);
static_assert(std::same_as<matrix_of<double, 2>, Eigen::Matrix2d>);
static_assert(std::same_as<state_index, Eigen::Index>);
static_assert(single_time<int, double> && time_range<numbers, double>);
static_assert(time_argument<std::vector<double>, double> && !time_argument<void*, double>);
static_assert(std::derived_from<error, std::runtime_error> && std::derived_from<cancelled, error>);
static_assert(std::derived_from<invalid_model, error> &&
              std::derived_from<invalid_argument, error>);
static_assert(std::derived_from<convergence_error, error>);
static_assert(state_model<ctmc<>> && state_model<dtmc<>> && state_model<time_varying_ctmc<>>);
static_assert(constant_rate_chain<ctmc<double, 2>> && !constant_rate_chain<dtmc<>>);
static_assert(std::derived_from<ctmc<>, state_graph<ctmc<>, double>>);
static_assert(std::derived_from<ctmc_builder<>, state_builder<double>>);
static_assert(std::same_as<ctmc<>::scalar_type, double> && ctmc<>::fixed_size == dynamic_size);
static_assert(ctmc<double, 2>::fixed_size == 2);
static_assert(explorable<int> && function_of_time<double (*)(double), double>);

/// The rates or probabilities of all edges together.
template <class Chain>
double sum_of_edges(const Chain& chain) {
  double sum = 0;
  chain.for_each_transition([&](state_index, state_index, double edge) { sum += edge; });
  return sum;
}

TEST_CASE("API 1: options, reports and times") {
  const progress_callback listener = [](const progress& now) { return now.fraction < 1; };
  const solver_options options{.method = solver_method::automatic,
                               .tolerance = 1e-6,
                               .threads = 1,
                               .max_work = 1e6,
                               .on_progress = listener};
  CHECK(options.on_progress({.stage = "any", .fraction = 0.5}));

  using enum solver_method;
  std::string methods;
  for (const solver_method method :
       {automatic, matrix_exponential, uniformization, resolvent, elimination, gauss_seidel,
        aggregation, ode, matrix_power, quadrature, formula}) {
    methods.append(to_string(method)).append(" ");
  }
  CHECK(methods ==
        "automatic matrix_exponential uniformization resolvent elimination gauss_seidel "
        "aggregation ode matrix_power quadrature formula ");

  const solver_report report{
      .method = ode, .kind = error_kind::estimate, .relative_error = 0, .iterations = 1, .work = 2};
  CHECK(result<>{.value = 1, .report = report}.report.kind != error_kind::bound);
  CHECK(solution<>{.probabilities = numbers::Ones(1), .report = report}.report.work == 2);
  CHECK(interval_estimate<>{.value = 2, .lower = 1, .upper = 3}.covers(3));
  CHECK(time_grid(0, 2, 5)[3] == 1.5);
  CHECK_THROWS_AS(time_grid(-1, 2, 5), invalid_argument);
}

TEST_CASE("API 1: the states of a chain") {
  static_assert(state_ref("a").by_name() && state_ref("a").name() == "a");
  static_assert(state_ref(1).index() == 1);
  ctmc_builder<> graph;
  const state_index a = graph.state("a", true);
  const state_index b = graph.down_state("b");
  graph.initial(a, 0.25);
  graph.initial("b", 0.75);
  graph.reward(a, 2);
  graph.reward(b, 5, "cost");
  graph.label(b, "late");
  CHECK(graph.size() == 2);
  const ctmc<> chain = graph.build();

  const state_space<>& states = chain.states();
  CHECK(states.size() == 2);
  CHECK(states.index("b") == b);
  CHECK(states.name(a) == "a");
  CHECK(states.is_up("a"));
  CHECK(states.up() == flags{true, false});
  CHECK(states.initial()[b] == 0.75);
  CHECK(states.reward()[a] == 2);
  CHECK(states.labels().at("late") == states.label("late"));
  CHECK(states.named_rewards().at("cost")[b] == 5);
  CHECK(state_space<>(states.table()).name(b) == "b");

  CHECK(chain.with_up("late").is_up(b));
  CHECK(chain.with_up(flags{false, true}).is_up(b));
  CHECK(!chain.with_down("late").is_up(b));
  CHECK(chain.with_start("a").initial()[a] == 1);
  CHECK(chain.with_initial(numbers::Constant(2, 0.5)).initial()[a] == 0.5);
  CHECK(chain.with_reward("cost").reward()[b] == 5);
  CHECK(chain.with_reward(numbers(numbers::Ones(2))).reward()[b] == 1);

  CHECK_THROWS_AS(chain.index("c"), invalid_argument);
  graph.start(a);
  graph.transition(a, b, -1);
  CHECK_THROWS_AS(graph.build(), invalid_model);
}

TEST_CASE("API 1: chains with constant rates") {
  const state_table<> table{.up = {true, false},
                            .names = {"working", "failed"},
                            .initial = numbers::Unit(2, 0),
                            .reward = numbers::Zero(2),
                            .labels = {},
                            .named_rewards = {}};
  const ctmc<> chain(unit().generator(), table);
  CHECK(chain.transition_count() == 2);
  CHECK(chain.rate("failed", "working") == 3);
  CHECK(chain.exit_rate(0) == 1);
  CHECK(sum_of_edges(ctmc<>(chain.dense_generator(), table)) == 4);
}

TEST_CASE("API 1: chains of a fixed size") {
  ctmc_builder<double, 3> graph;
  graph.initial(graph.up_state("a"), 1);
  graph.reward(graph.down_state("b"), 5);
  graph.start(graph.state("c", true));
  graph.transition("a", "b", 2);
  CHECK(graph.size() == 3);
  const ctmc<double, 3> chain = graph.build();
  CHECK(chain.size() == 3);
  CHECK(chain.index("b") == 1);
  CHECK(chain.name(2) == "c");
  CHECK(chain.is_up("a") == chain.up()[0]);
  CHECK(chain.table().reward[1] == 5);
  CHECK(chain.with_up({false, true, false}).is_up("b"));
  CHECK(chain.with_start("b").initial()[1] == 1);
  CHECK(chain.with_initial({0.5, 0.5, 0}).initial()[1] == 0.5);
  CHECK(chain.with_reward({1, 2, 3}).reward()[2] == 3);
  CHECK(chain.transition_count() == 1);
  CHECK(chain.rate(0, 1) == chain.exit_rate(0));
  CHECK(chain.dense_generator()(0, 0) == -2);
  CHECK(sum_of_edges(ctmc<double, 3>(chain.generator(), {true, false, true})) == 2);
  CHECK(ctmc<>(chain).rate("a", "b") == 2);
}

TEST_CASE("API 1: exploration") {
  const state_rules<int> rules{.start = 2,
                               .transitions =
                                   [](int left, successor_list<int>& go) {
                                     if (left > 0) go(left - 1, 0.5 * left);
                                   },
                               .up = [](int left) { return left > 0; },
                               .name = [](int left) { return std::to_string(left); },
                               .reward = [](int left) { return 10.0 * left; },
                               .labels = {{"whole", [](int left) { return left == 2; }}},
                               .max_states = 10,
                               .on_progress = {}};
  CHECK(explore(rules).rate("1", "0") == 0.5);
  const explored<int> found = explore_with_states(rules);
  CHECK(found.states == std::vector{2, 1, 0});
  CHECK(found.model.reward()[0] == 20);
}

TEST_CASE("API 1: chains in discrete time") {
  dtmc_builder<> graph;
  graph.up_state("a");
  graph.down_state("b");
  graph.transition("a", "b", 0.25);
  const dtmc<> chain = graph.build();
  CHECK(chain.probability("a", "a") == 0.75);
  CHECK(sum_of_edges(dtmc<>(chain.transition_matrix(), chain.table())) == 2);
  CHECK(dtmc<>(chain.dense_transition_matrix(), chain.table()).probability(1, 1) == 1);

  const probability_control<> repair{.from = 1, .to = 0, .lower = 0.125, .upper = 0.5};
  const controlled_dtmc<> controlled(chain, {repair});
  CHECK(controlled.chain().size() == 2);
  CHECK(controlled.controls().size() == 1);
  CHECK(controlled.with_settings(numbers::Constant(1, 0.25)).probability("b", "b") == 0.75);
}

TEST_CASE("API 1: rates that vary") {
  const rate_function<> wear([](double t) { return 1 + t; }, {7});
  const rate_function<> shifts = piecewise_rate({4}, {1, 2});
  CHECK((2 * wear)(1) == (wear * 4)(0));
  CHECK(wear.breakpoints() == std::vector{7.0});
  CHECK(rate_function<>()(1) == 0);
  CHECK(rate_function<>(3).is_constant());
  CHECK(shifts.is_piecewise_constant());

  time_varying_ctmc_builder<> graph;
  graph.up_state("a");
  graph.down_state("b");
  graph.transition("a", "b", wear);
  graph.transition("b", "a", shifts);
  graph.breakpoint(9);
  const time_varying_ctmc<> chain = graph.build();
  CHECK(chain.breakpoints() == std::vector{4.0, 7.0, 9.0});
  CHECK(!chain.is_piecewise_constant());
  CHECK(sum_of_edges(chain.frozen_at(5)) == 8);

  const time_varying_ctmc<> scaled(
      unit(), [&](state_index, state_index, double rate) { return rate * shifts; });
  double sum = 0;
  scaled.for_each_transition(
      [&](state_index, state_index, const rate_function<>& rate) { sum += rate(5); });
  CHECK(sum == 8);
}

TEST_CASE("API 1: named parameters") {
  const named_parameters<> given{{"mu", 3}, {"lambda", 1}};
  const std::vector<named_parameters<>::entry>& entries = given.entries();
  CHECK(entries[0].first == "mu");
  CHECK(named_parameters<>(entries)["lambda"] == 1);
  CHECK(given.contains("mu"));
  CHECK(!named_parameters<>().contains("mu"));
  CHECK_THROWS_AS(given["nu"], invalid_argument);
}

}  // namespace ergatic::testing::api_1::models
