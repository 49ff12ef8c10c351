#pragma once

/// @file
/// Operating logs in CSV, as plants keep them: periods, outages only, or changes of state.
/// `docs/operating_logs.md` gives the rules, and `xlsx_log.hpp` reads workbooks.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/estimate/operating_period.hpp>
#include <ergatic/io/detail/log/log_periods.hpp>
#include <ergatic/io/text_file.hpp>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic {

/// The columns of a log, each by its name or by its number from 1. One that is left empty is found
/// by its name and its cells, and "none" says that the log has no such column.
struct log_columns {
  std::string unit{};      ///< The piece of equipment; also "SITE+UNIT", for two columns.
  std::string state{};     ///< Without one, every row is an outage.
  std::string start{};     ///< Also "DATE+TIME", for two columns.
  std::string end{};       ///< Likewise.
  std::string duration{};  ///< Also "NUMBER+UNIT", for a unit of time in its own column.
  std::string cause{};     ///< Of an outage.
};

/// What the time that no row of a log covers is.
enum class log_gaps : std::uint8_t {
  automatic,  ///< Up time in a log without up periods, and else not counted.
  up,         ///< Up time.
  ignore,     ///< Not counted.
};

/// What a log may leave open.
struct log_options {
  date_order dates = date_order::automatic;           ///< For dates such as 01/02/2026.
  decimal_mark decimal = decimal_mark::automatic;     ///< For durations such as 1,234.
  text_encoding encoding = text_encoding::automatic;  ///< For a file that does not mark its own.
  /// When observation ended, as 2026-03-31 08:00 or as the log writes its times. Periods without
  /// an end last until then, and later time is left out. Without it, the latest time in the log.
  std::string until{};
  std::string from{};                   ///< When it began; without it, the earliest time.
  log_gaps gaps = log_gaps::automatic;  ///< What time in no row is.
  log_columns columns{};                ///< Where their names do not settle it.
  /// What words of the log mean, in any letter case; `std::nullopt` for time that is not counted.
  /// The word "*" stands for all that are not recognised.
  std::map<std::string, std::optional<operating_state>> states{};
  std::string duration_unit{};    ///< Of durations that are bare numbers, such as "min".
  bool skip_faulty_rows = false;  ///< Whether a row that cannot be read is a note, not an error.
};

/// The downtime that a log puts down to one cause. Time in several outages counts for one of them.
struct cause_downtime {
  std::string cause{};  ///< Empty for outages that name none.
  std::int64_t outages = 0;
  double repair_time = 0;       ///< In hours.
  double maintenance_time = 0;  ///< Likewise.
};

/// The content of a log.
struct operating_log {
  /// In hours, unit by unit as they first appear, and in the order of time within each.
  std::vector<operating_period<double>> periods{};
  /// What a person should be told: what was taken for what, and what was joined or left out.
  std::vector<std::string> notes{};
  /// When each period starts, in seconds since 1970 on the log's clock; empty if it has no times.
  std::vector<double> starts{};
  /// The longest downtime first; empty if the log has no column of causes.
  std::vector<cause_downtime> causes{};
};

/// The periods of one unit or one month.
struct log_part {
  std::string name{};  ///< That of the unit, or the month as "2026-03".
  std::vector<operating_period<double>> periods{};
};

namespace detail::logs {

inline column_choices choices_of(const log_columns& c) {
  return {c.unit, c.state, c.start, c.end, c.duration, c.cause};
}

inline std::vector<cause_downtime> downtime_by_cause(const log_spans& log) {
  std::vector<cause_downtime> causes;
  for (const std::string& name : log.causes.names()) causes.push_back({name});
  const log_span* before = nullptr;
  for (const log_span& s : log.spans) {
    if (!s.is_outage()) continue;
    cause_downtime& sum = causes[s.cause];
    (s.state == operating_state::repair ? sum.repair_time : sum.maintenance_time) += s.hours;
    const bool goes_on = before != nullptr && before->unit == s.unit && before->cause == s.cause &&
                         (s.continues || before->line == s.line);
    if (!goes_on) ++sum.outages;
    before = &s;
  }
  std::erase_if(causes, [](const cause_downtime& sum) { return sum.outages == 0; });
  std::stable_sort(causes.begin(), causes.end(), [](const auto& a, const auto& b) {
    return a.repair_time + a.maintenance_time > b.repair_time + b.maintenance_time;
  });
  return causes;
}

/// With a `serial_epoch`, the text comes from a workbook that counts its days from then.
inline operating_log read_log(std::string_view text, const std::string& file,
                              const log_options& options, std::optional<double> serial_epoch = {}) {
  log_notes notes(file, options.skip_faulty_rows);
  const column_choices choices = choices_of(options.columns);
  const log_table table(header_of(text, file, choices, serial_epoch.has_value()), choices,
                        options.states, notes);
  const bool fills_gaps = options.gaps == log_gaps::automatic
                              ? !table.has_state(operating_state::up)
                              : options.gaps == log_gaps::up;
  const bool needs_times = options.gaps == log_gaps::up || !options.from.empty() ||
                           !options.until.empty() ||
                           !(choices.start.empty() && choices.end.empty());
  period_reader reader(
      table, duration_column(table, options.decimal, options.duration_unit),
      {options.dates, options.from, options.until, serial_epoch, fills_gaps, needs_times}, notes);
  operating_log log{.periods = std::move(reader.periods), .starts = std::move(reader.starts)};
  if (table.at().cause != absent) log.causes = downtime_by_cause(reader.log);
  log.notes = std::move(notes).take();
  return log;
}

}  // namespace detail::logs

/// The periods of a log that is in memory, in any encoding.
/// @throws file_error with the line and the cause, also where a cell can be read in two ways.
inline operating_log parse_operating_log(std::string_view csv, const log_options& options = {}) {
  const std::string file = "log";
  const std::string text = detail::decode_text(std::string(csv), file, options.encoding);
  return detail::logs::read_log(text, file, options);
}

/// The periods of a log file. @throws file_error likewise, or if it cannot be read.
inline operating_log read_operating_log(const std::filesystem::path& path,
                                        const log_options& options = {}) {
  const std::string text = read_text(path, {.encoding = options.encoding});
  return detail::logs::read_log(text, path.string(), options);
}

/// The periods of each unit, in the order of the log.
inline std::vector<log_part> periods_by_unit(const operating_log& log) {
  std::vector<log_part> parts;
  std::map<std::string_view, std::size_t> places;
  for (const operating_period<double>& period : log.periods) {
    const auto [known, is_new] = places.try_emplace(period.unit, parts.size());
    if (is_new) parts.push_back({period.unit});
    parts[known->second].periods.push_back(period);
  }
  return parts;
}

/// The periods of each calendar month, in order. A repair that outlasts a month is unfinished in
/// that one and opens the window of the next, so its failure counts once.
/// @throws invalid_argument if the log has no times.
inline std::vector<log_part> periods_by_month(const operating_log& log) {
  if (log.starts.size() != log.periods.size()) {
    detail::fail<invalid_argument>("the log has no dates, so it cannot be split into months");
  }
  detail::logs::month_periods months;
  for (std::size_t i = 0; i < log.periods.size(); ++i) {
    detail::logs::add_to_months(log.periods[i], log.starts[i], months);
  }
  std::vector<log_part> parts;
  for (auto& month : months) {
    const std::string day = detail::date_time_text(month.first);
    parts.push_back({day.substr(0, day.rfind('-')), std::move(month.second)});
  }
  return parts;
}

}  // namespace ergatic
