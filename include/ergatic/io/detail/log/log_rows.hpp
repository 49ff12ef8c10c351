#pragma once

/// @file
/// Finds the header of an operating log, and the rows below it.

#include <algorithm>
#include <array>
#include <cstddef>
#include <ergatic/estimate/operating_period.hpp>
#include <ergatic/io/detail/text/csv_records.hpp>
#include <ergatic/io/file_error.hpp>
#include <ergatic/io/written_duration.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail {

inline constexpr std::size_t max_title_lines = 200;
inline constexpr std::size_t max_header_bytes = 65'536;

inline constexpr auto operating_state_names =
    std::to_array<std::string_view>({"up", "repair", "maintenance"});

inline std::optional<operating_state> operating_state_named(std::string_view cell) {
  const auto* found = std::ranges::find(operating_state_names, lower_case(cell));
  if (found == operating_state_names.end()) return std::nullopt;
  return static_cast<operating_state>(found - operating_state_names.begin());
}

/// Where the columns of a log are, if a record is its header.
struct log_header {
  static constexpr std::size_t absent = std::string_view::npos;
  std::size_t state = absent;
  std::size_t unit = absent;
  std::size_t duration = absent;
  std::size_t start = absent;
  std::size_t end = absent;
  std::size_t width = 0;
  double unit_hours = 1;  ///< Of the durations.
  std::string repeated;   ///< The name of a column that is there twice.

  explicit log_header(const std::vector<std::string_view>& cells) : width(cells.size()) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::string name =
          lower_case(i == 0 && cells[0].starts_with('#') ? trim(cells[0].substr(1)) : cells[i]);
      if (name == "state") claim(state, i, name);
      if (name == "unit") claim(unit, i, name);
      if (name == "duration") claim(duration, i, name);
      if (name == "start") claim(start, i, name);
      if (name == "end") claim(end, i, name);
    }
    if (start == absent || end == absent) start = end = absent;
    for (std::size_t i = 0; i < cells.size() && duration == absent && start == absent; ++i) {
      claim_duration_with_unit(lower_case(cells[i]), i);
    }
  }

  [[nodiscard]] bool is_complete() const {
    return state != absent && (duration != absent || start != absent);
  }

 private:
  void claim(std::size_t& column, std::size_t place, const std::string& name) {
    if (column != absent) repeated = name;
    column = place;
  }

  /// "duration (h)", "duration_min" or "duration, days".
  void claim_duration_with_unit(std::string_view name, std::size_t place) {
    constexpr std::string_view word = "duration";
    constexpr std::string_view marks = " \n_,/()[]";
    if (!name.starts_with(word)) return;
    name.remove_prefix(std::min(name.find_first_not_of(marks, word.size()), name.size()));
    if (name.starts_with("in ")) name.remove_prefix(3);
    if (const auto hours = hours_in(name.substr(0, name.find_last_not_of(marks) + 1))) {
      duration = place;
      unit_hours = *hours;
    }
  }
};

/// The cells of one period, as they are written.
struct log_row {
  std::size_t line;
  operating_state state;
  std::string_view unit;
  std::string_view duration;
  std::string_view start;
  std::string_view end;
};

/// The rows of a log. They are views of its text.
class log_table {
 public:
  /// What is passed over with some doubt goes into `notes`.
  log_table(std::string_view text, std::string_view file, std::vector<std::string>& notes)
      : file_(file), records_(at_header(text)), header_(records_.cells()) {
    if (!header_.repeated.empty()) refuse("there are two columns named ", quote(header_.repeated));
    const std::size_t header_line = records_.line();
    while (records_.next()) read_record(notes);
    if (rows_.empty()) fail_at(place(header_line), "there are no periods below the header");
  }

  [[nodiscard]] const std::vector<log_row>& rows() const { return rows_; }
  [[nodiscard]] const log_header& header() const { return header_; }
  [[nodiscard]] char delimiter() const { return records_.delimiter(); }
  [[nodiscard]] file_place place(std::size_t line, std::string_view column = {}) const {
    return {.file = file_, .line = line, .item = std::string(column)};
  }

 private:
  template <message_part... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    fail_at(place(records_.line()), parts...);
  }

  /// The header is the first line that names the columns under any delimiter.
  [[nodiscard]] csv_records at_header(std::string_view text) const {
    std::size_t with_state = 0;
    for (std::size_t line = 1; line <= max_title_lines + 1 && !text.empty(); ++line) {
      for (const char delimiter : {',', ';', '\t', '|'}) {
        csv_records trial(text.substr(0, max_header_bytes), delimiter);
        trial.next();
        const log_header header(trial.cells());
        if (header.state != log_header::absent && with_state == 0) with_state = line;
        if (!header.is_complete() || trial.is_broken()) continue;
        csv_records records(text, delimiter, line);
        records.next();
        return records;
      }
      text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
    }
    fail_at(place(with_state),
            with_state == 0 ? "found no header with a column 'state' and"
                            : "beside 'state', the header needs",
            " either a column 'duration' or the columns 'start' and 'end'");
  }

  void read_record(std::vector<std::string>& notes) {
    if (records_.is_broken()) refuse("a quote opens here and is not closed at the end of a cell");
    const auto state = operating_state_named(records_.cell(header_.state));
    if (!state) return pass_over(notes);
    check_width();
    if (records_.spans_lines()) look_for_swallowed_row(notes);
    rows_.push_back({records_.line(), *state, records_.cell(header_.unit),
                     records_.cell(header_.duration), records_.cell(header_.start),
                     records_.cell(header_.end)});
  }

  /// Accepts a record that is plainly no period: an empty one, the header again, a remark, a total.
  void pass_over(std::vector<std::string>& notes) const {
    static constexpr auto totals = std::to_array<std::string_view>(
        {"total", "totals", "total:", "grand total", "subtotal", "sum"});
    const std::vector<std::string_view>& cells = records_.cells();
    const auto first = std::ranges::find_if_not(cells, &std::string_view::empty);
    if (first == cells.end()) return;
    const std::string_view state = records_.cell(header_.state);
    if (lower_case(state) == "state") {
      const log_header again(cells);
      if (again.unit == header_.unit && again.duration == header_.duration &&
          again.unit_hours == header_.unit_hours && again.start == header_.start &&
          again.end == header_.end) {
        return;
      }
      refuse("this header differs from the first one");
    }
    const bool is_alone =
        std::all_of(first + 1, cells.end(), std::mem_fn(&std::string_view::empty));
    if (first->starts_with('#') && (is_alone || header_.state == 0)) return;
    if (std::ranges::count(totals, lower_case(*first)) > 0 && (state.empty() || state == *first)) {
      notes.push_back(
          message(file_, ':', records_.line(), ": the row ", quote(*first), " is left out"));
      return;
    }
    if (state.empty()) {
      fail_at(place(records_.line(), "state"), "the cell is empty, but the row holds ",
              quote(*first), "; give its state, or delete the row if it is no period");
    }
    fail_at(place(records_.line(), "state"), "unknown state ", quote(state),
            suggestion(state, operating_state_names, "states"));
  }

  /// A cell too many shifts those after it, as a decimal comma between commas does.
  void check_width() const {
    const std::vector<std::string_view>& cells = records_.cells();
    if (cells.size() <= header_.width) return;
    const std::string_view after =
        header_.duration == log_header::absent ? "" : records_.cell(header_.duration + 1);
    const bool is_split =
        delimiter() == ',' && !after.empty() && std::ranges::all_of(after, is_digit);
    const auto extra = cells.begin() + static_cast<std::ptrdiff_t>(header_.width);
    if (is_split || !std::all_of(extra, cells.end(), std::mem_fn(&std::string_view::empty))) {
      refuse("the row has ", cells.size(), " cells but the header has ", header_.width,
             is_split ? "; a number with a comma in it needs quotes" : "");
    }
  }

  /// Two stray quotes make one cell of all the rows between them.
  void look_for_swallowed_row(std::vector<std::string>& notes) const {
    for (const std::string_view cell : records_.cells()) {
      csv_records inner(cell, delimiter());
      inner.next();
      while (inner.next()) {
        if (inner.cells().size() < 2 || !operating_state_named(inner.cell(header_.state))) continue;
        notes.push_back(message(file_, ':', records_.line(), ": a cell in quotes holds lines that ",
                                "look like periods; they are left out"));
        return;
      }
    }
  }

  std::string file_;
  csv_records records_;
  log_header header_;
  std::vector<log_row> rows_;
};

}  // namespace ergatic::detail
