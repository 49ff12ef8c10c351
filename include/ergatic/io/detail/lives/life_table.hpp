#pragma once

/// @file
/// The rows of a table of lives, and which column has which role.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <ergatic/io/detail/lives/life_columns.hpp>
#include <ergatic/io/detail/text/csv_records.hpp>
#include <ergatic/io/file_error.hpp>
#include <ergatic/io/written_duration.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

namespace ergatic::detail::lives {

/// A number with either decimal mark. `+` after an age marks a survivor.
inline bool is_number(std::string_view cell) {
  if (cell.starts_with('-')) cell.remove_prefix(1);
  if (cell.ends_with('+')) cell = trim(cell.substr(0, cell.size() - 1));
  return decimal_number(cell, '.') || decimal_number(cell, ',');
}

/// Whether a record is blank or a comment.
inline bool says_nothing(const csv_records& row) {
  const std::vector<std::string_view>& cells = row.cells();
  return std::all_of(cells.begin(), cells.end(), [](auto cell) { return cell.empty(); }) ||
         (cells[0].starts_with('#') && (cells.size() == 1 || !is_number(cells.back())) &&
          cells[0].size() > 1 && !is_digit(cells[0][1]));
}

class life_table {
 public:
  /// `chosen` has a name, a number from 1, "none" or nothing for each of the first roles.
  life_table(std::string_view text, std::string file, const std::vector<std::string>& chosen)
      : file_(std::move(file)), rows_(text, ',') {
    find_rows(text);
    at_.fill(absent);
    for (std::size_t k = 0; k < chosen.size(); ++k) {
      is_settled_.at(k) = !chosen[k].empty();
      if (is_settled_.at(k) && chosen[k] != "none") at_.at(k) = column_called(chosen[k]);
    }
    names_.empty() ? find_by_cells() : find_by_names();
    if (!has(role::time) && !has(role::to) && !has(role::failures)) {
      refuse("found no column of times; name one with --column time=NAME",
             suggestion("", names_, "columns"));
    }
    ask_about_flags();
  }

  /// Its next record is the first below the header.
  [[nodiscard]] const csv_records& rows() const { return rows_; }
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] std::size_t at(role which) const { return at_.at(which); }
  [[nodiscard]] bool has(role which) const { return at(which) != absent; }
  [[nodiscard]] bool is_chosen(role which) const { return is_settled_.at(which); }
  [[nodiscard]] std::string_view name(std::size_t column) const {
    return column < names_.size() ? names_[column] : std::string_view();
  }
  [[nodiscard]] std::string label(std::size_t column) const {
    return name(column).empty() ? message("column ", column + 1) : quote(name(column));
  }
  [[nodiscard]] bool is_used(std::size_t column) const {
    return std::find(at_.begin(), at_.end(), column) != at_.end();
  }
  /// Whether a cell in the first rows of the column meets the test.
  template <std::predicate<std::string_view> Test>
  [[nodiscard]] bool holds(std::size_t column, const Test& test) const {
    constexpr int surveyed = 200;
    csv_records row = rows_;
    for (int k = 0; k < surveyed && row.next(); ++k) {
      if (!says_nothing(row) && !row.cell(column).empty() && test(row.cell(column))) return true;
    }
    return false;
  }

  template <message_part... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    fail_at({.file = file_, .line = header_line_}, parts...);
  }

 private:
  /// A delimiter that no text holds.
  static constexpr char single_column = '\0';

  /// A comma divides cells only where nothing else does, and not under a header of one cell.
  void find_rows(std::string_view text) {
    for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
      const std::size_t cells = find_header(text, delimiter);
      if (cells > 0 && width_ > 1 && (delimiter != ' ' || cells == width_)) return;
    }
    if (find_header(text, single_column) > 0) return;
    fail_at({.file = file_},
            "found no row with a number; a table of lives has columns such as 'time' and 'status'");
  }

  static bool names_times(const std::vector<std::string_view>& cells) {
    return std::any_of(cells.begin(), cells.end(), [](std::string_view cell) {
      const phrase name(cell);
      return fit_of(role::time, name) + fit_of(role::from, name) > 0;
    });
  }

  /// Whether a line holds nothing but units, as one below a header may.
  static bool gives_units(const std::vector<std::string_view>& cells) {
    return std::all_of(cells.begin(), cells.end(), [](std::string_view cell) {
      const phrase unit(cell);
      return unit.words().empty() ||
             (unit.words().size() == 1 && (unit.has(life_units) || unit.has({"pcs шт"})));
    });
  }

  /// The header is the last line before the first with a number, unless one before it has named the
  /// times: a row is then faulty, and no header. A title may hold a number too, so a later line
  /// that names the times takes its place. Returns the cells of the first row.
  std::size_t find_header(std::string_view text, char delimiter) {
    constexpr std::size_t most_title_lines = 12;
    std::size_t cells = 0;
    bool is_named = false;
    names_.clear();
    csv_records before(text, delimiter);
    for (csv_records row = before;
         row.next() && (cells == 0 || (!is_named && row.line() <= most_title_lines));
         before = row) {
      const std::vector<std::string_view>& now = row.cells();
      const auto filled =
          std::count_if(now.begin(), now.end(), [](auto cell) { return !cell.empty(); });
      const bool has_number = !says_nothing(row) && std::any_of(now.begin(), now.end(), is_number);
      const bool names =
          !has_number && (filled > 1 || delimiter == single_column) && names_times(now);
      if (filled == 0 || (says_nothing(row) && (is_named || now.size() == 1)) ||
          (is_named && gives_units(now)))
        continue;
      if (names || (cells == 0 && !has_number && !is_named)) {
        names_ = now;
        header_line_ = row.line();
        is_named = names;
        cells = 0;
      } else if (cells == 0) {
        cells = now.size();
        rows_ = before;
        if (names_.empty()) header_line_ = row.line();
      }
    }
    width_ = names_.empty() ? cells : names_.size();
    return cells;
  }

  /// Taking survivors for failures would spoil a fit, so a column that may tell them apart is asked
  /// about.
  void ask_about_flags() const {
    if (has(role::status) || has(role::to) || has(role::failures) || is_chosen(role::status))
      return;
    for (std::size_t i = 0; i < width_; ++i) {
      const auto is_other = [](std::string_view cell) {
        return !vocabulary{"0 1 0.0 1.0 yes no y n true false"}.has(lower_case(cell));
      };
      if (is_used(i) || holds(i, is_other) || !holds(i, [](auto) { return true; })) continue;
      refuse(label(i), " may say which units failed; give --column status=", i + 1,
             ", or --column status=none if all did");
    }
  }

  [[nodiscard]] std::size_t column_called(const std::string& wanted) const {
    for (std::size_t i = 0; i < width_; ++i) {
      if (folded_name(name(i)) == folded_name(wanted) || message(i + 1) == wanted) return i;
    }
    refuse("there is no column ", quote(wanted), suggestion(wanted, names_, "columns"));
  }

  [[nodiscard]] bool has_numbers(std::size_t column) const { return holds(column, is_number); }

  [[nodiscard]] bool has_status_words(std::size_t column) const {
    return holds(column, [](auto cell) { return status_meant_by(cell).has_value(); }) &&
           !holds(column, [](auto cell) { return !status_meant_by(cell); });
  }

  /// The free column that suits the role best. @throws file_error if two do.
  [[nodiscard]] std::size_t best_for(role which, bool may_tie = false) const {
    if (is_settled_.at(which)) return at(which);
    std::size_t best = absent;
    std::size_t rival = absent;
    int most = 0;
    for (std::size_t i = 0; i < width_; ++i) {
      int fit = is_used(i) ? 0 : fit_of(which, phrase(names_[i]));
      if (which == role::status && !is_used(i) && has_status_words(i)) fit += 4;
      const bool is_blank = !holds(i, [](auto) { return true; });
      if (fit == 0 || (which != role::status && !has_numbers(i) && !is_blank)) continue;
      if (fit == most) rival = i;
      if (fit > most) std::tie(best, rival, most) = std::tuple(i, absent, fit);
    }
    if (rival == absent) return best;
    if (may_tie) return absent;
    refuse(label(best), " and ", label(rival), " may each be the ", role_names.at(which),
           "; choose with --column ", role_names.at(which), "=NAME");
  }

  void find_by_names() {
    const auto take_pair = [&](role first, role second) {
      at_.at(first) = best_for(first, first == role::failures);
      if (has(first)) at_.at(second) = best_for(second, first == role::failures);
      if (!has(second) && !is_settled_.at(first)) at_.at(first) = absent;
    };
    if (!has(role::time)) take_pair(role::from, role::to);
    if (has(role::from) != has(role::to)) refuse("an interval needs columns for both from and to");
    if (!has(role::to) && !has(role::status)) take_pair(role::failures, role::survivors);
    if (!has(role::failures)) at_[role::count] = best_for(role::count);
    if (!has(role::failures)) at_[role::status] = best_for(role::status);
    if (!has(role::to)) at_[role::time] = best_for(role::time);
    if (!has(role::time) && !has(role::to) && !has(role::failures)) take_only_numbers();
  }

  void take_only_numbers() {
    std::vector<std::size_t> numeric;
    for (std::size_t i = 0; i < width_; ++i) {
      if (!is_used(i) && has_numbers(i)) numeric.push_back(i);
    }
    if (numeric.size() == 1) at_[role::time] = numeric[0];
    if (width_ == 1 && has(role::status)) std::swap(at_[role::time], at_[role::status]);
  }

  /// Without a header: a time, a word for the status and a count, in this order.
  void find_by_cells() {
    if (std::find(is_settled_.begin(), is_settled_.end(), true) != is_settled_.end()) return;
    if (width_ == 1 || (width_ <= 3 && has_numbers(0) && !has_numbers(1))) {
      for (std::size_t k = 0; k < width_; ++k) at_.at(k) = k;
    } else if (width_ == 2 && !has_numbers(0)) {
      std::tie(at_[role::status], at_[role::time]) = std::pair(0, 1);
    } else {
      refuse(
          "the columns have no names; add a header such as 'time,failed' or 'from,to', or give "
          "--column time=1 and the like");
    }
  }

  std::string file_;
  csv_records rows_;
  std::vector<std::string_view> names_;
  std::size_t width_ = 0;
  std::size_t header_line_ = 0;
  std::array<std::size_t, role_names.size()> at_{};
  std::array<bool, role_names.size()> is_settled_{};
};

}  // namespace ergatic::detail::lives
