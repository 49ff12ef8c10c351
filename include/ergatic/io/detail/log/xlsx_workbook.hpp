#pragma once

/// @file
/// The sheets of a workbook (ECMA-376, part 1, section 18) as CSV text, with a line for each row.
/// A workbook keeps a date as a count of days, which only the format of its cell tells from a
/// number.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/log/time_columns.hpp>
#include <ergatic/io/detail/log/xlsx_package.hpp>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::logs {

enum class cell_format : std::uint8_t { number, date, clock };

/// What a format such as `dd.mm.yyyy`, `[h]:mm` or `0.0 "days"` shows.
inline cell_format format_of_code(std::string_view code) {
  std::string letters;
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '"' || code[i] == '[') {  // a text, a colour, a language; or elapsed time
      const std::size_t end = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
      const std::string inner = lower_case(code.substr(i + 1, end - i - 1));
      if (code[i] == '[' && vocabulary{"h hh m mm s ss"}.has(inner)) return cell_format::clock;
      i = end;
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else {
      letters += code[i];
    }
  }
  letters = lower_case(letters);
  if (letters.find_first_of("dy") != std::string::npos) return cell_format::date;
  return letters.find_first_of("hs") != std::string::npos ? cell_format::clock
                                                          : cell_format::number;
}

/// The same for the formats that the standard gives numbers, in section 18.8.30.
inline cell_format built_in_format(unsigned id) {
  const auto is_in = [&](unsigned first, unsigned last) { return id >= first && id <= last; };
  if (is_in(18, 21) || is_in(32, 33) || is_in(45, 47)) return cell_format::clock;
  return is_in(14, 22) || is_in(27, 36) || is_in(50, 58) ? cell_format::date : cell_format::number;
}

/// The row and the column, from 1, of a reference such as `C7`; 0 for what it leaves out.
inline std::pair<std::size_t, std::size_t> cell_place(std::string_view reference) {
  constexpr std::size_t too_far = 1U << 24U;  // beyond any sheet, and safe to multiply
  std::size_t row = 0;
  std::size_t column = 0;
  for (const char c : reference) {
    if (is_digit(c)) row = std::min(too_far, 10 * row + static_cast<std::size_t>(c - '0'));
    if (c >= 'A' && c <= 'Z') {
      column = std::min(too_far, 26 * column + static_cast<std::size_t>(c - 'A' + 1));
    }
  }
  return {row, column};
}

class xlsx_workbook {
 public:
  struct sheet {
    std::string name;
    std::string path;
    bool is_hidden = false;
  };

  xlsx_workbook(std::string bytes, std::string file) : package_(std::move(bytes), std::move(file)) {
    std::string path = "xl/workbook.xml";
    for (const xlsx_link& link : package_.links_of("")) {
      if (link.type == "officeDocument") path = link.path;
    }
    const auto book = package_.part(path);
    const bool is_1904 = child_named(book->root(), "workbookPr").attribute("date1904").as_bool();
    epoch_ = seconds_in_day * (is_1904 ? -24'107 : -25'569);  // 1904-01-01 or 1899-12-30
    std::map<std::string, std::string> sheet_paths;
    for (const xlsx_link& link : package_.links_of(path)) {
      if (link.type == "worksheet") sheet_paths[link.id] = link.path;
      if (link.type == "styles") read_formats(package_.part(link.path)->root());
      if (link.type == "sharedStrings") read_texts(package_.part(link.path)->root());
    }
    for (const pugi::xml_node& node : child_named(book->root(), "sheets")) {
      for (const pugi::xml_attribute& id : node.attributes()) {
        if (local_name(id.name()) != "id" || !sheet_paths.contains(id.value())) continue;
        const std::string_view state = node.attribute("state").as_string("visible");
        sheets_.push_back(
            {node.attribute("name").value(), sheet_paths[id.value()], state != "visible"});
      }
    }
    if (sheets_.empty()) package_.refuse("the workbook has no sheet with cells");
  }

  [[nodiscard]] const std::vector<sheet>& sheets() const { return sheets_; }
  /// The seconds from 1970 to its day 0.
  [[nodiscard]] double epoch() const { return epoch_; }

  [[nodiscard]] std::string text_of(const sheet& wanted) const {
    const auto part = package_.part(wanted.path);
    const merged_cells merges = merges_in(part->root());
    std::map<std::size_t, std::pair<std::size_t, std::string>> merged;  // by column: last row, text
    std::string text;
    std::size_t line = 0;
    std::vector<std::string> cells;
    for (const pugi::xml_node& row : child_named(part->root(), "sheetData")) {
      const std::size_t number = std::max(cell_place(row.attribute("r").value()).first, line + 1);
      text.append(number - line - 1, '\n');
      line = number;
      read_row(row, cells);
      std::erase_if(merged, [&](const auto& merge) { return merge.second.first < line; });
      for (const auto& merge : merged) cell_at(cells, merge.first) = merge.second.second;
      for (auto top = merges.lower_bound({line, 0});
           top != merges.end() && top->first.first == line; ++top) {
        merged[top->first.second] = {top->second, cell_at(cells, top->first.second)};
      }
      for (const std::string& cell : cells) {
        append_cell(text, cell, &cell == cells.data());
        if (text.size() > max_workbook_bytes) package_.refuse("the sheet is too large");
      }
      text += '\n';
    }
    return text;
  }

 private:
  static constexpr std::size_t max_columns = 16'384;
  /// The last row of each range of merged cells that spans rows, by its first cell.
  using merged_cells = std::map<std::pair<std::size_t, std::size_t>, std::size_t>;

  static merged_cells merges_in(const pugi::xml_node& root) {
    merged_cells merges;
    for (const pugi::xml_node& merge : child_named(root, "mergeCells")) {
      const std::vector<std::string_view> corners = split(merge.attribute("ref").value(), ':');
      const auto top = cell_place(corners.front());
      const std::size_t last_row = cell_place(corners.back()).first;
      if (last_row > top.first) merges[top] = last_row;
    }
    return merges;
  }

  std::string& cell_at(std::vector<std::string>& cells, std::size_t column) const {
    if (column == 0 || column > max_columns) package_.refuse("a cell lies outside its sheet");
    if (cells.size() < column) cells.resize(column);
    return cells[column - 1];
  }

  void read_row(const pugi::xml_node& row, std::vector<std::string>& cells) const {
    cells.clear();
    std::size_t column = 0;
    for (const pugi::xml_node& cell : row) {
      column = std::max(cell_place(cell.attribute("r").value()).second, column + 1);
      std::string value = value_of(cell);
      if (!value.empty()) cell_at(cells, column) = std::move(value);
    }
  }

  static void append_cell(std::string& text, std::string_view cell, bool is_first) {
    const bool needs_quotes = cell.find_first_of("\",;|") != std::string_view::npos;
    if (!is_first) text += ',';
    if (needs_quotes) text += '"';
    for (const char c : cell) {
      text += is_control(c) ? ' ' : c;
      if (c == '"') text += c;
    }
    if (needs_quotes) text += '"';
  }

  /// A text, which may be split into runs of different styles.
  static std::string text_in(const pugi::xml_node& item) {
    std::string text;
    for (const pugi::xml_node& child : item) {
      if (local_name(child.name()) == "t") text += child.text().get();
      if (local_name(child.name()) == "r") text += child_named(child, "t").text().get();
    }
    for (std::size_t at = 0; (at = text.find("_x000D_", at)) != std::string::npos;) {
      text.replace(at, 7, 7, ' ');  // a carriage return
    }
    return text;
  }

  void read_texts(const pugi::xml_node& root) {
    for (const pugi::xml_node& item : root) texts_.push_back(text_in(item));
  }

  void read_formats(const pugi::xml_node& root) {
    std::map<unsigned, cell_format> own;
    for (const pugi::xml_node& format : child_named(root, "numFmts")) {
      own[format.attribute("numFmtId").as_uint()] =
          format_of_code(format.attribute("formatCode").value());
    }
    for (const pugi::xml_node& style : child_named(root, "cellXfs")) {
      const unsigned id = style.attribute("numFmtId").as_uint();
      formats_.push_back(own.contains(id) ? own[id] : built_in_format(id));
    }
  }

  [[nodiscard]] std::string value_of(const pugi::xml_node& cell) const {
    const std::string_view type = cell.attribute("t").as_string("n");
    if (type == "inlineStr") return text_in(child_named(cell, "is"));
    const pugi::xml_text value = child_named(cell, "v").text();
    const std::string_view written = value.get();
    if (written.empty()) {
      // A formula that was never calculated must not pass for an open end.
      return type == "n" && !child_named(cell, "f").empty() ? "(formula without a value)" : "";
    }
    if (type == "b") return value.as_bool() ? "true" : "false";
    if (type == "s") {
      if (value.as_ullong() >= texts_.size()) package_.refuse("a cell refers to a missing text");
      return texts_[value.as_uint()];
    }
    const std::optional<double> number = type == "n" ? parse_number(written) : std::nullopt;
    if (!number) return std::string(written);
    const std::size_t style = cell.attribute("s").as_uint();
    return number_text(*number, style < formats_.size() ? formats_[style] : cell_format::number);
  }

  [[nodiscard]] std::string number_text(double number, cell_format format) const {
    constexpr double longest_duration = 3653;  // days; a larger number is a date, after 1910
    const std::optional<double> seconds = serial_seconds(number, epoch_);
    if (format != cell_format::number && seconds) {
      return number < longest_duration ? clock_text(number * seconds_in_day)
                                       : date_time_text(*seconds);
    }
    constexpr int kept_digits = 15;  // as spreadsheets do
    std::string text = rounded(number, kept_digits);
    // 1.234 might be read as 1234 among cells of text with decimal commas.
    if (text.size() > 4 && text[text.size() - 4] == '.') text += '0';
    return text;
  }

  xlsx_package package_;
  double epoch_ = 0;
  std::vector<sheet> sheets_;
  std::vector<std::string> texts_;
  std::vector<cell_format> formats_;  // by style
};

}  // namespace ergatic::detail::logs
