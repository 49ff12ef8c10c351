#pragma once

/// Results as a table for people, as CSV for spreadsheets and as JSON for programs.

#include <cstdint>
#include <ostream>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "command.hpp"

namespace ergatic::cli {

enum class output_format : std::uint8_t { table, csv, json };

/// The option `--format`.
option format_option();
/// Its value. @throws invalid_argument for an unknown one.
output_format format_of(const arguments& given);

/// A truth value. It is no `bool`, to which a number or a text would convert.
struct truth {
  bool holds = false;
};

/// Nothing, a number, a text or a truth value. JSON leaves out a cell that holds nothing.
using cell = std::variant<std::monostate, double, std::string, truth>;

struct column {
  std::string name{};
  int digits = 10;  ///< Significant digits for people. CSV and JSON always have all of them.
};

struct table {
  std::vector<column> columns{};
  std::vector<std::vector<cell>> rows{};
};

/// Prints aligned columns, CSV with a header, or `{"results": [{column: cell, ...}, ...]}`.
/// For people, a column with nothing in it is left out, and so is a header without names.
void print(const table& results, output_format format, std::ostream& out);

/// Prints `[{column: cell, ...}, ...]`, for JSON with more keys than "results".
void print_json_rows(const table& results, std::ostream& out);

/// Refuses the name of a picture that does not end in `.svg`.
void require_svg(const std::string& target);

/// `[1, 2.5, "inf"]`, for JSON of another shape. See also `text::to_json`.
std::string json_list(std::span<const double> numbers);

}  // namespace ergatic::cli
