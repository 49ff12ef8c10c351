#include <algorithm>
#include <cmath>
#include <ergatic/io/escape.hpp>
#include <exception>

#include "any_model.hpp"
#include "commands.hpp"
#include "model_input.hpp"
#include "output.hpp"

namespace ergatic::cli {
namespace {

using detail::message;

/// What the user asked of `solve`.
struct solve_request {
  model_file file;
  std::vector<measure> measures;
  std::vector<double> times;
  solver_options options;
};

table result_table(const char* first_column) {
  return {.columns = {{first_column}, {"time", 15}, {"value"}, {"method"}, {"relative_error", 2}}};
}

void add_result(table& results, std::string_view name, cell time, const result<double>& found) {
  results.rows.push_back({std::string(name), std::move(time), found.value,
                          std::string(to_string(found.report.method)),
                          found.report.relative_error});
}

bool earns(const any_model& model) {
  return model.states && (model.states->reward().array() != 0).any();
}

void require_measure(const solve_request& request, const any_model& model, measure which) {
  const std::string_view name = to_string(which);
  const auto refuse = [&](const auto&... cause) {
    detail::fail_at({.file = request.file.name()}, cause...);
  };
  if (!model.has(which)) {
    refuse(request.file.is_time_varying() ? "a model whose rates vary with time" : "this model",
           " has no ", name);
  }
  if (takes_time(which) && request.times.empty()) {
    detail::fail<invalid_argument>(name, " needs a time; add --at, as in --at 10,100");
  }
  if (name.ends_with("reward") && model.states && !earns(model) &&
      request.file.content().choice.reward.empty() && !model.states->named_rewards().empty()) {
    refuse("choose a reward with --reward",
           detail::suggestion("", detail::keys_of(model.states->named_rewards()), "rewards"));
  }
}

table solve_measures(const solve_request& request, const any_model& model) {
  for (const measure which : request.measures) require_measure(request, model, which);
  table results = result_table("measure");
  for (const measure which : request.measures) {
    if (!takes_time(which)) {
      add_result(results, to_string(which), {}, model.once(which, request.options));
      continue;
    }
    const std::vector<result<double>> found = model.at(which, request.times, request.options);
    for (std::size_t i = 0; i < found.size(); ++i) {
      add_result(results, to_string(which), request.times[i], found[i]);
    }
  }
  return results;
}

table solve_states(const solve_request& request) {
  const any_model model = chain_of(request.file);
  const std::vector<solution<double>> found = model.distribution(request.times, request.options);
  table results = result_table("state");
  for (state_index state = 0; state < model.states->size(); ++state) {
    for (std::size_t i = 0; i < found.size(); ++i) {
      add_result(results, model.states->name(state),
                 request.times.empty() ? cell() : cell(request.times[i]),
                 {found[i].probabilities[state], found[i].report});
    }
  }
  return results;
}

/// A length of time in the largest unit that keeps it at 1 or more.
std::string duration_text(double seconds) {
  time_unit unit = time_unit_named("s");
  for (const char* name : {"min", "h", "d"}) {
    if (seconds >= time_unit_named(name).seconds) unit = time_unit_named(name);
  }
  return message(detail::rounded(seconds / unit.seconds, 4), ' ', unit.symbol);
}

/// The measures that take no time. One that misses its tolerance does not spoil the others.
class summary {
 public:
  summary(const solve_request& request, const any_model& model, std::optional<time_unit> unit)
      : unit_(unit) {
    std::vector<measure> wanted = {
        measure::steady_availability, measure::steady_unavailability, measure::mttf,
        measure::mean_up_time,        measure::mean_down_time,        measure::failure_frequency};
    if (earns(model)) wanted.push_back(measure::steady_reward);
    for (const measure which : wanted) {
      if (model.has(which)) add(model, which, request.options);
    }
  }

  void print(output_format format, std::ostream& out) const {
    cli::print(format == output_format::table ? lines_ : results_, format, out);
  }

  void throw_if_missed() const {
    if (!missed_.empty()) throw convergence_error(missed_);
  }

 private:
  static std::string heading(measure which) {
    switch (which) {
      case measure::steady_availability: return "Availability, Kг";
      case measure::steady_unavailability: return "Unavailability";
      case measure::mttf: return "Mean time to first failure, MTTF";
      case measure::mean_up_time: return "Mean up time";
      case measure::mean_down_time: return "Mean down time";
      case measure::failure_frequency: return "Failure frequency";
      default: return "Long-run reward";
    }
  }

  void add(const any_model& model, measure which, const solver_options& options) {
    try {
      const result<double> found = model.once(which, options);
      add_result(results_, to_string(which), {}, found);
      add_line(which, found.value);
    } catch (const convergence_error& fault) {
      lines_.rows.push_back({heading(which), "not solved"});
      missed_ += message(missed_.empty() ? "" : "; ", to_string(which), ": ", fault.what());
    } catch (const file_error&) {
      throw;
    } catch (const invalid_argument& fault) {  // such as the mean down time without any failure
      lines_.rows.push_back({heading(which), message("none: ", fault.what())});
    }
  }

  void add_line(measure which, double value) {
    const double year = time_unit_named("year").seconds;
    std::string text = std::isinf(value) ? "infinite" : detail::readable(value, 10);
    const bool is_time = which == measure::mttf || which == measure::mean_up_time ||
                         which == measure::mean_down_time;
    if (unit_ && is_time && std::isfinite(value)) {
      const double years = value * unit_->seconds / year;
      text += message(' ', unit_->symbol);
      if (years >= 2 && unit_->seconds < year) {
        text += message(" (", detail::rounded(years, 4), " years)");
      }
    } else if (unit_ && (which == measure::failure_frequency || which == measure::steady_reward)) {
      text += message(" per ", unit_->name);
      if (unit_->seconds < year) {
        text += message(" (", detail::rounded(value * year / unit_->seconds, 4), " per year)");
      }
    }
    lines_.rows.push_back({heading(which), text});
    if (unit_ && which == measure::steady_unavailability) {
      lines_.rows.push_back({"Downtime per year", duration_text(value * year)});
    }
  }

  std::optional<time_unit> unit_;
  table lines_{.columns = {{}, {}}};
  table results_ = result_table("measure");
  std::string missed_;
};

std::string description_of(const model_file& file, const any_model& model) {
  std::string text = detail::printable(file.title().empty() ? file.name() : file.title());
  if (!model.states) return text;
  const auto up = std::count(model.states->up().begin(), model.states->up().end(), true);
  return message(text, ": ", model.states->size(),
                 model.states->size() == 1 ? " state, " : " states, ", up, " up and ",
                 model.states->size() - up, " down");
}

solve_request read_request(const arguments& given) {
  std::vector<measure> measures;
  for (const std::string& names : given.texts("--measure")) {
    for (const std::string_view name : detail::split(names, ',')) {
      measures.push_back(measure_of(name));
    }
  }
  if (given.has("--states") && !measures.empty()) {
    detail::fail<invalid_argument>("give --states or --measure, not both");
  }
  std::vector<double> times = given.numbers("--at");
  for (const double time : times) detail::require_non_negative("a time of --at", time);
  model_file file = load_model(given);
  solver_options options = solver_options_of(given, file);
  return {std::move(file), std::move(measures), std::move(times), std::move(options)};
}

void run_solve(const arguments& given, const console& to) {
  const output_format format = format_of(given);
  solve_request request = read_request(given);
  const std::optional<time_unit> unit = unit_of(given, request.file);
  const auto watched = [&](const auto& solve) {
    const progress_line line(to, request.options);
    return solve();
  };
  if (given.has("--states")) {
    return print(watched([&] { return solve_states(request); }), format, to.out);
  }
  const any_model model = model_of(request.file);
  if (request.measures.empty() && request.times.empty()) {
    const summary found = watched([&] { return summary(request, model, unit); });
    if (format == output_format::table) to.out << description_of(request.file, model) << "\n\n";
    found.print(format, to.out);
    if (request.file.is_time_varying()) {
      to.messages << "The rates vary with time, so there is no long run. Add --at for the "
                     "availability and reliability at given times.\n";
    }
    return found.throw_if_missed();
  }
  if (request.measures.empty()) {
    for (const measure which : {measure::availability, measure::unavailability,
                                measure::reliability, measure::unreliability}) {
      if (model.has(which)) request.measures.push_back(which);
    }
  }
  print(watched([&] { return solve_measures(request, model); }), format, to.out);
}

}  // namespace

command solve_command() {
  return {
      .name = "solve",
      .summary = "Availability, reliability, mean times and other measures",
      .examples = R"(Measures at a time:
  availability, unavailability, reliability, unreliability,
  mean_availability, mean_unavailability, expected_failures (over [0, T]),
  failure_intensity, operational_readiness, instantaneous_reward, accumulated_reward
Measures without a time:
  steady_availability, steady_unavailability, mttf, failure_frequency,
  mean_up_time, mean_down_time, steady_reward

Examples:
  ergatic solve duplex.json                     a summary of the long run
  ergatic solve duplex.json --at 24,8760        availability and reliability at two times
  ergatic solve duplex.json --measure unavailability --at 0:10:100 --format csv
  ergatic solve duplex.json --measure mttf --set lambda=2e-4 --set mu=1/24
  ergatic solve duplex.json --states            the long-run probability of each state
  ergatic solve cluster.tra --up minimum        a PRISM model, with cluster.lab beside it)",
      .options = with_solver_options(with_model_options({
          {"--measure", "NAME", "A measure from the list below", option_use::repeated},
          {"--at", "TIMES", "Times and ranges: 1,10,100 or FIRST:STEP:LAST", option_use::repeated},
          {"--states", "", "The probability of each state, in place of measures"},
          time_unit_option(),
          format_option(),
      })),
      .run = run_solve};
}

}  // namespace ergatic::cli
