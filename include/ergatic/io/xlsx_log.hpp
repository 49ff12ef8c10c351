#pragma once

/// @file
/// Operating logs in .xlsx workbooks. This header needs pugixml and libzip: link `ergatic::xlsx`.

#include <cstddef>
#include <ergatic/io/detail/log/xlsx_workbook.hpp>
#include <ergatic/io/life_file.hpp>
#include <ergatic/io/operating_log.hpp>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

namespace ergatic {
namespace detail::logs {

/// Refuses a sheet that lacks the columns of a log.
inline void require_log_columns(std::string_view text, const std::string& file,
                                const log_options& options) {
  const column_choices choices = choices_of(options.columns);
  const log_header header = header_of(text, file, choices, true);
  std::ignore = layout_finder(header, choices, state_reader(options.states).given_words(),
                              {.file = file, .line = header.records.line()});
}

/// `read(text, name)` of the sheet that is `wanted`, or else of the first that `require` lets pass.
template <class Content, class Require, class Read>
Content read_sheet(const xlsx_workbook& book, const std::string& file, std::string_view wanted,
                   const Require& require, const Read& read) {
  std::vector<std::string> names;
  for (const xlsx_workbook::sheet& sheet : book.sheets()) names.push_back(quote(sheet.name));
  const std::string others = message("the sheets are ", listed(names), ", and --sheet picks one");
  std::optional<file_error> first_fault;
  for (const xlsx_workbook::sheet& sheet : book.sheets()) {
    if (wanted.empty() ? sheet.is_hidden : folded_name(sheet.name) != folded_name(wanted)) continue;
    const bool is_choice = wanted.empty() && names.size() > 1;
    const std::string name =
        names.size() > 1 ? message(file, '[', printable(sheet.name), ']') : file;
    const std::string text = book.text_of(sheet);
    try {
      if (is_choice) require(text, name);
    } catch (const file_error& fault) {
      if (!first_fault) first_fault = fault;
      continue;
    }
    Content found = read(text, name);
    if (is_choice)
      found.notes.insert(found.notes.begin(), message(name, ": read only this sheet; ", others));
    return found;
  }
  if (first_fault) fail_at(first_fault->place(), first_fault->cause(), "; ", others);
  fail_at({.file = file},
          wanted.empty() ? "every sheet is hidden" : "there is no sheet " + quote(wanted), "; ",
          others);
}

inline operating_log read_workbook(std::string bytes, const std::string& file,
                                   const log_options& options, std::string_view wanted) {
  const xlsx_workbook book(std::move(bytes), file);
  return read_sheet<operating_log>(
      book, file, wanted,
      [&](std::string_view text, const std::string& name) {
        require_log_columns(text, name, options);
      },
      [&](std::string_view text, const std::string& name) {
        return read_log(text, name, options, book.epoch());
      });
}

}  // namespace detail::logs

/// The periods of a log in a workbook that is in memory. It is on the `sheet` of this name, or else
/// on the first visible one that has the columns of a log.
/// @throws file_error as `parse_operating_log` does, with rows as lines, or for a damaged workbook.
inline operating_log parse_xlsx_log(std::string_view bytes, const log_options& options = {},
                                    std::string_view sheet = {}) {
  return detail::logs::read_workbook(std::string(bytes), "log", options, sheet);
}

/// The same for a file. @throws file_error likewise, or if it cannot be read.
inline operating_log read_xlsx_log(const std::filesystem::path& path,
                                   const log_options& options = {}, std::string_view sheet = {}) {
  return detail::logs::read_workbook(detail::read_bytes(path, detail::logs::max_workbook_bytes),
                                     path.string(), options, sheet);
}

/// The lives in a workbook, as `read_lives` reads them from CSV. @throws file_error likewise.
inline life_file read_xlsx_lives(const std::filesystem::path& path,
                                 const life_options& options = {}, std::string_view sheet = {}) {
  const detail::logs::xlsx_workbook book(detail::read_bytes(path, detail::logs::max_workbook_bytes),
                                         path.string());
  const auto read = [&](std::string_view text, const std::string& name) {
    return detail::lives::read_table(text, name, options);
  };
  return detail::logs::read_sheet<life_file>(book, path.string(), sheet, read, read);
}

}  // namespace ergatic
