#pragma once

/// @file
/// The parts of a report that solve the model: its measures, its curves and what matters most.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <ergatic/io/detail/report/report_context.hpp>
#include <ergatic/io/file_sensitivities.hpp>
#include <ergatic/io/model_charts.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ergatic::detail::html {

/// The most rows of a ranking.
inline constexpr std::size_t most_ranked = 15;

/// Such as "≤ 2e-15" for a bound, and "≈ 2e-10" for an estimate.
inline markup error_of(const solver_report& report) {
  if (report.relative_error == 0) return "exact";
  if (!is_finite(report.relative_error)) return "unknown";
  return element("span class=\"number\"", message(report.kind == error_kind::bound ? "≤ " : "≈ ",
                                                  roughly(report.relative_error)));
}

inline int digits_for(const solver_report& report) {
  return report.method == solver_method::simulation ? rough_digits : result_digits;
}

inline markup long_run_table(report_context& context) {
  const std::string per = context.unit ? message("per ", context.unit->name) : "";
  const std::string span(context.unit ? context.unit->symbol : "");
  struct line {
    measure which{};
    const char* caption = "";
    std::string unit{};
  };
  std::vector<line> lines = {{measure::steady_availability, "Availability, Kг"},
                             {measure::steady_unavailability, "Unavailability"},
                             {measure::mttf, "Mean time to first failure, MTTF", span},
                             {measure::mean_up_time, "Mean up time", span},
                             {measure::mean_down_time, "Mean down time", span},
                             {measure::failure_frequency, "Failure frequency", per}};
  if (context.is_timeless()) lines.resize(2);
  if (context.file.has_tree()) lines[1].caption = "Unavailability: the top event";
  if (context.model.earns_reward())
    lines.push_back({measure::steady_reward, "Long-run reward", per});
  std::vector<table_row> rows;
  markup faults;
  for (const line& one : lines) {
    if (!context.model.has(one.which)) continue;
    faults += context.attempt(to_string(one.which), [&] {
      const auto [value, report] =
          result<double>(solve_or_simulate(context.model, one.which, context.options));
      context.long_run[one.which] = value;
      const std::string unit = std::isfinite(value) && !one.unit.empty() ? ' ' + one.unit : "";
      rows.push_back({one.caption, number(value, digits_for(report)) + unit, error_of(report),
                      key_in_words(to_string(report.method))});
      if (context.unit && one.which == measure::steady_unavailability) {
        const double hours =
            value * time_unit_named("year").seconds / time_unit_named("hour").seconds;
        rows.push_back({"Downtime per year", number(hours, rough_digits) + " h"});
      }
      return markup();
    });
  }
  return table({"Measure", "Value", "Relative error", "Method"}, rows) + faults;
}

/// The least of 1, 2 and 5 times a power of ten that is no less than `x`.
inline double round_span(double x) {
  const double decade = std::pow(10, std::floor(std::log10(x)));
  for (const double step : {1, 2, 5}) {
    if (step * decade >= x) return step * decade;
  }
  return 10 * decade;
}

/// Some cycles of proof tests, or else the time in which nearly all systems have failed once.
inline std::optional<double> natural_span(const report_context& context) {
  constexpr double cycles = 3;
  double interval = 0;
  for (std::size_t i = 0; context.system && i < context.system->design().components.size(); ++i) {
    const auto& test = context.system->design().components[i].proof_test;
    if (test) interval = std::max(interval, test->interval);
  }
  if (interval > 0) return cycles * interval;
  for (const measure which : {measure::mttf, measure::mean_up_time}) {
    const double mean = context.found(which).value_or(0);
    if (mean > 0 && std::isfinite(10 * cycles * mean)) return round_span(cycles * mean);
  }
  if (context.unit) return time_unit_named("year").seconds / context.unit->seconds;
  return std::nullopt;
}

inline markup timed_table(report_context& context) {
  const std::vector<double> times = {*context.until / 100, *context.until / 10, *context.until};
  std::vector<table_row> rows;
  markup faults;
  using line = std::pair<measure, const char*>;
  for (const line& one : {line{measure::availability, "Availability, Kг(t)"},
                          line{measure::unavailability, "Unavailability"},
                          line{measure::reliability, "Reliability, R(t)"},
                          line{measure::unreliability, "Unreliability"}}) {
    if (!context.model.has(one.first)) continue;
    faults += context.attempt(to_string(one.first), [&] {
      table_row row{one.second};
      solver_report worst;
      for (const result<double>& found :
           solve_or_simulate(context.model, one.first, times, context.options)) {
        const auto& [value, report] = found;
        if (report.method == solver_method::simulation) row[0] = message(one.second, ", simulated");
        row.push_back(number(value, digits_for(report)));
        worst.kind = std::max(worst.kind, report.kind);
        worst.relative_error = std::max(worst.relative_error, report.relative_error);
      }
      row.push_back(error_of(worst));
      rows.push_back(std::move(row));
      return markup();
    });
  }
  table_row heads{"Measure"};
  for (const double time : times) heads.emplace_back("At " + context.time_text(time));
  heads.emplace_back("Relative error");
  return table(heads, rows) + faults;
}

inline markup state_table_of(report_context& context) {
  if (!context.model.has_states() || context.model.states().size() > std::ptrdiff_t{most_rows})
    return {};
  const state_space<double>& states = context.model.states();
  std::vector<table_row> rows;
  for (state_index i = 0; i < states.size(); ++i) {
    rows.push_back({states.name(i), states.is_up(i) ? "up" : "down",
                    number(states.initial()[i], result_digits)});
  }
  const markup fault = context.attempt("the long run of each state", [&] {
    if (!context.model.has_steady_distribution()) return markup();
    const solution<double> found = context.model.steady_distribution(context.options);
    for (state_index i = 0; table_row & row : rows) {
      row.insert(row.end(),
                 {number(found.probabilities[i++], result_digits), error_of(found.report)});
    }
    return markup();
  });
  return table({"State", "System", "At the start", "In the long run", "Relative error"}, rows) +
         fault;
}

/// It comes first, as the other parts use what it finds.
inline markup results_part(report_context& context) {
  markup made = long_run_table(context);
  if (!context.is_timeless())
    context.until = context.mission ? context.mission : natural_span(context);
  if (context.until) made += timed_table(context);
  return made + state_table_of(context) +
         remark(
             "An error marked ≤ is a proved bound, and one marked ≈ is an estimate with a margin.");
}

inline markup curves_part(report_context& context) {
  if (!context.model.has(measure::availability) || context.is_timeless()) return {};
  if (!context.until)
    fail<invalid_argument>("nothing in the model suggests a span of time; give one");
  constexpr int points = 281;
  constexpr double visible_share = 1e-3;  // of a linear axis
  const double repair = context.found(measure::mean_down_time).value_or(0);
  const bool has_tests = context.system && context.system->has_proof_tests();
  const chart_options look{
      .unit = context.unit,
      .points = points,
      .log_time = !has_tests && repair > 0 && repair < visible_share * *context.until};
  markup made;
  for (const chart& drawn :
       availability_charts(context.model, *context.until, look, context.options)) {
    made += figure(to_svg(drawn), drawn.log_y ? "log-" : "linear-", "chart");
  }
  return made;
}

inline markup component_ranking(const report_context& context) {
  if (!context.model.has_importance()) return {};
  const std::optional<double> time = context.ranking_time();
  const auto ranking = time ? context.model.importance(*time, context.options)
                            : context.model.importance(context.options);
  std::vector<table_row> rows;
  for (std::size_t k = 0; k < ranking.size() && k < most_ranked; ++k) {
    const component_importance<>& one = ranking[k];
    rows.push_back({one.name, number(one.criticality, rough_digits),
                    number(one.birnbaum, rough_digits), number(one.risk_achievement, rough_digits),
                    number(one.risk_reduction, rough_digits)});
  }
  return paragraph(
             message("The components by their criticality ", context.ranking_text(),
                     ": the share of the unavailability that one perfect unit would remove.")) +
         table({"Component", "Criticality", "Birnbaum", "Risk achievement", "Risk reduction"}, rows,
               ranking.size());
}

inline markup parameter_ranking(const report_context& context) {
  if (context.file.parameters().entries().empty()) return {};
  const double mttf = context.found(measure::mttf).value_or(0);
  measure which = measure::steady_unavailability;
  std::string caption = "long-run unavailability";
  sensitivity_request<> request;
  if (!context.has_long_run() && mttf > 0 && std::isfinite(mttf) &&
      !context.file.is_time_varying()) {
    which = measure::mttf;
    caption = "MTTF";
  } else if (!context.has_long_run() && context.until) {
    which = measure::unavailability;
    caption = "unavailability at " + context.time_text(*context.until);
    request.time = context.until;
  }
  sensitivity_summary<> found = sensitivities(context.file, which, request, context.options);
  std::stable_sort(found.rows.begin(), found.rows.end(), [](const auto& a, const auto& b) {
    return std::abs(a.elasticity.value_or(0)) > std::abs(b.elasticity.value_or(0));
  });
  std::vector<table_row> rows;
  for (std::size_t k = 0; k < found.rows.size() && k < most_ranked; ++k) {
    const sensitivity<double>& one = found.rows[k];
    const bool should_fall = (one.derivative > 0) != (which == measure::mttf);
    rows.push_back({one.parameter,
                    one.elasticity ? number(*one.elasticity, rough_digits) : markup(),
                    number(one.derivative, rough_digits),
                    one.derivative == 0 ? ""
                    : should_fall       ? "lower"
                                        : "higher"});
  }
  markup made =
      paragraph(message("The parameters by their elasticity: the percentage by which the ", caption,
                        " changes when one grows by 1%.")) +
      table({"Parameter", "Elasticity", "Derivative", "Better if"}, rows, found.rows.size());
  for (const auto& [parameter, cause] : found.skipped)
    made += remark(message(quote(parameter), " is not ranked: ", cause));
  for (const std::string& note : found.notes) made += remark(note);
  return made;
}

inline markup improvement_part(report_context& context) {
  const markup components =
      context.attempt("the ranking of components", [&] { return component_ranking(context); });
  return components +
         context.attempt("the ranking of parameters", [&] { return parameter_ranking(context); });
}

}  // namespace ergatic::detail::html
