#include "summary.hpp"

#include <algorithm>
#include <cmath>
#include <ergatic/systems/safety.hpp>

#include "result_tables.hpp"

namespace ergatic::cli {
namespace {

using text::concat;

/// Multiply-adds that a summary spends on the MTTF of a model whose rates vary.
constexpr double lifetime_work = 1e9;

/// A length of time in the largest unit that keeps it at 1 or more.
std::string duration_text(double seconds) {
  time_unit unit = time_unit_named("s");
  for (const char* name : {"min", "h", "d"}) {
    if (seconds >= time_unit_named(name).seconds) unit = time_unit_named(name);
  }
  return concat(text::number(seconds / unit.seconds, 4), ' ', unit.symbol);
}

std::string caption_of(measure which) {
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

std::string heading_of(const model_file& file, const any_model<>& model) {
  std::string text = text::one_line(file.title().empty() ? file.name() : file.title());
  if (!model.has_states()) return text;
  const state_index size = model.states().size();
  const auto up = std::count(model.states().up().begin(), model.states().up().end(), true);
  return concat(text, ": ", size, size == 1 ? " state, " : " states, ", up, " up and ", size - up,
                " down");
}

/// Why the long run of a system with proof tests says little; empty if it does not.
std::string wear_out_note(const component_system<>& system) {
  const std::vector<std::string> worn = never_restored(system);
  if (!system.has_proof_tests() || worn.empty()) return {};
  return concat("Some failures of '", text::one_line(worn.front()),
                "' are never found or never repaired, so in the long run it is down for good. "
                "For the averages over a mission time T, use 'ergatic sil MODEL --at T'.\n");
}

/// Whether a fault tree comes to rest, so that its long run has no up and down times.
bool comes_to_rest(const model_file& file, const any_model<>& model,
                   const solver_options& options) {
  return file.has_tree() && model.evaluate(measure::failure_frequency, options).value == 0;
}

}  // namespace

summary::summary(const model_file& file, const any_model<>& model, std::optional<time_unit> unit,
                 solver_options options, output_format format)
    : unit_(unit),
      format_(format),
      is_tree_(file.has_tree()),
      heading_(heading_of(file, model)),
      results_(result_table("measure")),
      ranking_(importance_table()) {
  std::vector<measure> wanted = {
      measure::steady_availability, measure::steady_unavailability, measure::mttf,
      measure::mean_up_time,        measure::mean_down_time,        measure::failure_frequency};
  if (model.earns_reward()) wanted.push_back(measure::steady_reward);
  const bool varies = file.is_time_varying() && !model.has(measure::steady_availability);
  if (varies) {
    notes_ =
        "The rates vary with time and have no common period, so there is no long run. Add --at "
        "for the availability and reliability at given times.\n";
    wanted = {measure::mttf};
    // This follows the rates through a whole life, which may be long. A summary only tries it.
    if (!options.max_work) options.max_work = lifetime_work;
  } else if (const std::optional<double> period = file.period()) {
    notes_ = concat("The rates repeat every ", text::number(*period, 10),
                    unit_ ? concat(' ', unit_->symbol) : " units of time",
                    ". The long-run values are averages over the cycle.\n");
  }
  if (file.has_components() && !varies) notes_ += wear_out_note(file.time_varying_system());
  bool ranks = model.has_importance() && !varies && format == output_format::table;
  if (comes_to_rest(file, model, options)) {
    wanted = {measure::steady_availability, measure::steady_unavailability};
    const double up = model.evaluate(measure::steady_availability, options).value;
    if (model.evaluate(measure::availability, std::vector{0.0}, options).front().value != up) {
      wanted.push_back(measure::mttf);
      notes_ += "This is the long run. Add --at for the top event at a mission time.\n";
    }
    ranks = ranks && up > 0;
  }
  for (const measure which : wanted) {
    const auto leave_out = [&](std::string& list, const error& fault, const char* end) {
      lines_.rows.push_back({caption_of(which), "not solved"});
      list += concat(to_string(which), ": ", text::one_line(fault.what()), end);
    };
    try {
      if (model.has(which)) add(which, solve_or_simulate(model, which, options));
    } catch (const convergence_error& fault) {
      leave_out(varies ? notes_ : missed_, fault, varies ? "\n" : ". ");
    } catch (const invalid_argument& fault) {
      // A system too large for a chain still has the measures that come from its structure.
      if (!file.has_components() || results_.rows.empty()) throw;
      leave_out(notes_, fault, "\n");
    }
  }
  if (ranks) rank(model, options);
}

void summary::print(const console& to) const {
  if (format_ == output_format::table) to.out << heading_ << "\n\n";
  cli::print(format_ == output_format::table ? lines_ : results_, format_, to.out);
  if (!ranking_.rows.empty()) {
    to.out << "\nWhat to improve first\n\n";
    cli::print(ranking_, format_, to.out);
  }
  to.messages << notes_;
  if (!missed_.empty()) throw convergence_error(missed_);
}

void summary::add(measure which, const result_or_estimate& found) {
  add_result(results_, to_string(which), {}, found);
  const double value = found.value;
  std::string text =
      std::isinf(value) ? "infinite" : text::measure_value(value, found.simulated ? 4 : 10);
  const double per_year = unit_ ? time_unit_named("year").seconds / unit_->seconds : 0;
  if (unit_ && (which == measure::failure_frequency || which == measure::steady_reward)) {
    text += concat(" per ", unit_->name);
    if (per_year > 1) text += concat(" (", text::number(value * per_year, 4), " per year)");
  } else if (unit_ && which >= measure::mttf && std::isfinite(value)) {
    text += concat(' ', unit_->symbol);
    if (per_year > 1 && value >= 2 * per_year) {
      text += concat(" (", text::number(value / per_year, 4), " years)");
    }
  }
  if (found.simulated) {
    text += concat(", simulated: from ", text::measure_value(found.simulated->lower, 4), " to ",
                   text::measure_value(found.simulated->upper, 4));
    if (notes_.find(simulation_note) == std::string::npos) notes_ += simulation_note;
  }
  const bool is_top_event = is_tree_ && which == measure::steady_unavailability;
  lines_.rows.push_back({caption_of(which) + (is_top_event ? ": the top event" : ""), text});
  if (unit_ && which == measure::steady_unavailability) {
    lines_.rows.push_back({"Downtime per year", duration_text(value * per_year * unit_->seconds)});
  }
}

void summary::rank(const any_model<>& model, const solver_options& options) {
  constexpr std::size_t shown = 10;
  try {
    add_ranking(ranking_, {}, model.importance(options));
  } catch (const no_exact_method&) {
    notes_ += "No ranking: components with lives are ranked only if they are independent.\n";
  } catch (const error& fault) {
    notes_ += concat("No ranking: ", text::one_line(fault.what()), '\n');
  }
  if (ranking_.rows.size() <= shown) return;
  ranking_.rows.resize(shown);
  notes_ += "--importance ranks all the components.\n";
}

}  // namespace ergatic::cli
