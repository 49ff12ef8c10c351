#pragma once

/// @file
/// Finds the header of an operating log, and what kind of cells each column holds.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/log/column_names.hpp>
#include <ergatic/io/detail/text/csv_records.hpp>
#include <ergatic/io/written_duration.hpp>
#include <ergatic/io/written_time.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail::logs {

inline constexpr std::size_t max_title_lines = 200;
inline constexpr std::size_t max_header_bytes = 65'536;
inline constexpr std::size_t surveyed_rows = 500;
/// The comma comes last, because it also stands within names and numbers.
inline constexpr auto delimiters = std::to_array<char>({'\t', ';', '|', ','});

/// Whether a cell holds nothing, or what programs and people write for nothing.
inline bool is_blank(std::string_view cell) {
  constexpr vocabulary nothing{"- -- – — ? na n/a #n/a nan nat null none nil"};
  return cell.empty() || (!is_digit(cell[0]) && nothing.has(lower_case(cell)));
}

enum class cell_kind : std::uint8_t { blank, text, number, length, clock, date, date_time };

inline cell_kind kind_of(std::string_view cell) {
  if (is_blank(cell)) return cell_kind::blank;
  const std::optional<written_time> time = parse_time(cell);
  if (time && (time->seconds(date_order::day_first) || time->seconds(date_order::month_first))) {
    return time->clock + time->lead == 0 ? cell_kind::date : cell_kind::date_time;
  }
  if (decimal_number(cell, '.') || decimal_number(cell, ',')) return cell_kind::number;
  if (time_parser(cell).parse_clock()) return cell_kind::clock;
  const bool is_length = parse_duration(cell, '.', 1) || parse_duration(cell, ',', 1);
  return is_length ? cell_kind::length : cell_kind::text;
}

/// Whether a cell is a number or a time, which no name of a column is.
inline bool is_value(std::string_view cell) { return kind_of(cell) > cell_kind::text; }

/// A column, as its name and its first rows show it.
struct log_column {
  std::string_view name;
  phrase words;
  std::vector<std::string_view> cells{};  ///< One for each surveyed row.
  cell_kind kind = cell_kind::blank;      ///< Of most cells that are not blank.

  [[nodiscard]] bool has_dates() const { return kind >= cell_kind::date; }
};

/// The top of a log.
struct log_header {
  csv_records records;  ///< Its next record is the first below the header.
  std::vector<log_column> columns{};
  bool has_names = true;
  /// Whether it has `state`, and `duration` or both `start` and `end`, under just these names. Such
  /// a log is complete, so doubts about its other columns do not stop it.
  bool is_plain = false;
};

/// The name in a cell of a header, which may be written as a remark.
inline std::string_view column_name(const std::vector<std::string_view>& cells, std::size_t i) {
  return i == 0 && cells[0].starts_with('#') ? trim(cells[0].substr(1)) : cells[i];
}

class header_finder {
 public:
  /// `wanted` are names that the header is known to have, in lower case.
  header_finder(std::string_view text, std::vector<std::string> wanted)
      : wanted_(std::move(wanted)) {
    while (lines_.size() <= max_title_lines && !text.empty()) {
      lines_.push_back(text);
      text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
    }
  }

  /// Nothing if the text holds no table.
  [[nodiscard]] std::optional<log_header> find() const {
    std::optional<log_header> header = plain_header();
    if (!header) header = likeliest_header();
    if (!header) header = top_of_values();
    return header;
  }

 private:
  using cell_list = std::vector<std::string_view>;

  [[nodiscard]] cell_list cells_at(std::size_t line, char delimiter) const {
    csv_records trial(lines_[line].substr(0, max_header_bytes), delimiter);
    trial.next();
    return trial.is_broken() ? cell_list() : trial.cells();
  }

  [[nodiscard]] log_header header_at(std::size_t line, char delimiter) const {
    log_header header{csv_records(lines_[line], delimiter, line + 1)};
    header.records.next();
    for (std::size_t i = 0; i < header.records.cells().size(); ++i) {
      const std::string_view name = column_name(header.records.cells(), i);
      header.columns.push_back({name, phrase(name)});
    }
    return header;
  }

  static bool is_plain(const cell_list& cells) {
    const auto has = [&](std::string_view wanted) {
      for (std::size_t i = 0; i < cells.size(); ++i) {
        if (lower_case(column_name(cells, i)) == wanted) return true;
      }
      return false;
    };
    const auto is_duration = [](std::string_view cell) {
      return duration_fit(phrase(cell)) >= name_fit::leading;
    };
    return has("state") &&
           ((has("start") && has("end")) || std::any_of(cells.begin(), cells.end(), is_duration));
  }

  [[nodiscard]] std::optional<log_header> plain_header() const {
    for (std::size_t line = 0; line < lines_.size(); ++line) {
      for (const char delimiter : delimiters) {
        if (!is_plain(cells_at(line, delimiter))) continue;
        log_header header = header_at(line, delimiter);
        header.is_plain = true;
        return header;
      }
    }
    return std::nullopt;
  }

  /// The delimiter that gives a line the most cells, if one of them is a number or a time.
  [[nodiscard]] std::optional<char> delimiter_of_values(std::size_t line) const {
    std::optional<char> best;
    std::size_t most = 1;
    for (const char delimiter : delimiters) {
      const cell_list cells = cells_at(line, delimiter);

      if (cells.size() <= most || cells[0].ends_with(':') ||
          std::none_of(cells.begin(), cells.end(), is_value)) {
        continue;
      }
      best = delimiter;
      most = cells.size();
    }
    return best;
  }

  /// The line that names the most roles, above the first rows of values that follow one.
  [[nodiscard]] std::optional<log_header> likeliest_header() const {
    constexpr std::size_t wanted_weight = 100;  // so that a wanted name outweighs all guesses
    std::optional<log_header> best;
    std::size_t best_score = 1;
    for (std::size_t line = 0, rows = 0; line < lines_.size() && !(best && rows > 1); ++line) {
      rows = delimiter_of_values(line) ? rows + 1 : 0;
      if (rows > 0) continue;
      for (const char delimiter : delimiters) {
        const cell_list cells = cells_at(line, delimiter);
        std::vector<phrase> names;
        std::size_t score = 0;
        for (const std::string_view cell : cells) {
          if (std::count(wanted_.begin(), wanted_.end(), folded_name(cell)) > 0)
            score += wanted_weight;
          names.emplace_back(cell);
        }
        if (names.size() > 1) score += roles_named_by(names);
        if (score <= best_score) continue;
        best = header_at(line, delimiter);
        best_score = score;
      }
    }
    return best;
  }

  /// The first row of values, under the line before it if that has as many cells.
  [[nodiscard]] std::optional<log_header> top_of_values() const {
    for (std::size_t line = 0; line < lines_.size(); ++line) {
      const std::optional<char> delimiter = delimiter_of_values(line);
      if (!delimiter) continue;
      const std::size_t width = cells_at(line, *delimiter).size();
      if (line > 0 && cells_at(line - 1, *delimiter).size() == width) {
        return header_at(line - 1, *delimiter);
      }
      return log_header{.records = csv_records(lines_[line], *delimiter, line + 1),
                        .columns = std::vector<log_column>(width, {"", phrase("")}),
                        .has_names = false};
    }
    return std::nullopt;
  }

  std::vector<std::string> wanted_;
  std::vector<std::string_view> lines_;  // each runs to the end of the text
};

/// The kind of most of a column's cells. In a workbook, a number from 1954 to 2119 as a count of
/// days is a date, where the name speaks of one.
inline cell_kind usual_kind(const log_column& column, bool has_serial_dates) {
  constexpr double first_serial = 20'000;
  constexpr double last_serial = 80'000;
  const phrase& name = column.words;
  const bool may_be_serial = has_serial_dates && duration_fit(name) == name_fit::none &&
                             (name.has(date_words) || name.has(clock_words) ||
                              std::max(start_fit(name), end_fit(name)) > name_fit::weak);
  std::array<std::size_t, static_cast<std::size_t>(cell_kind::date) + 1> counts{};
  bool has_clock = false;
  for (const std::string_view cell : column.cells) {
    cell_kind kind = kind_of(cell);
    const double days = may_be_serial ? parse_number(cell).value_or(0) : 0;
    if (days > first_serial && days < last_serial) {
      kind = days == std::floor(days) ? cell_kind::date : cell_kind::date_time;
    }
    has_clock = has_clock || kind == cell_kind::date_time;
    if (kind != cell_kind::blank)
      ++counts.at(static_cast<std::size_t>(std::min(kind, cell_kind::date)));
  }
  // Of kinds that are as frequent, the later one says more.
  const auto most = std::max_element(counts.rbegin(), counts.rend());
  const auto kind = static_cast<cell_kind>(*most == 0 ? 0 : counts.rend() - most - 1);
  return kind == cell_kind::date && has_clock ? cell_kind::date_time : kind;
}

/// Gives the columns their first cells and their kinds.
inline void survey_columns(log_header& header, bool has_serial_dates) {
  csv_records records = header.records;
  for (std::size_t row = 0; row < surveyed_rows && records.next();) {
    const auto is_filled = [](std::string_view cell) { return !cell.empty(); };
    if (std::count_if(records.cells().begin(), records.cells().end(), is_filled) < 2) continue;
    if (header.has_names && records.cells() == header.records.cells()) continue;
    for (std::size_t i = 0; i < header.columns.size(); ++i) {
      header.columns[i].cells.push_back(records.cell(i));
    }
    ++row;
  }
  for (log_column& column : header.columns) column.kind = usual_kind(column, has_serial_dates);
}

}  // namespace ergatic::detail::logs
