#pragma once

/// @file
/// Operating logs in CSV, as spreadsheets save them. `docs/field_data.md` gives the format.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/estimate/operating_period.hpp>
#include <ergatic/io/detail/log/log_columns.hpp>
#include <ergatic/io/detail/text/escape.hpp>
#include <ergatic/io/text_file.hpp>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic {

/// What a log may leave open.
struct log_options {
  date_order dates = date_order::automatic;           ///< For dates such as 01/02/2026.
  decimal_mark decimal = decimal_mark::automatic;     ///< For durations such as 1,234.
  text_encoding encoding = text_encoding::automatic;  ///< For a file that does not mark its own.
  /// When periods without an `end` were last seen, written as the log writes its times. Without
  /// it, at the latest time in the log.
  std::string until{};
};

/// The content of a log.
struct operating_log {
  /// In hours, unit by unit as they first appear, and in the order of time within each.
  std::vector<operating_period<double>> periods{};
  /// What a person should be told: rows left out, time that no period covers, open periods.
  std::vector<std::string> notes{};
};

namespace detail {

/// What makes two names the same unit: single spaces, and no Latin or Cyrillic capitals.
inline std::string unit_key(std::string_view name) {
  std::string key;
  while (!name.empty()) {
    const std::size_t length = std::max<std::size_t>(utf8_length(name), 1);
    const auto byte = [&](std::size_t i) { return char32_t{static_cast<unsigned char>(name[i])}; };
    if (space_length(name) > 0) {
      if (!key.ends_with(' ')) key += ' ';
    } else if (length == 2) {
      char32_t code = (byte(0) & 0x1fU) << 6U | (byte(1) & 0x3fU);
      if ((code >= 0xc0 && code <= 0xde) || (code >= 0x410 && code <= 0x42f)) code += 0x20;
      if (code >= 0x400 && code <= 0x40f) code += 0x50;
      append_utf8(key, code == 0x490 ? char32_t{0x491} : code);
    } else {
      key += name.substr(0, length);
    }
    name.remove_prefix(length);
  }
  return lower_case(key);
}

class log_reader {
 public:
  log_reader(std::string_view text, std::string_view file, const log_options& options)
      : file_(file),
        table_(text, file, log_.notes),
        durations_(table_, options.decimal),
        times_(table_, options.dates),
        has_times_(std::ranges::any_of(table_.rows(), [&](const log_row& row) {
          return table_.header().duration == log_header::absent || !row.start.empty() ||
                 !row.end.empty();
        })) {
    spans_.reserve(table_.rows().size());
    for (const log_row& row : table_.rows()) spans_.push_back(span_of(row));
    std::ranges::stable_sort(spans_, {},
                             [](const span& s) { return std::tuple(s.unit, s.start, s.end); });
    if (has_times_) {
      check_sequence();
    } else {
      check_unit_names();
    }
    close_open_periods(options.until);
  }

  operating_log take() && {
    log_.periods.reserve(spans_.size());
    for (const span& s : spans_) {
      log_.periods.push_back({s.row->state, s.hours, unit_names_[s.unit], s.end == open_end});
    }
    return std::move(log_);
  }

 private:
  static constexpr double open_end = std::numeric_limits<double>::infinity();

  struct span {
    const log_row* row;
    std::size_t unit;
    double start = 0;  // seconds
    double end = 0;
    double hours = 0;
  };

  std::size_t unit_of(std::string_view cell) {
    const auto [known, is_new] = units_.try_emplace(unit_key(cell), units_.size());
    if (is_new) {
      std::string& name = unit_names_.emplace_back();
      for (std::size_t i = 0; i < cell.size(); ++i) {
        name += cell[i];
        if (cell.substr(i).starts_with("\"\"")) ++i;
      }
    }
    return known->second;
  }

  span span_of(const log_row& row) {
    span found{&row, unit_of(row.unit)};
    if (!has_times_) {
      found.hours = durations_.read(row).hours;
      return found;
    }
    found.start = times_.read(row.start, row.line, "start");
    if (row.end.empty()) {
      found.end = open_end;
      if (!row.duration.empty()) found.hours = durations_.read(row).hours;
      return found;
    }
    found.end = times_.read(row.end, row.line, "end");
    found.hours = (found.end - found.start) / 3600;
    if (found.hours < 0) {
      fail_at(table_.place(row.line), "the period ends at ", quote(row.end),
              ", before it starts at ", quote(row.start));
    }
    if (row.duration.empty()) return found;
    const written_duration stated = durations_.read(row);
    if (std::abs(stated.hours - found.hours) > stated.resolution + 1.0 / 60) {
      fail_at(table_.place(row.line, "duration"), quote(row.duration), " does not fit the ",
              rounded(found.hours, 10), " hours from start to end");
    }
    return found;
  }

  /// A column 'unit' beside durations may have been meant as their unit of time.
  void check_unit_names() {
    if (unit_names_.empty() || !std::ranges::all_of(unit_names_, [](const std::string& name) {
          return hours_in(name).has_value();
        }))
      return;
    const std::string_view doubt =
        "the column 'unit' names the machine, not the unit of time; write that in the duration, as "
        "in '40 days'";
    for (const std::string& name : unit_names_) {
      // One letter may well be a machine's name.
      if (name.size() > 1 && hours_in(name) != 1.0) fail_at(table_.place(0, "unit"), doubt);
    }
    log_.notes.push_back(message(file_, ": ", doubt));
  }

  /// Refuses overlaps, and tells of gaps.
  void check_sequence() {
    double missing = 0;
    std::size_t first_gap = 0;
    for (std::size_t i = 1; i < spans_.size(); ++i) {
      const span& before = spans_[i - 1];
      const span& after = spans_[i];
      if (before.unit != after.unit) continue;
      if (before.end == open_end) {
        fail_at(table_.place(before.row->line, "end"), "the cell is empty, but the period on line ",
                after.row->line, " comes later; only a unit's last period may be open");
      }
      if (after.start < before.end) {
        const auto [first, second] = std::minmax(before.row->line, after.row->line);
        const std::string& unit = unit_names_[after.unit];
        fail_at(table_.place(second), "this period overlaps the one on line ", first,
                unit.empty() ? "" : " of unit " + quote(unit), ": one starts at ",
                quote(after.row->start), " and the other ends only at ", quote(before.row->end),
                unit.empty() ? "; if their units differ, name them in a column 'unit'" : "");
      }
      missing += (after.start - before.end) / 3600;
      if (missing > 0 && first_gap == 0) first_gap = after.row->line;
    }
    if (first_gap == 0) return;
    log_.notes.push_back(message(file_, ':', first_gap, ": a gap comes before this period; the ",
                                 rounded(missing, 6), " hours of all gaps are not counted"));
  }

  void close_open_periods(const std::string& until) {
    double last = -open_end;
    for (const span& s : spans_) last = std::max(last, s.end == open_end ? s.start : s.end);
    if (!until.empty()) {
      const double given = times_.read(trim(until), 0, "until");
      if (!has_times_ || given < last) {
        fail_at(table_.place(0, "until"), has_times_ ? "the log goes on after " + quote(until)
                                                     : "the log has no start and end times");
      }
      last = given;
    }
    for (span& s : spans_) {
      if (s.end != open_end) continue;
      if (s.row->duration.empty()) s.hours = (last - s.start) / 3600;
      log_.notes.push_back(message(file_, ':', s.row->line,
                                   ": the period has no end; it counts as unfinished after ",
                                   rounded(s.hours, 6), " hours"));
    }
  }

  operating_log log_;
  std::string_view file_;
  log_table table_;
  duration_column durations_;
  time_columns times_;
  bool has_times_;
  std::vector<span> spans_;
  std::unordered_map<std::string, std::size_t> units_;
  std::vector<std::string> unit_names_;
};

}  // namespace detail

/// The periods of a log that is in memory, in any encoding.
/// @throws file_error with the line and the cause, also where a cell can be read in two ways.
inline operating_log parse_operating_log(std::string_view csv, const log_options& options = {}) {
  const std::string_view file = "log";
  const std::string text = detail::decode_text(std::string(csv), file, options.encoding);
  return detail::log_reader(text, file, options).take();
}

/// The periods of a log file. @throws file_error likewise, or if it cannot be read.
inline operating_log read_operating_log(const std::filesystem::path& path,
                                        const log_options& options = {}) {
  const std::string text = read_text(path, {.encoding = options.encoding});
  return detail::log_reader(text, path.string(), options).take();
}

}  // namespace ergatic
