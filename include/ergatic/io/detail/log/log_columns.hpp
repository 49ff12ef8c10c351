#pragma once

/// @file
/// The durations and times of an operating log. A cell such as 1,234 or 01/02/2026 can be read in
/// two ways: the other cells of its column decide, and if they do not, it is refused.

#include <cstddef>
#include <ergatic/io/detail/log/log_rows.hpp>
#include <ergatic/io/written_duration.hpp>
#include <ergatic/io/written_time.hpp>
#include <optional>
#include <string_view>
#include <vector>

namespace ergatic::detail {

class duration_column {
 public:
  duration_column(const log_table& table, decimal_mark given) : table_(table), given_(given) {
    mark_ = given == decimal_mark::automatic ? shown_mark() : given;
  }

  [[nodiscard]] written_duration read(const log_row& row) const {
    const auto [by_point, by_comma] = readings(row);
    const auto refuse = [&](const auto&... cause) {
      fail_at(table_.place(row.line, "duration"), cause...);
    };
    if (row.duration.empty()) refuse("the cell is empty");
    if (!by_point && !by_comma) {
      refuse(quote(row.duration),
             row.duration.starts_with('-') ? " is negative" : " is not a number of hours");
    }
    if (by_point && by_comma && by_point->hours != by_comma->hours &&
        mark_ == decimal_mark::automatic) {
      refuse(quote(row.duration), " may mean ", by_point->hours, " or ", by_comma->hours,
             " hours; give the decimal mark (--decimal or log_options::decimal)");
    }
    return by_point && (!by_comma || mark_ != decimal_mark::comma) ? *by_point : *by_comma;
  }

 private:
  using reading = std::optional<written_duration>;

  [[nodiscard]] std::pair<reading, reading> readings(const log_row& row) const {
    const double unit = table_.header().unit_hours;
    return {given_ == decimal_mark::comma ? reading() : parse_duration(row.duration, '.', unit),
            given_ == decimal_mark::point ? reading() : parse_duration(row.duration, ',', unit)};
  }

  [[nodiscard]] decimal_mark shown_mark() const {
    bool points = false;
    bool commas = false;
    bool all_have_point = true;
    bool all_have_comma = true;
    bool any_repair = false;
    for (const log_row& row : table_.rows()) {
      const bool has_point = row.duration.find('.') != std::string_view::npos;
      const bool has_comma = row.duration.find(',') != std::string_view::npos;
      all_have_point = all_have_point && has_point;
      all_have_comma = all_have_comma && has_comma;
      any_repair = any_repair || row.state == operating_state::repair;
      if (!has_point && !has_comma) continue;
      const auto [by_point, by_comma] = readings(row);
      points = points || (by_point && !by_comma);
      commas = commas || (by_comma && !by_point);
    }
    if (!points && !commas && any_repair) {  // no log has only periods of over 1000 hours
      points = all_have_point;
      commas = all_have_comma;
    }
    if (points != commas) return points ? decimal_mark::point : decimal_mark::comma;
    // Else the mark that goes with the delimiter, unless the other one is in use.
    const auto uses = [&](char mark) {
      return std::ranges::any_of(table_.rows(), [&](const log_row& row) {
        return row.duration.find(mark) != std::string_view::npos;
      });
    };
    if (table_.delimiter() == ',' && !uses(',')) return decimal_mark::point;
    return table_.delimiter() == ';' && !uses('.') ? decimal_mark::comma : decimal_mark::automatic;
  }

  const log_table& table_;
  decimal_mark given_;
  decimal_mark mark_;  // automatic if nothing decides
};

class time_columns {
 public:
  time_columns(const log_table& table, date_order given) : table_(table), order_(given) {
    for (const log_row& row : table.rows()) {
      if (!row.start.empty()) survey(row.start, row.line, "start");
      if (!row.end.empty()) survey(row.end, row.line, "end");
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

  /// Seconds since 1970.
  [[nodiscard]] double read(std::string_view cell, std::size_t line,
                            std::string_view column) const {
    const written_time time = parsed(cell, line, column);
    if (first_.line != 0 && time.has_zone != has_zones_) {
      fail_at(table_.place(line, column), "only one of ", quote(cell), " and ", quote(first_.text),
              " on line ", first_.line, " has a time zone");
    }
    const std::optional<double> seconds = time.seconds(order_);
    if (!seconds) fail_at(table_.place(line, column), "the calendar has no day ", quote(cell));
    return *seconds;
  }

 private:
  struct witness {
    std::string_view text;
    std::size_t line = 0;
  };

  [[nodiscard]] written_time parsed(std::string_view cell, std::size_t line,
                                    std::string_view column) const {
    if (cell.empty()) fail_at(table_.place(line, column), "the cell is empty");
    const std::optional<written_time> time = parse_time(cell);
    if (!time) {
      const bool is_number = decimal_number(cell, '.') || decimal_number(cell, ',');
      fail_at(
          table_.place(line, column), quote(cell),
          " is not a date and time such as 2026-03-31 08:00 or 31.03.2026 8:00",
          is_number ? "; if it is a spreadsheet's serial number, format the column as dates" : "");
    }
    return *time;
  }

  void survey(std::string_view cell, std::size_t line, std::string_view column) {
    const written_time time = parsed(cell, line, column);
    const auto keep_first = [&](witness& kept) {
      if (kept.line == 0) kept = {cell, line};
    };
    if (first_.line == 0) has_zones_ = time.has_zone;
    keep_first(first_);
    if (!time.is_order_open || time.day == time.month) return;
    const bool by_day = time.seconds(date_order::day_first).has_value();
    const bool by_month = time.seconds(date_order::month_first).has_value();
    if (by_day != by_month) keep_first(by_day ? day_first_ : month_first_);
    if (by_day && by_month && !time.has_dots) keep_first(undecided_);
  }

  const log_table& table_;
  date_order order_;
  witness first_;
  witness day_first_;
  witness month_first_;
  witness undecided_;
  bool has_zones_ = false;
};

}  // namespace ergatic::detail
