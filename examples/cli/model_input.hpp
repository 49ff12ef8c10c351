#pragma once

/// The options that every command on a model shares.

#include <chrono>
#include <cstdint>
#include <ergatic/io/any_model.hpp>
#include <ergatic/io/model_file.hpp>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "command.hpp"

namespace ergatic::cli {

/// MODEL, then `own`, then `--set`, `--up`, `--down`, `--reward` and those of single formats.
std::vector<option> with_model_options(std::vector<option> own);
/// Whether the path ends in `.xml`.
bool is_open_psa(const std::filesystem::path& path);
/// Reads MODEL as those options say. Without `needs_sides`, nothing that is asked depends on which
/// states are up, so a model in the PRISM language need not be told.
model_file load_model(const arguments& given, bool needs_sides = true);

/// What those options say, but for `--set`.
model_options choice_of(const arguments& given);
/// Reads MODEL and the files of `--with`.
model_file read_model_files(const arguments& given, const model_options& choice);
/// The name and the definition in a value of `--set`.
std::pair<std::string, expression> setting_of(std::string_view setting);
/// The file with the definitions of `--set`. Its reader's notes are shown here.
model_file with_settings(model_file file, const arguments& given);

/// Whether a measure is one of a reward.
bool is_reward(measure which);
/// If one of the measures is, refuses a model whose reward has yet to be chosen, and gives a note
/// for one that has none.
void check_reward(const arguments& given, const model_file& file, const any_model<>& model,
                  const std::vector<measure>& measures);

/// Refuses a negative time, which the message calls `name`.
void check_time(std::string_view name, double time);

/// The option `--time-unit`.
option time_unit_option();
/// Its value, or else the file's own unit.
std::optional<time_unit> unit_of(const arguments& given, const model_file& file);

/// `own`, then `--tolerance`, `--method`, `--threads` and `--max-work`.
std::vector<option> with_solver_options(std::vector<option> own);
/// What those options say. The default tolerance is 1e-8 for a time-varying model.
solver_options solver_options_of(const arguments& given, const model_file& file);

/// The measure of this name. @throws invalid_argument, suggesting the nearest.
measure measure_of(std::string_view name);

/// Those of `--measure`, which may be repeated or hold a list.
std::vector<measure> measures_of(const arguments& given);
/// The times of `--at`.
std::vector<double> times_of(const arguments& given);
/// The one time of `--at`, which is given just if the measure takes one.
std::optional<double> time_of(const arguments& given, measure which);
/// Refuses a measure that takes a time, if there is none.
void require_time_for(measure which, const std::vector<double>& times);

/// The option `--seed`, and its value.
option seed_option();
std::uint64_t seed_of(const arguments& given);

/// A line on a terminal that shows how far a long solve is. It is gone when this is destroyed.
class progress_line {
 public:
  /// Makes itself the progress callback of `options`, if a person is watching.
  progress_line(const console& to, solver_options& options,
                std::chrono::milliseconds delay = std::chrono::milliseconds(500));
  progress_line(const progress_line&) = delete;
  progress_line& operator=(const progress_line&) = delete;
  ~progress_line() { clear(); }

  /// Takes it off the terminal, until there is more progress to show.
  void clear();

 private:
  void show(const progress& now);

  std::ostream* terminal_;
  std::chrono::steady_clock::time_point due_;
  std::size_t width_ = 0;
};

}  // namespace ergatic::cli
