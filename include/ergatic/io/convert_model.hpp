#pragma once

/// @file
/// Passing a model on to another tool, with notes on what that tool will not see by itself.

#include <algorithm>
#include <concepts>
#include <ergatic/io/read_model.hpp>
#include <ergatic/io/write_model.hpp>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace ergatic {

/// How `export_model` writes.
struct export_options {
  /// Writes states and numbers in place of a file's components and expressions, as `.tra` and
  /// `.drn` always do.
  bool as_chain = false;
  /// Adds the labels "up" and "down" to a `.tra` or `.drn` file.
  bool label_up_states = true;
};

/// What `export_model` did.
struct export_summary {
  std::vector<std::filesystem::path> files{};  ///< Those written.
  /// A sentence for each thing in this model that the other tool needs to be told, or loses.
  std::vector<std::string> notes{};
};

namespace detail {

inline std::vector<std::string> explicit_format_notes(const std::filesystem::path& path,
                                                      const ctmc<double>& chain) {
  const bool prism = extension_of(path) == ".tra";
  std::vector<std::string> notes;
  if (starts_unevenly(chain)) {
    notes.emplace_back(prism ? "PRISM reads the initial probabilities only with -importinitdist."
                             : "The initial probabilities are in comments, which Storm ignores.");
  }
  for (std::string& note : prism ? prism_reward_notes(path, chain) : drn_reward_notes(chain)) {
    notes.push_back(std::move(note));
  }
  if (!prism) return notes;
  for (const auto& [label, members] : chain.labels()) {
    if (is_prism_name(label)) continue;
    notes.push_back(message("PRISM takes only Latin letters, digits and '_' in a label; rename ",
                            quote(label), " in the .lab file before loading it there."));
  }
  return notes;
}

}  // namespace detail

/// Whether the path ends as the explicit files of PRISM and Storm do: in `.tra` or `.drn`.
inline bool is_explicit_format(const std::filesystem::path& path) {
  return detail::is_explicit_file(path);
}

/// Refuses, before any work is done, a path whose ending is no format that a model is written in.
/// @throws file_error.
inline void check_export_format(const std::filesystem::path& path) {
  detail::require_writable_kind(path);
}

/// Reads a `.tra` or `.drn` file as `read_model` does, but needs no label: unless `options` names
/// one, every state is up. @throws file_error, also for any other ending.
inline model_file read_explicit_model(const std::filesystem::path& path,
                                      const model_options& options = {}) {
  detail::validate(options);
  if (!is_explicit_format(path)) {
    detail::fail_at({.file = path.string()}, "an explicit model ends in .tra or .drn");
  }
  std::vector<std::string> notes;
  ctmc<double> chain = detail::read_explicit(path, notes);
  return {{.model = std::move(chain),
           .file = path.string(),
           .choice = options,
           .notes = std::move(notes)},
          {}};
}

/// Writes a chain as `write_model` does, and throws what that throws.
inline export_summary export_model(const std::filesystem::path& path, const ctmc<double>& chain,
                                   const export_options& options = {}) {
  if (!is_explicit_format(path)) return {.files = write_model(path, chain)};
  return {.files = detail::write_explicit(path, chain, options.label_up_states),
          .notes = detail::explicit_format_notes(path, chain)};
}

/// The same for the model of a file. Its title and time unit are kept where the format has them.
template <std::same_as<double> T = double>
export_summary export_model(const std::filesystem::path& path, const model_file& file,
                            const export_options& options = {}) {
  check_export_format(path);
  if (is_explicit_format(path)) return export_model(path, file.chain<T>(), options);
  if (!options.as_chain) {
    export_summary written{.files = write_model<T>(path, file)};
    if (file.has_tree() && !detail::is_dot_file(path))
      written.notes.emplace_back(
          "JSON has no gates, so this is the tree's chain; .xml keeps a tree.");
    return written;
  }
  const detail::model_content numbers{
      .model = file.chain<T>(), .file = file.name(), .title = file.title(), .unit = file.unit()};
  return {.files = write_model<T>(path, model_file(numbers, {}))};
}

}  // namespace ergatic
