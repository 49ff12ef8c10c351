#include <ergatic/estimate/field_data.hpp>
#include <ergatic/io/operating_log.hpp>

#include "commands.hpp"
#include "output.hpp"

namespace ergatic::cli {
namespace {

/// The value of an option whose `names` are in the order of the enumeration; the first if none.
template <class Choice>
Choice log_choice(const arguments& given, std::string_view option,
                  const std::vector<std::string_view>& names) {
  if (!given.has(option)) return Choice{};
  return static_cast<Choice>(text::choose(option, given.text(option), names, "choices"));
}

log_options log_options_of(const arguments& given) {
  return {.dates = log_choice<date_order>(given, "--dates", {"auto", "day-first", "month-first"}),
          .decimal = log_choice<decimal_mark>(given, "--decimal", {"auto", "point", "comma"}),
          .encoding = log_choice<text_encoding>(given, "--encoding",
                                                {"auto", "utf-8", "windows-1251", "windows-1252"}),
          .until = given.text("--until")};
}

table estimates_table(const field_estimates<double>& found) {
  table results{.columns = {{"measure"}, {"value", 6}, {"lower", 6}, {"upper", 6}}};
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

std::string totals_text(const operating_totals<double>& totals, double confidence) {
  const auto counted = [](std::int64_t count, std::string_view noun) {
    return text::concat(count, ' ', noun, count == 1 ? "" : "s");
  };
  const auto hours = [](double time) { return text::number(time, 10); };
  return text::concat(counted(totals.units, "unit"), ", ", counted(totals.failures, "failure"),
                      ": ", hours(totals.up_time), " h up, ", hours(totals.repair_time),
                      " h in repair, ", hours(totals.maintenance_time), " h in maintenance\n",
                      text::number(100 * confidence, 12),
                      "% confidence intervals; rates per hour, times in hours\n\n");
}

void run_estimate(const arguments& given, const console& to) {
  const output_format format = format_of(given);
  estimate_options options;
  options.confidence = given.number("--confidence").value_or(options.confidence);
  const operating_log log = read_operating_log(given.text("LOG"), log_options_of(given));
  const operating_totals<double> totals = totals_of(log.periods);
  if (totals.up_time == 0) refuse_file(given.text("LOG"), "the log has no up time");
  const field_estimates<double> found = estimate_measures(totals, options);
  for (const std::string& note : log.notes) to.messages << note << '\n';
  if (format == output_format::table) to.out << totals_text(totals, options.confidence);
  print(estimates_table(found), format, to.out);
  if (totals.failures > 0 && totals.repair_time == 0) {
    to.messages
        << "Every repair took no time, so the intervals that depend on repairs say nothing.\n";
  }
  if (totals.failures == 0) {
    to.messages << "With no failures, the bound on the failure rate is one-sided, and the log says "
                   "nothing of repairs: there is no repair rate, and no lower limit of "
                   "availability above 0.\n";
  }
}

}  // namespace

command estimate_command() {
  return {
      .name = "estimate",
      .summary = "Availability and rates, with confidence intervals, from an operating log",
      .examples =
          R"(The log is a CSV file with the columns state (up, repair or maintenance), unit if there are
several, and either duration, in hours, or start and end. Each repair row is one failure.

  unit,state,start,end
  pump,up,2026-03-01 08:00,2026-03-31 08:00
  pump,repair,2026-03-31 08:00,2026-03-31 12:30

Examples:
  ergatic estimate pumps.csv
  ergatic estimate pumps.csv --confidence 0.95 --format json
  ergatic estimate export.csv --dates month-first --until "7/1/2026 8:00")",
      .options =
          {
              {"LOG", "", "A .csv file, as any spreadsheet saves it", option_use::required},
              {"--confidence", "P", "Of the intervals, between 0 and 1 (default 0.9)"},
              {"--until", "TIME", "When periods without an end were last seen"},
              {"--dates", "ORDER", "day-first or month-first, if the log does not show it"},
              {"--decimal", "MARK", "point or comma, if the log does not show it"},
              {"--encoding", "NAME", "utf-8, windows-1251 or windows-1252, if it is misjudged"},
              format_option(),
          },
      .run = run_estimate};
}

}  // namespace ergatic::cli
