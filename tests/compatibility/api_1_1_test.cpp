// The functions that release 1.1 added, with their arguments and fields. Later releases must pass
// this file unchanged; `api_1.hpp` says how it checks them.

#include "api_1.hpp"
#include "api_1_1_headers.hpp"

namespace ergatic::testing::api_1_1 {

using api_1::flags;
using api_1::names;
using api_1::near;

extern const ctmc<double> chain;
extern const time_varying_ctmc<double> varying;
extern const component_system<double> plant;
extern const fault_tree<double> tree;
extern const model_file file;
extern const any_model<double> model;
extern const operating_log journal;
extern const life_data lives;
extern const life_fit<double> fit;
extern const symbolic formula;
extern const solver_options how;
using estimate = interval_estimate<double>;

API_1_GIVES(result<double>, until_probability(chain, flags(), flags(), how));
API_1_GIVES(result<double>, bounded_until_probability(chain, flags(), flags(), 1.0, how));
API_1_GIVES(result<double>, reward_until(chain, flags(), how));
API_1_GIVES(double, steady_availability(periodic_ctmc<double>(varying, 24), how));
API_1_GIVES(double, periodic_rate(24, piecewise_rate({8}, {1, 0.2}))(1.0));
API_1_GIVES(estimate, simulate_long_run(plant, measure::failure_frequency, {.runs = 100}));

API_1_GIVES(double, pfd_avg(plant, 1.0, how));
API_1_GIVES(double, pfh(plant, 1.0, how));
API_1_GIVES(double, assess_safety(plant, 1.0, how).function.pfh.exact.value);
API_1_GIVES(std::optional<double>, assess_safety(plant).subsystems[0].pfd_avg.standard);
API_1_GIVES(names, never_restored(plant));

API_1_GIVES(component_system<double>, tree.system());
API_1_GIVES(names, minimal_cut_sets(tree, {.limit = 3, .max_order = 2}).likeliest[0].events);
API_1_GIVES(double, importance(tree, 1.0, how)[0].birnbaum);

API_1_GIVES(std::vector<life_fit<double>>,
            fit_lives(lives, {.confidence = 0.95, .threads = 1}).fits);
API_1_GIVES(estimate, survival_curve(lives, 0.95)[0].survival);
API_1_GIVES(double, test_ageing(lives).p_value);
API_1_GIVES(estimate, test_trend(journal.periods, 0.95).shape);
API_1_GIVES(rate_function<double>, test_trend(journal.periods).intensity());
API_1_GIVES(std::optional<std::string>, constant_rate_doubt(journal.periods));
API_1_GIVES(life_data,
            up_times(journal.periods, {.starts_new = false, .maintenance_renews = true}));
API_1_GIVES(life_data, repair_times(journal.periods));
API_1_GIVES(uncertain_input, fitted_parameters(lives, law_kind::gamma, {"k", "c"}));
API_1_GIVES(double, mttf(alternating_renewal(fit.law, fixed_time{1.0})));
API_1_GIVES(double, most_available_replacement(fit.law, {.planned_time = 1, .failure_time = 2})
                        .unavailability);
API_1_GIVES(double, replace_at(life_of(plant.design().components[0]), 1.0, {}).failure_share);
API_1_GIVES(chart, probability_plot(lives, std::vector{fit}, "title"));

API_1_GIVES(any_model<double>, make_model(file, {{"lambda", 1.0}}));
API_1_GIVES(any_model<double>, make_chain_model(file));
API_1_GIVES(estimate, model.simulate(measure::mttf, {.seed = 2}));
API_1_GIVES(std::vector<estimate>, model.simulate(measure::reliability, {1.0, 2.0}));
API_1_GIVES(result<double>, model.evaluate(measure::mttf, {.tolerance = 1e-6}));
API_1_GIVES(std::vector<result<double>>, model.evaluate(measure::reliability, {1, 2}));
API_1_GIVES(std::optional<estimate>,
            solve_or_simulate(model, measure::mttf, {.threads = 1}).simulated);
API_1_GIVES(double, solve_or_simulate(model, measure::reliability, {1.0}, how)[0].value);
API_1_GIVES(std::vector<chart>, state_charts(model, 1.0, {}, how));
API_1_GIVES(chart, sweep_chart(file, measure::availability, {"mu", {1, 2}}, {1.0}, {}, how));
API_1_GIVES(double,
            sensitivities(file, measure::mttf, {.parameters = {"mu"}}, how).rows[0].derivative);
API_1_GIVES(double,
            uncertainty(file, measure::availability,
                        {.time = 1, .inputs = {parse_uncertain_input("mu", "")}}, {.seed = 2}, how)
                .shares[0]
                .share.standard_error);
API_1_GIVES(names, design_notes(file));
API_1_GIVES(names, export_model("a.tra", file, {.as_chain = true}).notes);
API_1_GIVES(model_file, read_explicit_model("a.tra"));
API_1_GIVES(model_file, parse_prism_model("", {.up = "a", .max_states = 10}));
API_1_GIVES(std::string, make_report(file, {.title = "a", .until = 1}, how).html);
API_1_GIVES(symbolic_chain, make_symbolic_model(file, {.small = {"l"}}).chain);
API_1_GIVES(std::string, to_mathml(formula));
API_1_GIVES(std::vector<log_part>, periods_by_unit(journal));
API_1_GIVES(std::vector<log_part>, periods_by_month(journal));
API_1_GIVES(names, parse_lives("", {.columns = {.time = "1"}, .has_failed = {{"x", true}}}).notes);
static_assert(std::derived_from<no_exact_method, invalid_argument>);

TEST_CASE("API 1.1: a fault tree") {
  fault_tree_builder<double> drawing;
  drawing.or_gate("top", {"a", "both"});
  drawing.and_gate("both", {"b", "c"});
  drawing.fixed_event("a", 0.1);
  drawing.house_event("b", true);
  drawing.event({.name = "c", .failure_rate = 1, .repair_rate = 3});
  const fault_tree<double> built = drawing.build("top");
  CHECK_THAT(steady_unavailability(built), near(0.325));
  CHECK(minimal_cut_sets(built).count == 2);
}

TEST_CASE("API 1.1: formulas in symbols") {
  const symbolic lambda = symbolic::parameter("lambda");
  const symbolic mu = symbolic::parameter("mu");
  const derivation found =
      derive({.states = {{"up"}, {"down", false}}, .transitions = {{0, 1, lambda}, {1, 0, mu}}});
  CHECK(*found.steady_availability == mu / (lambda + mu));
  CHECK(leading_term(*found.steady_unavailability, {"lambda"}) == lambda / mu);
}

TEST_CASE("API 1.1: lives, replacement and bands") {
  const life_fit<> found = fit_life({failed_at(1), working_at(3)}, law_kind::exponential);
  CHECK_THAT(found.mean_life.value, near(4));
  CHECK_THAT(found.aic, near(4 + 2 * std::log(4.0)));
  CHECK_THAT(cheapest_replacement(found.law, {.planned_cost = 1, .failure_cost = 8}).cost_rate,
             near(2));
  CHECK(sil_of_pfd(5e-4) == 3);
  CHECK(sil_of_pfh(5e-7) == 2);
}

}  // namespace ergatic::testing::api_1_1
