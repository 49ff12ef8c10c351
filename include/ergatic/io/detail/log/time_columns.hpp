#pragma once

/// @file
/// The starts and ends of an operating log. A cell such as 01/02/2026 can be read in two ways: the
/// other cells decide, and if they do not, it is refused.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/io/detail/log/log_rows.hpp>
#include <ergatic/io/written_time.hpp>
#include <optional>
#include <string>
#include <string_view>

namespace ergatic::detail::logs {

/// The start of the year 10000, in seconds since 1970.
inline constexpr double end_of_calendar = 253'402'300'800;

/// Seconds since 1970 of a workbook's count of days from `epoch`, to the millisecond; nothing
/// outside the calendar.
inline std::optional<double> serial_seconds(double days, double epoch) {
  const double seconds = epoch + std::round(days * seconds_in_day * 1000) / 1000;
  return days >= 0 && seconds < end_of_calendar ? std::optional(seconds) : std::nullopt;
}

/// Gives times as seconds since 1970 on the log's own clock. If the log has several time zones,
/// that is the clock of the one with the least lead: standard time, where it has summer time too.
class time_columns {
 public:
  /// With a `serial_epoch`, a bare number is a count of days from then.
  time_columns(const log_table& table, date_order given, std::optional<double> serial_epoch)
      : table_(table), order_(given), serial_epoch_(serial_epoch) {
    for (const log_row& row : table.rows()) {
      survey(row.start, row.start_clock, row.line);
      survey(row.end, row.end_clock, row.line);
    }
    if (order_ != date_order::automatic) return;
    if (day_first_.line != 0 && month_first_.line != 0) {
      fail_at(table.place(month_first_.line), quote(month_first_.text),
              " has the month first, but ", quote(day_first_.text), " on line ", day_first_.line,
              " has the day first");
    }
    if (day_first_.line == 0 && month_first_.line == 0 && undecided_.line != 0) {
      fail_at(table.place(undecided_.line), "day and month cannot be told apart in ",
              quote(undecided_.text),
              "; give the order (--dates or log_options::dates), or write dates as 2026-03-31");
    }
    order_ = month_first_.line != 0 ? date_order::month_first : date_order::day_first;
  }

  /// Whether no start or end has a time of day.
  [[nodiscard]] bool has_only_dates() const { return !has_clocks_; }

  [[nodiscard]] double start_of(const log_row& row) const {
    return read({row.start, row.start_clock, table_.at().start, table_.at().start_clock, "start"},
                row.line);
  }

  /// Whether the end is a time of day alone. `end_of` then puts it on the day of the start.
  [[nodiscard]] static bool lacks_end_date(const log_row& row) { return is_blank(row.end); }

  /// Whether the end is a word or a date far ahead that says that the period goes on.
  [[nodiscard]] bool goes_on(const log_row& row) const {
    const auto is_word = [](std::string_view cell) {
      return !cell.empty() && !is_digit(cell[0]) &&
             vocabulary{"open ongoing active present now триває"}.has(folded_name(cell));
    };
    if (is_word(row.end) || is_word(row.end_clock)) return true;
    const std::optional<written_time> time = date_in(row.end);
    return time && time->year >= far_year;
  }

  /// Nothing if its cells are blank.
  [[nodiscard]] std::optional<double> end_of(const log_row& row) const {
    if (is_blank(row.end) && is_blank(row.end_clock)) return std::nullopt;
    return read({lacks_end_date(row) ? row.start : row.end, row.end_clock, table_.at().end,
                 table_.at().end_clock, "end"},
                row.line);
  }

  /// The time that an option gives, if any. Without a zone it is on the log's clock.
  [[nodiscard]] std::optional<double> option(std::string_view text, std::string_view name) const {
    if (text.empty()) return std::nullopt;
    return read({trim(text), {}, absent, absent, name}, 0);
  }

 private:
  static constexpr int far_year = 2999;  // from which a date stands for an open end

  struct witness {
    std::string_view text;
    std::size_t line = 0;
  };

  struct moment {
    std::string_view date;
    std::string_view clock;
    std::size_t date_column;
    std::size_t clock_column;
    std::string_view role;
  };

  [[nodiscard]] std::optional<written_time> date_in(std::string_view cell) const {
    if (cell.empty()) return std::nullopt;
    const std::optional<written_time> time = parse_time(cell);
    if (time || !serial_epoch_) return time;
    const std::optional<double> days = parse_number(cell);
    const auto seconds = days && *days >= 1 ? serial_seconds(*days, *serial_epoch_) : std::nullopt;
    return seconds ? std::optional(written_time_at(*seconds)) : std::nullopt;
  }

  [[nodiscard]] std::optional<written_time> clock_in(std::string_view cell) const {
    const std::optional<double> days = serial_epoch_ ? parse_number(cell) : std::nullopt;
    if (days && *days >= 0 && *days <= 1) {
      return written_time{.clock = serial_seconds(*days, 0).value_or(0)};
    }
    return time_parser(cell).parse_clock();
  }

  [[nodiscard]] double read(const moment& cells, std::size_t line) const {
    const auto refuse = [&](std::size_t column, const std::string& cause) {
      fail_at(table_.place(line, table_.item(column, cells.role)), cause);
    };
    const std::optional<written_time> date = date_in(cells.date);
    if (!date) refuse(cells.date_column, date_fault(cells.date));
    written_time time = *date;
    if (cells.clock_column != absent) {
      const std::optional<written_time> clock = clock_in(cells.clock);
      if (!clock) {
        refuse(cells.clock_column,
               cells.clock.empty() ? "the cell is empty"
                                   : quote(cells.clock) + " is not a time of day such as 08:00");
      }
      time.clock = clock->clock - (clock->has_zone ? 0 : time.lead);
      time.has_zone = time.has_zone || clock->has_zone;
    }
    const bool is_option = line == 0;
    if (first_.line != 0 && time.has_zone != has_zones_ && (time.has_zone || !is_option)) {
      refuse(cells.date_column,
             message("only one of ", quote(cells.date), " and ", quote(first_.text), " on line ",
                     first_.line, " has a time zone"));
    }
    const std::optional<double> seconds = time.seconds(order_);
    if (!seconds) refuse(cells.date_column, "the calendar has no day " + quote(cells.date));
    return *seconds + (time.has_zone ? least_lead_.value_or(0) : 0);
  }

  static std::string date_fault(std::string_view cell) {
    if (cell.empty()) return "the cell is empty";
    const bool is_number = decimal_number(cell, '.') || decimal_number(cell, ',');
    return message(
        quote(cell), " is not a date and time such as 2026-03-31 08:00 or 31.03.2026 8:00",
        is_number ? "; if it is a spreadsheet's serial number, format the column as dates" : "");
  }

  void survey(std::string_view date, std::string_view clock_cell, std::size_t line) {
    const std::optional<written_time> time = date_in(date);
    const std::optional<written_time> clock = clock_cell.empty() ? time : clock_in(clock_cell);
    if (!time || !clock) return;
    survey_order(*time, {date, line});
    if (time->year >= far_year) return;
    const written_time& zoned = clock->has_zone ? *clock : *time;
    if (first_.line == 0) {
      has_zones_ = zoned.has_zone;
      first_ = {date, line};
    }
    if (zoned.has_zone) least_lead_ = std::min(least_lead_.value_or(zoned.lead), zoned.lead);
    has_clocks_ = has_clocks_ || !clock_cell.empty() || time->clock + time->lead != 0;
  }

  void survey_order(const written_time& time, const witness& cell) {
    const auto keep_first = [&](witness& kept) {
      if (kept.line == 0) kept = cell;
    };
    if (!time.is_order_open || time.day == time.month) return;
    const bool by_day = time.seconds(date_order::day_first).has_value();
    const bool by_month = time.seconds(date_order::month_first).has_value();
    if (by_day != by_month) keep_first(by_day ? day_first_ : month_first_);
    if (by_day && by_month && !time.has_dots) keep_first(undecided_);
  }

  const log_table& table_;
  date_order order_;
  std::optional<double> serial_epoch_;
  witness first_;
  witness day_first_;
  witness month_first_;
  witness undecided_;
  bool has_zones_ = false;
  bool has_clocks_ = false;
  std::optional<double> least_lead_;
};

}  // namespace ergatic::detail::logs
