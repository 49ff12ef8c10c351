#include <ergatic/estimate/field_data.hpp>
#include <ergatic/estimate/life_fit.hpp>

#include "commands.hpp"
#include "log_input.hpp"
#include "output.hpp"

namespace ergatic::cli {
namespace {

/// The kinds of `--by`.
struct log_groups {
  bool unit = false;
  bool month = false;
  bool cause = false;
};

log_groups log_groups_of(const arguments& given, const operating_log& log) {
  log_groups by;
  const std::array flags = {&by.unit, &by.month, &by.cause};
  for (const std::string& list : given.texts("--by")) {
    for (const std::string_view word : text::split(list, ',')) {
      *flags.at(text::choose("--by", word, {"unit", "month", "cause"}, "choices")) = true;
    }
  }
  if (by.cause && log.causes.empty()) {
    refuse_file(given.text("LOG"),
                "no outage has a cause; name its column with --column cause=NAME");
  }
  if (by.cause && (by.unit || by.month) && format_of(given) == output_format::csv) {
    refuse("CSV holds one table, so --by cause must stand alone");
  }
  return by;
}

/// Rows of a measure, its value and its limits. Without up time, there are only values of 0.
table estimates_table(const operating_totals<double>& totals, const estimate_options& options) {
  table results{.columns = {{"measure"}, {"value", 6}, {"lower", 6}, {"upper", 6}}};
  if (totals.up_time == 0) {
    if (totals.repair_time > 0) results.rows.push_back({"availability", 0.0, {}, {}});
    if (totals.repair_time + totals.maintenance_time > 0) {
      results.rows.push_back({"technical_utilisation", 0.0, {}, {}});
    }
    return results;
  }
  const field_estimates<double> found = estimate_measures(totals, options);
  const auto add = [&](std::string name, const std::optional<interval_estimate<double>>& x) {
    if (x) results.rows.push_back({std::move(name), x->value, x->lower, x->upper});
  };
  add("availability", found.availability);
  add("technical_utilisation", found.technical_utilisation);
  add("failure_rate", found.failure_rate);
  add("repair_rate", found.repair_rate);
  add("unavailability", found.unavailability);
  add("mean_up_time", found.mean_up_time);
  add("mean_repair_time", found.mean_repair_time);
  return results;
}

/// For programs: the rows of each part below those of the whole, with a column that names it.
void append_parts(table& results, const std::string& kind, const std::vector<log_part>& parts,
                  const estimate_options& options) {
  results.columns.push_back({kind});
  for (std::vector<cell>& row : results.rows) row.emplace_back();
  for (const log_part& part : parts) {
    table own = estimates_table(totals_of(part.periods), options);
    for (std::vector<cell>& row : own.rows) {
      row.resize(results.columns.size());
      row.back() = part.name;
      results.rows.push_back(std::move(row));
    }
  }
}

/// For people: one row for each part.
table parts_table(const std::string& kind, const std::vector<log_part>& parts,
                  const estimate_options& options) {
  table results{.columns = {{kind},
                            {"failures"},
                            {"up_time", 7},
                            {"repair_time", 7},
                            {"maintenance_time", 7},
                            {"availability", 6},
                            {"lower", 6},
                            {"upper", 6}}};
  for (const log_part& part : parts) {
    const operating_totals<double> totals = totals_of(part.periods);
    std::vector<cell>& row = results.rows.emplace_back(
        std::vector<cell>{part.name, static_cast<double>(totals.failures - totals.opening_failures),
                          totals.up_time, totals.repair_time, totals.maintenance_time});
    if (totals.up_time > 0) {
      const interval_estimate<double> found = estimate_measures(totals, options).availability;
      row.insert(row.end(), {found.value, found.lower, found.upper});
    } else if (totals.repair_time > 0) {
      row.emplace_back(0.0);
    }
    row.resize(results.columns.size());
  }
  return results;
}

table causes_table(const std::vector<cause_downtime>& causes) {
  table results{.columns = {{"cause"},
                            {"outages"},
                            {"downtime", 7},
                            {"share", 3},
                            {"repair_time", 7},
                            {"maintenance_time", 7}}};
  double all = 0;
  for (const cause_downtime& one : causes) all += one.repair_time + one.maintenance_time;
  for (const cause_downtime& one : causes) {
    const double downtime = one.repair_time + one.maintenance_time;
    results.rows.push_back({one.cause.empty() ? "(none)" : one.cause,
                            static_cast<double>(one.outages), downtime,
                            all > 0 ? downtime / all : 0.0, one.repair_time, one.maintenance_time});
  }
  return results;
}

std::string totals_text(const operating_totals<double>& totals, double confidence) {
  const auto counted = [](std::int64_t count, std::string_view noun) {
    return text::concat(count, ' ', noun, count == 1 ? "" : "s");
  };
  const auto hours = [](double time) { return text::number(time, 10); };
  const std::string opening =
      totals.opening_failures == 0
          ? ""
          : text::concat(" (", totals.opening_failures, " as the window opens)");
  return text::concat(counted(totals.units, "unit"), ", ", counted(totals.failures, "failure"),
                      opening, ": ", hours(totals.up_time), " h up, ", hours(totals.repair_time),
                      " h in repair, ", hours(totals.maintenance_time), " h in maintenance\n",
                      text::number(100 * confidence, 12),
                      "% confidence intervals; rates per hour, times in hours\n\n");
}

void print_causes(const operating_log& log, bool lists_all, std::ostream& out) {
  constexpr std::size_t most = 10;
  if (log.causes.empty()) return;
  table causes = causes_table(log.causes);
  const bool is_cut = !lists_all && causes.rows.size() > most;
  if (is_cut) causes.rows.resize(most);
  print(causes, output_format::table, out << '\n');
  if (is_cut) out << "and " << log.causes.size() - most << " more; --by cause lists all\n";
}

void tell_limits(const operating_totals<double>& totals, std::ostream& messages) {
  if (totals.failures > 0 && totals.repair_time == 0) {
    messages << "Every repair took no time, so the intervals that depend on repairs say nothing.\n";
  }
  if (totals.failures == 0) {
    messages << "With no failures, the bound on the failure rate is one-sided, and the log says "
                "nothing of repairs: there is no repair rate, and no lower limit of "
                "availability above 0.\n";
  }
}

/// That of all units, and then of each.
table trend_table(const operating_log& log, bool by_unit, double confidence,
                  const arguments& given) {
  table results{
      .columns = {{"measure"}, {"value", 6}, {"lower", 6}, {"upper", 6}, {"p_value", 3}, {"unit"}}};
  const auto add = [&](const failure_trend& found, const cell& unit) {
    const auto [shape, lower, upper] = found.shape;
    results.rows.push_back({"laplace", found.laplace, {}, {}, found.laplace_p_value, unit});
    results.rows.push_back({"crow_amsaa_shape", shape, lower, upper, found.shape_p_value, unit});
    results.rows.push_back({"crow_amsaa_scale", found.scale, {}, {}, {}, unit});
  };
  add(test_trend(log.periods, confidence), {});
  for (const log_part& part : by_unit ? periods_by_unit(log) : std::vector<log_part>()) {
    try {
      add(test_trend(part.periods, confidence), part.name);
    } catch (const invalid_argument& fault) {
      given.note(text::concat(text::quote(part.name), " is left out: ", fault.what()));
    }
  }
  return results;
}

void run_estimate(const arguments& given, const console& to) {
  const output_format format = format_of(given);
  estimate_options options;
  options.confidence = given.number("--confidence").value_or(options.confidence);
  const operating_log log = read_log_input(given.text("LOG"), given);
  for (const std::string& note : log.notes) to.messages << note << '\n';
  const log_groups by = log_groups_of(given, log);
  const operating_totals<double> totals = totals_of(log.periods);
  if (totals.up_time == 0) {
    refuse_file(given.text("LOG"), "the log has no up time",
                given.has("--from") && given.has("--until")
                    ? ""
                    : "; for a list of outages, give the window of observation with --from and "
                      "--until");
  }
  std::vector<std::pair<std::string, std::vector<log_part>>> groups;
  if (by.unit) groups.emplace_back("unit", periods_by_unit(log));
  if (by.month) groups.emplace_back("month", periods_by_month(log));
  if (given.has("--trend")) {
    if (by.month || by.cause) refuse("--trend goes only with --by unit");
    return print(trend_table(log, by.unit, options.confidence, given), format, to.out);
  }
  table results = estimates_table(totals, options);
  if (format == output_format::table) {
    print(results, format, to.out << totals_text(totals, options.confidence));
    for (const auto& [kind, parts] : groups) {
      print(parts_table(kind, parts, options), format, to.out << '\n');
    }
    print_causes(log, by.cause, to.out);
  } else {
    for (const auto& [kind, parts] : groups) append_parts(results, kind, parts, options);
    if (format == output_format::json && !log.causes.empty()) {
      print_json_rows(results, to.out << "{\"results\": ");
      print_json_rows(causes_table(log.causes), to.out << ", \"causes\": ");
      to.out << "}\n";
    } else {
      print(by.cause ? causes_table(log.causes) : results, format, to.out);
    }
  }
  tell_limits(totals, to.messages);
  if (const std::optional<std::string> doubt = constant_rate_doubt(log.periods)) {
    to.messages
        << *doubt
        << " These estimates are averages. --trend measures a trend, and 'ergatic fit' wear.\n";
  }
}

}  // namespace

command estimate_command() {
  std::vector<option> options = log_input_options();
  options.insert(
      options.begin(),
      {{"LOG", "", "A .csv file, as any spreadsheet saves it, or .xlsx", option_use::required},
       {"--trend", "", "Test for a trend in the failures, in place of the estimates"},
       {"--by", "GROUP", "unit or month, for a result for each; cause, for all causes of downtime",
        option_use::repeated},
       {"--confidence", "P", "Of the intervals, between 0 and 1 (default 0.9)"}});
  options.push_back(format_option());
  return {
      .name = "estimate",
      .summary = "Availability and rates, with confidence intervals, from an operating log",
      .examples =
          R"(The log lists outages, or periods with their states, or changes of state. Its columns are
found by their names, in English or Ukrainian, and notes say what was taken for what.

  Machine,Outage start,Outage end,Reason
  press,2026-03-04 08:00,2026-03-04 12:30,hydraulics

Examples:
  ergatic estimate outages.csv --from 2026-01-01 --until 2026-04-01
  ergatic estimate stops.xlsx --by unit --by month
  ergatic estimate export.csv --column start=Raised --column "end=Back on" --state idle=up
  ergatic estimate pumps.csv --confidence 0.95 --format json)",
      .options = std::move(options),
      .run = run_estimate};
}

}  // namespace ergatic::cli
