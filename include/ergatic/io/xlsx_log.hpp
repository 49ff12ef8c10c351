#pragma once

/// @file
/// Operating logs in .xlsx workbooks. This header needs pugixml and libzip: link `ergatic::xlsx`.

#include <cstddef>
#include <ergatic/io/detail/log/xlsx_workbook.hpp>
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

inline operating_log read_workbook(std::string bytes, const std::string& file,
                                   const log_options& options, std::string_view wanted) {
  const xlsx_workbook book(std::move(bytes), file);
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
      if (is_choice) require_log_columns(text, name, options);
    } catch (const file_error& fault) {
      if (!first_fault) first_fault = fault;
      continue;
    }
    operating_log log = read_log(text, name, options, book.epoch());
    if (is_choice)
      log.notes.insert(log.notes.begin(), message(name, ": read only this sheet; ", others));
    return log;
  }
  if (first_fault) fail_at(first_fault->place(), first_fault->cause(), "; ", others);
  fail_at({.file = file},
          wanted.empty() ? "every sheet is hidden" : "there is no sheet " + quote(wanted), "; ",
          others);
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

}  // namespace ergatic
