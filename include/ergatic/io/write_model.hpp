#pragma once

/// @file
/// Writes a chain, or the model of a file, in the format of a path's ending.
///
/// The functions of a `model_file` are templates only so that a source file which does not call
/// them does not compile the making of a model.

#include <concepts>
#include <ergatic/io/detail/explicit/drn_writer.hpp>
#include <ergatic/io/detail/explicit/prism_writer.hpp>
#include <ergatic/io/detail/fault_trees/tree_dot.hpp>
#include <ergatic/io/detail/json/json_writer.hpp>
#include <ergatic/io/dot.hpp>
#include <ergatic/io/model_file.hpp>
#include <ergatic/io/text_file.hpp>
#include <filesystem>
#include <string>
#include <vector>

namespace ergatic {

/// A fault tree for Graphviz's `dot`, with a caption below it. Gates are boxes, with their inputs
/// in order from the left, and basic events are ellipses. Dependencies, restrictions and common
/// causes are dashed. @throws invalid_argument for an input that is not defined.
inline std::string to_dot(const tree_design<double>& tree, std::string_view caption = {}) {
  return detail::tree_dot(tree, caption);
}

/// The state graph of a file for Graphviz: its expressions on the arrows, `2*lambda` as 2λ, and
/// its title and parameters in the caption. A fault tree is drawn as a tree.
/// @throws file_error for a bad value in the file.
template <std::same_as<double> T = double>
std::string to_dot(const model_file& file) {
  constexpr std::size_t caption_width = 60;  // characters, after which a new line starts
  constexpr int caption_digits = 6;
  std::string caption = file.title();
  const named_parameters<T> values = file.parameters<T>();
  for (std::size_t i = 0; i < file.parameter_names().size(); ++i) {
    const std::string& name = file.parameter_names()[i];
    const bool varies = !values.contains(name);
    if (varies && file.prism() != nullptr) continue;  // a constant without a value
    const bool long_line =
        detail::character_count(caption.substr(caption.rfind('\n') + 1)) > caption_width;
    if (!caption.empty()) caption += i == 0 || long_line || varies ? "\n" : ",   ";
    detail::put(caption, detail::typeset_name(name), " = ",
                varies ? detail::typeset(file.table().definition(i).formula.text())
                       : detail::rounded(values[name], caption_digits));
  }
  if (file.has_tree()) return to_dot(file.tree<T>().design(), caption);
  if (file.graph() == nullptr) return to_dot(file.chain<T>(), caption);
  const state_space<double> states = file.time_varying_chain<T>().states();
  std::vector<labelled_edge> edges;
  for (const auto& [from, to, rate] : file.graph()->edges()) {
    const std::string& text = file.graph()->rates()[rate].formula.text();
    const std::optional<double> number = detail::parse_number(text);
    if (from == to || number == 0.0) continue;
    edges.push_back(
        {from, to, number ? detail::rate_label(states, from, to, *number) : detail::typeset(text)});
  }
  return to_dot(states, edges, caption);
}

namespace detail {

inline bool is_dot_file(const std::filesystem::path& path) {
  return extension_of(path) == ".dot" || extension_of(path) == ".gv";
}

inline void require_writable_kind(const std::filesystem::path& path) {
  if (extension_of(path) != ".json" && !is_explicit_file(path) && !is_dot_file(path)) {
    fail_at({.file = path.string()}, "a model is written as .json, .tra, .drn or .dot",
            extension_of(path) == ".xml" ? "; to_open_psa, which needs pugixml, writes a fault tree"
                                         : "");
  }
}

inline void write_json(const std::filesystem::path& path, std::string_view text) {
  if (text.size() > max_json_bytes) {
    fail_at({.file = path.string()}, "the model would take more than the limit of ", max_json_bytes,
            " bytes for JSON; write it as .tra or .drn");
  }
  write_text(path, text);
}

/// Makes the model only to see it refused: a faulty one is not passed on.
template <real_scalar T>
void require_sound(const model_file& file) {
  if (file.has_components()) {
    static_cast<void>(file.time_varying_system<T>());
  } else {
    static_cast<void>(file.time_varying_chain<T>());
  }
}

/// Without `sides`, the file does not say which states are up.
inline std::vector<std::filesystem::path> write_explicit(const std::filesystem::path& path,
                                                         const ctmc<double>& chain, bool sides) {
  if (extension_of(path) == ".tra") return write_prism(path, chain, sides);
  write_text(path, drn_text(chain, sides));
  return {path};
}

}  // namespace detail

/// Writes a chain in the format of the path's ending: `.json`, PRISM's `.tra` with the files beside
/// it, Storm's `.drn`, or `.dot`. All but the last read back to the same numbers.
/// Returns the files written. A failure leaves existing files untouched.
/// @throws file_error; invalid_argument for a label that the format cannot hold.
inline std::vector<std::filesystem::path> write_model(const std::filesystem::path& path,
                                                      const ctmc<double>& chain) {
  detail::require_writable_kind(path);
  if (detail::is_explicit_file(path)) return detail::write_explicit(path, chain, true);
  if (detail::is_dot_file(path)) {
    write_text(path, to_dot(chain));
  } else {
    detail::write_json(path, detail::json_model_text(chain, {}, {}));
  }
  return {path};
}

/// Writes the model of a file likewise. `.json` keeps its expressions and components, and `.dot`
/// a state graph's expressions; elsewhere, components become their generated chain.
/// @throws file_error, also for rates that vary in a format that cannot hold them.
template <std::same_as<double> T = double>
std::vector<std::filesystem::path> write_model(const std::filesystem::path& path,
                                               const model_file& file) {
  detail::require_writable_kind(path);
  if (detail::is_explicit_file(path)) return write_model(path, file.chain<T>());
  if (detail::is_dot_file(path)) {
    write_text(path, to_dot<T>(file));
  } else if (file.content().root && !detail::chooses(file.content().choice)) {
    detail::require_sound<T>(file);
    detail::write_json(path, detail::json_model_text(*file.content().root, file.table()));
  } else {
    detail::write_json(path, detail::json_model_text(file.chain<T>(), file.title(), file.unit()));
  }
  return {path};
}

}  // namespace ergatic
