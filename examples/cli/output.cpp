#include "output.hpp"

#include <algorithm>
#include <utility>

namespace ergatic::cli {
namespace {

bool is_blank(const cell& value) { return std::holds_alternative<std::monostate>(value); }

template <class Number, class Text>
std::string spelled(const cell& value, const Number& number, const Text& text) {
  if (const auto* x = std::get_if<double>(&value)) return number(*x);
  if (const auto* x = std::get_if<truth>(&value)) return x->holds ? "true" : "false";
  return is_blank(value) ? std::string() : text(std::get<std::string>(value));
}

void print_aligned(const table& results, std::ostream& out) {
  std::vector<std::string> lines(results.rows.size() + 1);
  for (std::size_t c = 0; c < results.columns.size(); ++c) {
    const auto blank = [&](const std::vector<cell>& row) { return is_blank(row[c]); };
    if (!results.rows.empty() && std::all_of(results.rows.begin(), results.rows.end(), blank)) {
      continue;
    }
    const auto number = [&](double x) { return text::measure_value(x, results.columns[c].digits); };
    const auto words = [](const std::string& value) { return text::one_line(value); };
    std::vector<std::string> texts = {results.columns[c].name};
    for (const auto& row : results.rows) texts.push_back(spelled(row[c], number, words));
    std::size_t width = 0;
    for (const std::string& text : texts) width = std::max(width, text::width(text));
    for (std::size_t r = 0; r < lines.size(); ++r) {
      lines[r] += texts[r] + std::string(width + 2 - text::width(texts[r]), ' ');
    }
  }
  for (std::string& line : lines) {
    line.erase(line.find_last_not_of(' ') + 1);
    if (!line.empty() || &line != lines.data()) out << line << '\n';
  }
}

void print_csv(const table& results, std::ostream& out) {
  const auto field = [](const auto& value) { return text::to_csv(value); };
  const auto end_of = [&](std::size_t c) { return c + 1 < results.columns.size() ? ',' : '\n'; };
  for (std::size_t c = 0; c < results.columns.size(); ++c) {
    out << text::to_csv(results.columns[c].name) << end_of(c);
  }
  for (const auto& row : results.rows) {
    for (std::size_t c = 0; c < row.size(); ++c) {
      out << spelled(row[c], field, field) << end_of(c);
    }
  }
}

}  // namespace

void print_json_rows(const table& results, std::ostream& out) {
  const auto json = [](const auto& value) { return text::to_json(value); };
  out << '[';
  for (const auto& row : results.rows) {
    out << (&row == results.rows.data() ? "\n  {" : ",\n  {");
    const char* separator = "";
    for (std::size_t c = 0; c < row.size(); ++c) {
      if (is_blank(row[c])) continue;
      out << std::exchange(separator, ", ") << text::to_json(results.columns[c].name) << ": "
          << spelled(row[c], json, json);
    }
    out << '}';
  }
  out << "\n]";
}

option format_option() {
  return {.name = "--format", .value = "FORMAT", .help = "table (the default), csv or json"};
}

output_format format_of(const arguments& given) {
  if (!given.has("--format")) return output_format::table;
  return static_cast<output_format>(
      text::choose("--format", given.text("--format"), {"table", "csv", "json"}, "formats"));
}

void print(const table& results, output_format format, std::ostream& out) {
  switch (format) {
    case output_format::table: return print_aligned(results, out);
    case output_format::csv: return print_csv(results, out);
    case output_format::json: print_json_rows(results, out << "{\"results\": "); out << "}\n";
  }
}

void require_svg(const std::string& target) {
  if (ending_of(target) != ".svg") refuse_file(target, "a plot is written as .svg");
}

std::string json_list(std::span<const double> numbers) {
  std::string text = "[";
  for (const double x : numbers) text += (text.size() > 1 ? ", " : "") + text::to_json(x);
  return text + ']';
}

}  // namespace ergatic::cli
