#include <algorithm>
#include <array>
#include <ergatic/io/any_model.hpp>
#include <ergatic/io/design_notes.hpp>

#include "commands.hpp"
#include "model_input.hpp"
#include "output.hpp"
#include "result_tables.hpp"
#include "summary.hpp"
#include "sweep_input.hpp"

namespace ergatic::cli {
namespace {

/// What the user asked of `solve`.
struct solve_request {
  model_file file;
  std::vector<measure> measures;
  std::vector<double> times;
  solver_options options;
};

void require_measure(const solve_request& request, const any_model<>& model, measure which) {
  const std::string_view name = to_string(which);
  if (!model.has(which)) {
    // Components have no rewards, whatever their rates.
    refuse_file(request.file.name(),
                request.file.is_time_varying() && !name.ends_with("reward")
                    ? "a model whose rates vary with time"
                    : "this model",
                " has no ", name);
  }
  require_time_for(which, request.times);
}

table solve_measures(const solve_request& request, const any_model<>& model) {
  for (const measure which : request.measures) require_measure(request, model, which);
  table results = result_table("measure");
  for (const measure which : request.measures) {
    if (!takes_time(which)) {
      add_result(results, to_string(which), {}, solve_or_simulate(model, which, request.options));
      continue;
    }
    const std::vector<result_or_estimate> found =
        solve_or_simulate(model, which, request.times, request.options);
    for (std::size_t i = 0; i < found.size(); ++i) {
      add_result(results, to_string(which), request.times[i], found[i]);
    }
  }
  return results;
}

/// The top event of a fault tree at each time. With repair, its reliability may be out of reach.
table solve_tree(const arguments& given, solve_request request, const any_model<>& model) {
  request.measures = {measure::availability, measure::unavailability};
  table results = solve_measures(request, model);
  try {
    request.measures = {measure::reliability, measure::unreliability};
    for (auto& row : solve_measures(request, model).rows) results.rows.push_back(std::move(row));
  } catch (const invalid_argument& fault) {
    given.note(text::concat("No reliability: ", text::one_line(fault.what())));
  }
  return results;
}

table solve_states(const solve_request& request) {
  const any_model<> model = make_chain_model(request.file);
  if (request.times.empty() && !model.has_steady_distribution())
    refuse("this model has no long run; add --at");
  const std::vector<solution<double>> found =
      request.times.empty() ? std::vector{model.steady_distribution(request.options)}
                            : model.transient_distribution(request.times, request.options);
  table results = result_table("state");
  for (state_index state = 0; state < model.states().size(); ++state) {
    for (std::size_t i = 0; i < found.size(); ++i) {
      add_result(results, model.states().name(state),
                 request.times.empty() ? cell() : cell(request.times[i]),
                 {{found[i].probabilities[state], found[i].report}});
    }
  }
  return results;
}

table solve_importance(const solve_request& request, const any_model<>& model) {
  if (!model.has_importance()) {
    refuse_file(request.file.name(), "--importance needs components");
  }
  table results = importance_table();
  if (request.times.empty()) add_ranking(results, {}, model.importance(request.options));
  for (const double time : request.times)
    add_ranking(results, time, model.importance(time, request.options));
  return results;
}

solve_request read_request(const arguments& given) {
  std::vector<measure> measures = measures_of(given);
  const std::array asked = {given.has("--measure"), given.has("--states"),
                            given.has("--importance")};
  if (std::count(asked.begin(), asked.end(), true) > 1) {
    refuse("give only one of --measure, --states and --importance");
  }
  std::vector<double> times = times_of(given);
  const bool only_rewards =
      !measures.empty() && std::all_of(measures.begin(), measures.end(), is_reward);
  model_file file = load_model(given, !only_rewards && !given.has("--states"));
  solver_options options = solver_options_of(given, file);
  return {std::move(file), std::move(measures), std::move(times), std::move(options)};
}

table solve_table(const arguments& given, solve_request request) {
  if (given.has("--states")) return solve_states(request);
  const any_model<> model = make_model(request.file);
  if (given.has("--importance")) return solve_importance(request, model);
  if (request.measures.empty() && request.file.has_tree() && !request.times.empty())
    return solve_tree(given, request, model);
  if (request.measures.empty()) {
    using enum measure;
    request.measures = request.times.empty()
                           ? std::vector{steady_availability, steady_unavailability, mttf}
                           : std::vector{availability, unavailability, reliability, unreliability};
    std::erase_if(request.measures, [&](measure which) { return !model.has(which); });
  }
  check_reward(given, request.file, model, request.measures);
  return solve_measures(request, model);
}

void run_solve(const arguments& given, const console& to) {
  const output_format format = format_of(given);
  solve_request request = read_request(given);
  const std::optional<time_unit> unit = unit_of(given, request.file);
  for (const std::string& note : design_notes(request.file)) to.messages << note << '\n';
  const auto watched = [&](const auto& solve) {
    const progress_line line(to, request.options);
    return solve();
  };
  if (request.measures.empty() && request.times.empty() && !given.has("--states") &&
      !given.has("--importance") && !given.has("--sweep")) {
    const any_model<> model = make_model(request.file);
    return watched([&] { return summary(request.file, model, unit, request.options, format); })
        .print(to);
  }
  const table results = watched([&] {
    return swept_table(given, request.file, [&](const model_file& file, const arguments& told) {
      return solve_table(told, {file, request.measures, request.times, request.options});
    });
  });
  print(results, format, to.out);
  if (results.columns.back().name == "upper") to.messages << simulation_note;
}

}  // namespace

command solve_command() {
  return {
      .name = "solve",
      .summary = "Availability, reliability, mean times and other measures",
      .examples = R"(Measures at a time:
  availability, unavailability, reliability, unreliability,
  mean_availability, mean_unavailability, expected_failures,
  expected_restorations, accumulated_reward (these five over [0, T]),
  failure_intensity, renewal_density, operational_readiness, instantaneous_reward
Measures without a time:
  steady_availability, steady_unavailability, mttf, failure_frequency,
  mean_up_time, mean_down_time, steady_reward

Examples:
  ergatic solve duplex.json                     a summary of the long run
  ergatic solve duplex.json --at 24,8760        availability and reliability at two times
  ergatic solve duplex.json --measure unavailability --at 0:10:100 --format csv
  ergatic solve duplex.json --measure mttf --set lambda=2e-4 --set mu=1/24
  ergatic solve duplex.json --measure mttf --sweep mu=0.05:0.05:0.5
  ergatic solve duplex.json --states            the long-run probability of each state
  ergatic solve duplex.json --at 8760 --set 'lambda=1e-4*(1 + t/5000)'     with wear
  ergatic solve pumps.json --importance         which component to improve first
  ergatic solve cluster.tra --up minimum        a PRISM model, with cluster.lab beside it)",
      .options = with_solver_options(with_model_options({
          {"--measure", "NAME", "A measure from the list below", option_use::repeated},
          {"--at", "TIMES", "Times and ranges: 1,10,100 or FIRST:STEP:LAST", option_use::repeated},
          sweep_option(),
          {"--states", "", "The probability of each state, in place of measures"},
          {"--importance", "", "The components, ranked by what their failures cost"},
          time_unit_option(),
          format_option(),
      })),
      .run = run_solve};
}

}  // namespace ergatic::cli
