#pragma once

/// @file
/// The durations of an operating log. A cell such as 1,234 can be read in two ways: the other cells
/// of its column decide, and if they do not, it is refused.

#include <algorithm>
#include <ergatic/io/detail/log/log_rows.hpp>
#include <ergatic/io/written_duration.hpp>
#include <optional>
#include <string_view>
#include <utility>

namespace ergatic::detail::logs {

class duration_column {
 public:
  /// `unit_name` is the unit of time that the user gives, if any.
  duration_column(const log_table& table, decimal_mark given, std::string_view unit_name)
      : table_(table), given_(given) {
    if (table.at().duration != absent) {
      const phrase& name = table.header().columns[table.at().duration].words;
      unit_ = table.unit_below_header() ? table.unit_below_header() : unit_stated_by(name);
      counts_minutes_ = name.has_pair({"mm"}, {"ss"}) && unit_ != 1.0;
    }
    if (!unit_name.empty()) {
      unit_ = hours_in(unit_name);
      counts_minutes_ = unit_ == hours_in("min");
      if (!unit_) {
        fail_at(table.place(0), "unknown unit of time ", quote(unit_name),
                "; the usual ones are 's', 'min', 'h' and 'd'");
      }
    }
    mark_ = given == decimal_mark::automatic ? shown_mark() : given;
  }

  /// Whether nothing states the unit of a bare number, which is then the hour.
  [[nodiscard]] bool lacks_unit() const {
    return table_.at().duration != absent && !unit_ && table_.at().duration_unit == absent;
  }
  void set_unit(std::optional<double> hours) { unit_ = hours; }

  /// Nothing for a cell that `read` refuses.
  [[nodiscard]] std::optional<written_duration> try_read(const log_row& row) const {
    const auto [by_point, by_comma] = readings(row);
    if (!by_point || !by_comma) return by_point ? by_point : by_comma;
    if (mark_ == decimal_mark::automatic && by_point->hours != by_comma->hours) return std::nullopt;
    return mark_ == decimal_mark::comma ? by_comma : by_point;
  }

  [[nodiscard]] written_duration read(const log_row& row) const {
    if (const reading found = try_read(row)) return *found;
    const auto [by_point, by_comma] = readings(row);
    if (row.duration.empty()) fail_at(place(row), "the cell is empty");
    if (by_point && by_comma) {
      fail_at(place(row), quote(row.duration), " may mean ", by_point->hours, " or ",
              by_comma->hours, " hours; give the decimal mark (--decimal or log_options::decimal)");
    }
    if (!unit_of(row)) {
      fail_at(table_.place(row.line, table_.item(table_.at().duration_unit, "duration unit")),
              quote(row.duration_unit), " is no unit of time");
    }
    fail_at(place(row), quote(row.duration),
            row.duration.starts_with('-') ? " is negative"
                                          : " is not a length of time such as 1.5, 1:30 or 90 min");
  }

  [[nodiscard]] file_place place(const log_row& row) const {
    return table_.place(row.line, table_.item(table_.at().duration, "duration"));
  }

 private:
  using reading = std::optional<written_duration>;

  [[nodiscard]] std::optional<double> unit_of(const log_row& row) const {
    if (table_.at().duration_unit == absent) return unit_.value_or(1);
    if (!row.duration_unit.empty()) return hours_in(row.duration_unit);
    return unit_ || kind_of(row.duration) == cell_kind::number ? unit_ : 1;
  }

  [[nodiscard]] reading parsed(const log_row& row, char mark) const {
    if (counts_minutes_ && std::count(row.duration.begin(), row.duration.end(), ':') == 1) {
      const reading clock = clock_duration(row.duration, mark);
      return clock ? reading({clock->hours / 60, clock->resolution / 60}) : clock;
    }
    const std::optional<double> unit = unit_of(row);
    return unit ? parse_duration(row.duration, mark, *unit) : std::nullopt;
  }

  [[nodiscard]] std::pair<reading, reading> readings(const log_row& row) const {
    if (row.duration.find_first_of(".,") == std::string_view::npos) return {parsed(row, '.'), {}};
    return {given_ == decimal_mark::comma ? reading() : parsed(row, '.'),
            given_ == decimal_mark::point ? reading() : parsed(row, ',')};
  }

  [[nodiscard]] decimal_mark shown_mark() const {
    bool points = false;
    bool commas = false;
    bool all_have_point = true;
    bool all_have_comma = true;
    for (const log_row& row : table_.rows()) {
      const bool has_point = row.duration.find('.') != std::string_view::npos;
      const bool has_comma = row.duration.find(',') != std::string_view::npos;
      all_have_point = all_have_point && has_point;
      all_have_comma = all_have_comma && has_comma;
      if (!has_point && !has_comma) continue;
      const auto [by_point, by_comma] = readings(row);
      points = points || (by_point && !by_comma);
      commas = commas || (by_comma && !by_point);
    }
    // No log has only periods of over 1000 hours; in seconds or minutes, it well may.
    if (!points && !commas && table_.has_state(operating_state::repair) &&
        (table_.header().is_plain || unit_.value_or(1) >= 1)) {
      points = all_have_point;
      commas = all_have_comma;
    }
    if (points != commas) return points ? decimal_mark::point : decimal_mark::comma;
    // Else the mark that goes with the delimiter, unless the other one is in use.
    const auto uses = [&](char mark) {
      return std::any_of(table_.rows().begin(), table_.rows().end(), [&](const log_row& row) {
        return row.duration.find(mark) != std::string_view::npos;
      });
    };
    if (table_.delimiter() == ',' && !uses(',')) return decimal_mark::point;
    return table_.delimiter() == ';' && !uses('.') ? decimal_mark::comma : decimal_mark::automatic;
  }

  const log_table& table_;
  decimal_mark given_;
  decimal_mark mark_;            // automatic if nothing decides
  std::optional<double> unit_;   // in hours
  bool counts_minutes_ = false;  // whether 4:30 is minutes and seconds
};

}  // namespace ergatic::detail::logs
