#pragma once

/// @file
/// Fault trees in the Open-PSA Model Exchange Format. This header needs pugixml: link
/// `ergatic::xml`.

#include <concepts>
#include <ergatic/io/detail/fault_trees/open_psa_reader.hpp>
#include <ergatic/io/detail/fault_trees/open_psa_writer.hpp>
#include <ergatic/io/model_file.hpp>
#include <ergatic/io/text_file.hpp>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic {
namespace detail::open_psa {

inline model_file parse(std::vector<std::string> texts, const std::vector<std::string>& files,
                        const model_options& options) {
  require_tree_options(files.front(), options);
  model_index index;
  for (std::size_t i = 0; i < texts.size(); ++i) index.add_file(texts[i], files[i]);
  tree_reader reader(index, options.gate);
  reader.tree.sources = std::move(texts);
  std::string title = reader.tree.top;
  return {{.model = std::move(reader.tree),
           .file = files.front(),
           .title = std::move(title),
           .notes = std::move(reader.notes),
           .uncertain = std::move(reader.uncertain)},
          std::move(reader.parameters)};
}

}  // namespace detail::open_psa

/// Reads the fault tree of a model in one or more files. The mission time is the time of the
/// measures. `options.gate` picks the top event, which is needed where there are several.
/// @throws file_error with the file, the line and the cause; also for what is not supported.
inline model_file read_open_psa(const std::vector<std::filesystem::path>& paths,
                                const model_options& options = {}) {
  if (paths.empty()) detail::fail<invalid_argument>("an Open-PSA model needs at least one file");
  std::vector<std::string> texts;
  std::vector<std::string> files;
  for (const std::filesystem::path& path : paths) {
    texts.push_back(read_text(path, {.max_bytes = detail::max_json_bytes}));
    files.push_back(path.string());
  }
  return detail::open_psa::parse(std::move(texts), files, options);
}

/// The same from the text of one file.
inline model_file parse_open_psa(std::string_view xml, const model_options& options = {}) {
  const std::string name = "model text";
  return detail::open_psa::parse({detail::decode_text(std::string(xml), name)}, {name}, options);
}

/// The text of an Open-PSA file, for `write_text`. A name that the format does not allow is
/// changed, and kept as a label.
/// @throws invalid_argument for a dynamic gate, or an event that is no law of the format.
template <std::same_as<double> T>
std::string to_open_psa(const fault_tree<T>& tree) {
  return detail::open_psa::tree_writer::text(tree.design());
}

/// The same for the fault tree of a file. A model that was read from Open-PSA files keeps all that
/// they hold, with its parameters as they now are. @throws file_error.
template <std::same_as<double> T = double>
std::string to_open_psa(const model_file& file) {
  const fault_tree<T> tree = file.tree<T>();
  const detail::tree_file& content = *file.tree_content();
  if (!content.sources.empty()) return detail::open_psa::merged_text(content, file.table());
  return detail::in_file(file.name(), [&] { return to_open_psa(tree); });
}

}  // namespace ergatic
