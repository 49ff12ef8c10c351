#pragma once

/// @file
/// Observed lives in CSV: a time, a status and perhaps a count; or two times that enclose each
/// failure. `docs/lives.md` gives the rules.

#include <ergatic/estimate/life_data.hpp>
#include <ergatic/io/detail/lives/life_rows.hpp>
#include <ergatic/io/text_file.hpp>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic {

/// The columns of a table of lives, each by its name or by its number from 1. One that is left
/// empty is found by its name and its cells, and "none" says that there is no such column.
struct life_columns {
  std::string time{};    ///< The age at failure, or when the unit was last seen working.
  std::string status{};  ///< Which of the two it is.
  std::string count{};   ///< Of such units.
  std::string from{};    ///< With `to`, in place of the time.
  std::string to{};      ///< Its cell is empty for a survivor.
};

/// What a table of lives may leave open.
struct life_options {
  decimal_mark decimal = decimal_mark::automatic;     ///< For times such as 1,234.
  text_encoding encoding = text_encoding::automatic;  ///< For a file that does not mark its own.
  life_columns columns{};                             ///< Where their names do not settle it.
  /// For words of the status, in any letter case, whether they mean a failure.
  std::map<std::string, bool> has_failed{};
};

/// The content of a table of lives.
struct life_file {
  life_data lives{};                 ///< In the order of the rows.
  std::vector<std::string> notes{};  ///< What was taken for what. Show them to the user.
};

namespace detail::lives {

inline life_file read_table(std::string_view text, const std::string& file,
                            const life_options& options) {
  const auto& [time, status, count, from, to] = options.columns;
  const life_table table(text, file, {time, status, count, from, to});
  life_reader reader(table, file, options.decimal, options.has_failed);
  return {std::move(reader.lives), std::move(reader.notes)};
}

}  // namespace detail::lives

/// The lives in a text that is in memory, in any encoding.
/// @throws file_error with the line and the cause, also where a cell can be read in two ways.
inline life_file parse_lives(std::string_view csv, const life_options& options = {}) {
  const std::string file = "lives";
  return detail::lives::read_table(detail::decode_text(std::string(csv), file, options.encoding),
                                   file, options);
}

/// The lives in a file. @throws file_error likewise, or if it cannot be read.
inline life_file read_lives(const std::filesystem::path& path, const life_options& options = {}) {
  return detail::lives::read_table(read_text(path, {.encoding = options.encoding}), path.string(),
                                   options);
}

}  // namespace ergatic
