#pragma once

/// @file
/// Splits CSV text into records and cells.

#include <algorithm>
#include <array>
#include <cstddef>
#include <ergatic/io/detail/text/text.hpp>
#include <string_view>
#include <vector>

namespace ergatic::detail {

/// A cell without what does not show in a spreadsheet: spaces of any width, zero-width marks, and
/// the `'` or `="..."` that keeps it from being taken for a number.
inline std::string_view bare_cell(std::string_view cell) {
  static constexpr auto unseen = std::to_array<std::string_view>(
      {"\u200b", "\u200e", "\u200f", "\u2009", "\u202f", "\u2060", "\u3000", "\ufeff"});
  cell = trim(cell);
  while (!cell.empty() && !(is_ascii(cell.front()) && is_ascii(cell.back()))) {
    const std::size_t size = cell.size();
    for (const std::string_view mark : unseen) {
      if (cell.starts_with(mark)) cell = trim(cell.substr(mark.size()));
      if (cell.ends_with(mark)) cell = trim(cell.substr(0, cell.size() - mark.size()));
    }
    if (cell.size() == size) break;
  }
  if (cell.starts_with("=\"") && cell.ends_with('"')) cell.remove_prefix(1);
  while (cell.size() > 1 && (cell[0] == '"' || cell[0] == '\'') && cell.back() == cell[0]) {
    cell = trim(cell.substr(1, cell.size() - 2));
  }
  return cell.starts_with('\'') ? trim(cell.substr(1)) : cell;
}

/// The records of delimited text with LF line ends (RFC 4180), one after another. Cells are views
/// of the text, so a quote within quotes stays doubled.
class csv_records {
 public:
  csv_records(std::string_view text, char delimiter, std::size_t first_line = 1)
      : rest_(text), delimiter_(delimiter), next_line_(first_line) {}

  /// Reads the next record; false at the end of the text.
  bool next() {
    cells_.clear();
    line_ = next_line_;
    if (rest_.empty()) return false;
    for (bool more = true; more;) {
      const std::size_t quoted = skip_quoted();
      const auto ends_cell = [&](char c) { return c == delimiter_ || c == '\n'; };
      const auto end = static_cast<std::size_t>(
          std::find_if(rest_.begin() + quoted, rest_.end(), ends_cell) - rest_.begin());
      cells_.push_back(bare_cell(rest_.substr(0, end)));
      more = end < rest_.size() && rest_[end] == delimiter_;
      rest_.remove_prefix(std::min(end + 1, rest_.size()));
    }
    ++next_line_;
    return true;
  }

  [[nodiscard]] const std::vector<std::string_view>& cells() const { return cells_; }
  /// The cell in a column; empty if the record is shorter.
  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells_.size() ? cells_[column] : std::string_view();
  }
  [[nodiscard]] char delimiter() const { return delimiter_; }
  /// The line on which the record starts.
  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] bool spans_lines() const { return next_line_ > line_ + 1; }
  /// Whether a quote has been opened and not closed where a cell ends.
  [[nodiscard]] bool is_broken() const { return is_broken_; }

 private:
  /// The length of the quoted text that the cell starts with; 0 if there is none.
  std::size_t skip_quoted() {
    const std::size_t open = rest_.find_first_not_of(' ');
    if (is_broken_ || open == std::string_view::npos || rest_[open] != '"') return 0;
    std::size_t close = rest_.find('"', open + 1);
    while (close != std::string_view::npos && rest_.substr(close).starts_with("\"\"")) {
      close = rest_.find('"', close + 2);
    }
    is_broken_ = close == std::string_view::npos;
    if (is_broken_) return 0;
    const std::string_view quoted = rest_.substr(0, close);
    const auto lines = std::count(quoted.begin(), quoted.end(), '\n');
    const std::size_t after = rest_.find_first_not_of(' ', close + 1);
    is_broken_ = lines > 0 && after != std::string_view::npos && rest_[after] != delimiter_ &&
                 rest_[after] != '\n';
    next_line_ += static_cast<std::size_t>(lines);
    return close + 1;
  }

  std::string_view rest_;
  char delimiter_;
  std::size_t next_line_;
  std::size_t line_ = 0;
  bool is_broken_ = false;
  std::vector<std::string_view> cells_;
};

}  // namespace ergatic::detail
