#pragma once

/// @file
/// Reads a model from JSON, from the PRISM language, or from the explicit files of PRISM and Storm.

#include <algorithm>
#include <ergatic/io/detail/explicit/prism.hpp>
#include <ergatic/io/detail/explicit/storm.hpp>
#include <ergatic/io/detail/fault_trees/galileo.hpp>
#include <ergatic/io/detail/json/json_parser.hpp>
#include <ergatic/io/detail/model/foreign_formats.hpp>
#include <ergatic/io/model_file.hpp>
#include <ergatic/io/text_file.hpp>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic {
namespace detail {

inline void validate(const model_options& options) {
  if (!options.up.empty() && !options.down.empty()) {
    fail<invalid_argument>("give the label of the up states or of the down states, not both");
  }
  constexpr state_index most_states = 2'000'000'000;
  if (options.max_states < 1 || options.max_states > most_states) {
    fail<invalid_argument>("max_states must be from 1 to ", most_states, ", but is ",
                           options.max_states);
  }
}

/// For any model but a fault tree.
inline void refuse_tree_options(const std::string& file, const model_options& options) {
  if (options.gate.empty() && !options.listed_order) return;
  fail_at({.file = file}, "only a fault tree takes ",
          options.gate.empty() ? "--listed-order" : "--gate");
}

inline model_file read_galileo(const std::filesystem::path& path, const model_options& options) {
  const std::string file = path.string();
  require_tree_options(file, options);
  std::vector<std::string> notes;
  tree_file tree = galileo_reader::read(read_text(path, {.max_bytes = max_json_bytes}), file,
                                        options.gate, notes);
  tree.listed_order = options.listed_order;
  std::string title = tree.top;
  return {{.model = std::move(tree),
           .file = file,
           .title = std::move(title),
           .notes = std::move(notes)},
          {}};
}

/// A later format may have other keys, so the number is checked first.
inline void check_top_level(const json_node& root) {
  refuse_foreign_json(root);
  if (const auto format = root.find("format")) {
    if (!format->is(json_kind::number)) format->expected("the number 1");
    if (parse_number(format->text()) != 1.0) {
      format->fail("this release reads format 1, not format ", shorten(format->text(), 20));
    }
  }
  std::vector<std::string_view> keys = {"format",    "title",      "description",
                                        "time_unit", "parameters", "uncertainty"};
  const bool is_system = root.find("components").has_value();
  const bool is_graph = root.find("states").has_value();
  if (is_system && is_graph) root.fail("a model has 'states' or 'components', not both");
  for (const std::string_view key : graph_file::keys()) {
    if (!is_system) keys.push_back(key);
  }
  for (const std::string_view key : component_file::keys()) {
    if (!is_graph && std::find(keys.begin(), keys.end(), key) == keys.end()) keys.push_back(key);
  }
  root.allow_keys(keys);
  if (!is_system && !is_graph) root.fail("the key 'states', or else 'components', is missing");
  if (!root.find("format")) root.fail("the key 'format' is missing; add \"format\": 1");
}

inline model_file parse_json_model(std::string_view text, const std::string& file,
                                   const model_options& options) {
  const json_node root = parse_json(text, file);
  check_top_level(root);
  parameter_table parameters;
  if (const auto object = root.find("parameters")) parameters = parameter_table(*object);
  using any_content = decltype(model_content::model);
  const bool is_system = root.find("components").has_value();
  if (is_system && chooses(options)) {
    fail_at({.file = file},
            "components have no labels or rewards to choose from; their structure says when the "
            "system is up");
  }
  model_content content{.model = is_system ? any_content(component_file(root, parameters))
                                           : any_content(graph_file(root, parameters)),
                        .file = file,
                        .root = root,
                        .choice = options};
  static_cast<void>(parameters.read(root, "period"));  // its value is checked with the rates
  if (const auto object = root.find("uncertainty"))
    content.uncertain = read_uncertainty(*object, parameters);
  if (const auto title = root.find("title")) content.title = title->string();
  if (const auto unit = root.find("time_unit")) {
    content.unit = at_place(*unit, [&] { return time_unit_named(unit->string()); });
  }
  return {std::move(content), std::move(parameters)};
}

/// A `.tra` or `.drn` file, with every state up.
inline ctmc<double> read_explicit(const std::filesystem::path& path,
                                  std::vector<std::string>& notes) {
  if (extension_of(path) == ".tra") return read_prism(path, notes);
  return drn_parser::parse(read_text(path), path.string());
}

inline model_file explicit_model(ctmc<double> chain, const std::string& file,
                                 const model_options& options,
                                 std::vector<std::string> notes = {}) {
  if (options.up.empty() && options.down.empty()) {
    std::vector<bool> up = evident_up_states(chain.labels());
    if (up.empty()) {
      fail_at({.file = file},
              "say which label marks the states that are up (--up LABEL) or down "
              "(--down LABEL)",
              suggestion("", keys_of(chain.labels()), "labels"));
    }
    chain = chain.with_up(std::move(up));
  }
  return {{.model = std::move(chain), .file = file, .choice = options, .notes = std::move(notes)},
          {}};
}

inline model_file prism_model(std::string_view text, const std::string& file,
                              model_options options) {
  for (std::string* side : {&options.up, &options.down}) {  // a label may keep its double quotes
    if (side->size() > 2 && side->front() == '"' && side->find('"', 1) == side->size() - 1) {
      *side = side->substr(1, side->size() - 2);
    }
  }
  model_content content{.model = prism_language::prism_file(prism_language::parse_source<double>(
                            text, file, options.up, options.down)),
                        .file = file,
                        .choice = options};
  if (std::get<prism_language::prism_file>(content.model).syntax().start_condition.is_present()) {
    content.notes.emplace_back("If several states meet the init block, each is as likely a start.");
  }
  return {std::move(content), {}};
}

}  // namespace detail

/// Whether the path ends as a model in the PRISM language does: in `.sm` or `.prism`.
inline bool is_prism_language(const std::filesystem::path& path) {
  return detail::extension_of(path) == ".sm" || detail::extension_of(path) == ".prism";
}

/// Reads a model from a `.json` file, a `.sm` or `.prism` file in the PRISM language, PRISM's
/// `.tra` with the `.lab` beside it, or Storm's `.drn`. The chain of any but the first needs
/// `options.up` or `options.down`, unless its labels are "up" and "down". A `.dft` file holds a
/// fault tree in Galileo's format.
/// @throws file_error with the file, the place and the cause.
inline model_file read_model(const std::filesystem::path& path, const model_options& options = {}) {
  detail::validate(options);
  if (detail::extension_of(path) == ".dft") return detail::read_galileo(path, options);
  if (detail::extension_of(path) == ".xml") {
    detail::fail_at({.file = path.string()}, "an Open-PSA fault tree is read by read_open_psa, of ",
                    "ergatic/io/open_psa.hpp, which needs a build with pugixml");
  }
  detail::refuse_tree_options(path.string(), options);
  if (detail::is_explicit_file(path)) {
    std::vector<std::string> notes;
    ctmc<double> chain = detail::read_explicit(path, notes);
    return detail::explicit_model(std::move(chain), path.string(), options, std::move(notes));
  }
  detail::refuse_foreign_format(path);
  const std::string text = read_text(path, {.max_bytes = detail::max_json_bytes});
  if (detail::extension_of(path) != ".json" && !detail::trim(text).starts_with('{')) {
    if (is_prism_language(path)) return detail::prism_model(text, path.string(), options);
    detail::fail_at({.file = path.string()},
                    "a model file ends in .json, .sm, .prism, .tra, .drn, .dft or .xml");
  }
  return detail::parse_json_model(text, path.string(), options);
}

/// Reads a model from the text of a JSON model file. @throws file_error.
inline model_file parse_model(std::string_view json, const model_options& options = {}) {
  detail::validate(options);
  const std::string name = "model text";
  detail::refuse_tree_options(name, options);
  return detail::parse_json_model(detail::decode_text(std::string(json), name), name, options);
}

/// Reads a CTMC from a text in the PRISM language. @throws file_error.
inline model_file parse_prism_model(std::string_view text, const model_options& options = {}) {
  detail::validate(options);
  const std::string name = "model text";
  return detail::prism_model(detail::decode_text(std::string(text), name), name, options);
}

}  // namespace ergatic
