#pragma once

/// @file
/// The files of one Open-PSA model, and the definitions in them by their names. The parser reads no
/// document type and expands no entity of one, so it opens nothing but what it is given.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <ergatic/io/detail/fault_trees/tree_file.hpp>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::open_psa {

/// One parsed file.
struct source {
  source(std::string_view text, const std::string& name) : file(name), places(name) {
    for (std::size_t i = text.find('\n'); i != std::string_view::npos; i = text.find('\n', i + 1))
      line_ends.push_back(static_cast<std::ptrdiff_t>(i));
    const pugi::xml_parse_result parsed =
        document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!parsed)
      fail_at({file, line_at(parsed.offset)},
              "this is not XML: ", lower_case(parsed.description()));
  }

  [[nodiscard]] std::size_t line_at(std::ptrdiff_t offset) const {
    const auto next = std::lower_bound(line_ends.begin(), line_ends.end(), offset);
    return static_cast<std::size_t>(next - line_ends.begin()) + 1;
  }

  std::string file;
  pugi::xml_document document;
  std::vector<std::ptrdiff_t> line_ends;
  expression_places places;
};

/// An element, which knows its place.
struct element {
  pugi::xml_node xml;
  source* origin = nullptr;

  [[nodiscard]] std::string_view tag() const { return xml.name(); }
  [[nodiscard]] std::size_t line() const { return origin->line_at(xml.offset_debug()); }

  template <class... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    fail_at({origin->file, line()}, parts...);
  }

  /// Such as "<and>".
  [[nodiscard]] std::string shown() const {
    return message('<', printable(shorten(tag(), 60)), '>');
  }

  /// Empty if it is left out.
  [[nodiscard]] std::string_view find(const char* key) const {
    return trim(xml.attribute(key).value());
  }

  [[nodiscard]] std::string_view at(const char* key) const {
    const std::string_view value = find(key);
    if (value.empty()) fail(shown(), " needs the attribute '", key, "'");
    return value;
  }

  [[nodiscard]] int whole(const char* key) const {
    constexpr double most = 1e9;
    const double value = parse_number(at(key)).value_or(-1);
    if (value < 0 || value > most || value != static_cast<int>(value))
      fail("'", key, "' must be a whole number, but is ", quote(at(key)));
    return static_cast<int>(value);
  }

  [[nodiscard]] bool truth() const {
    const std::string_view value = at("value");
    if (value != "true" && value != "false" && value != "1" && value != "0")
      fail("the value of ", shown(), " must be true or false, but is ", quote(value));
    return value == "true" || value == "1";
  }

  /// The elements inside, without the labels and attributes that only describe it.
  [[nodiscard]] std::vector<element> children() const {
    std::vector<element> found;
    for (const pugi::xml_node child : xml.children()) {
      if (child.type() != pugi::node_element) {
        if (trim(child.value()).empty()) continue;
        fail(shown(), " holds the text ", quote(trim(child.value())),
             ", but only elements; entities are not expanded");
      }
      const std::string_view name = child.name();
      if (name != "label" && name != "attributes") found.push_back({child, origin});
    }
    return found;
  }

  /// The same, if they are from `least` to `most`.
  [[nodiscard]] std::vector<element> children(std::size_t least,
                                              std::size_t most = SIZE_MAX) const {
    std::vector<element> found = children();
    if (found.size() >= least && found.size() <= most) return found;
    fail(shown(), " takes ",
         least == most          ? ""
         : found.size() < least ? "at least "
                                : "at most ",
         found.size() < least ? least : most, " element(s), but has ", found.size());
  }
};

enum class defined : std::uint8_t { gate, basic_event, house_event, parameter };
inline constexpr std::array<std::string_view, 4> defined_names{"gate", "basic-event", "house-event",
                                                               "parameter"};

struct definition {
  defined kind;
  std::string name;  ///< With its path if it is private, as in "tree.part.name".
  std::string path;  ///< Of its container.
  element at;
  std::size_t group = SIZE_MAX;  ///< The common-cause group that defines it.
};

class model_index {
 public:
  struct group {
    element at;
    std::vector<std::size_t> members;
  };

  std::deque<source> sources;
  std::vector<definition> definitions;
  std::vector<group> groups;

  void add_file(std::string_view text, const std::string& file) {
    source& added = sources.emplace_back(text, file);
    const element root{added.document.document_element(), &added};
    if (root.tag() != "opsa-mef" && root.tag() != "open-psa")
      root.fail("an Open-PSA model starts with <opsa-mef>, but this starts with ", root.shown());
    if (const pugi::xml_node more = root.xml.next_sibling(); more.type() == pugi::node_element)
      element{more, &added}.fail("an XML file has one root element, and this is a second");
    add_container(root, "", false, 0);
  }

  /// What a reference means within `path`: a name of that container first, and else a public name
  /// or a whole path. `kind` is one of `defined_names`, or "event" for any of the first three.
  [[nodiscard]] std::size_t resolve(const element& reference, std::string_view kind,
                                    const std::string& path) const {
    const std::string name(reference.at("name"));
    const bool is_parameter = kind == "parameter";
    const auto fits = [&](const definition& one) {
      return kind == defined_names.at(static_cast<std::size_t>(one.kind)) ||
             (kind == "event" && one.kind != defined::parameter);
    };
    const auto& table = is_parameter ? parameters_ : events_;
    for (const std::string& key : {has_private_ ? message(path, '.', name) : name, name}) {
      const auto found = table.find(key);
      if (found != table.end() && fits(definitions[found->second])) return found->second;
    }
    std::vector<std::string_view> names;
    for (const definition& one : definitions) {
      if (fits(one)) names.push_back(one.name);
    }
    reference.fail("no file that was given defines the ", kind, ' ', quote(name),
                   suggestion(name, names, message(kind, 's')));
  }

 private:
  static bool is_private(const element& one, bool otherwise) {
    const std::string_view role = one.find("role");
    if (!role.empty() && role != "private" && role != "public")
      one.fail("a role is 'public' or 'private', not ", quote(role));
    return role.empty() ? otherwise : role == "private";
  }

  void add_container(const element& container, const std::string& path, bool hides,
                     std::size_t depth) {
    if (depth > max_expression_depth) container.fail("components nest too deep");
    for (const element& one : container.children()) {
      const std::string_view tag = one.tag();
      const auto* const kind =
          std::find_if(defined_names.begin(), defined_names.end(), [&](std::string_view name) {
            return tag.starts_with("define-") && tag.substr(7) == name;
          });
      if (kind != defined_names.end()) {
        define(static_cast<defined>(kind - defined_names.begin()), one, path,
               is_private(one, hides));
      } else if (tag == "model-data") {
        add_container(one, path, hides, depth + 1);
      } else if (tag == "define-fault-tree" || tag == "define-component") {
        has_private_ = has_private_ || depth > 0;
        add_container(one, message(path, path.empty() ? "" : ".", one.at("name")),
                      is_private(one, hides), depth + 1);
      } else if (tag == "define-CCF-group") {
        add_group(one, path, is_private(one, hides));
      } else {
        refuse_element(one);
      }
    }
  }

  [[noreturn]] static void refuse_element(const element& one) {
    static constexpr auto others = std::to_array<std::pair<std::string_view, std::string_view>>(
        {{"define-event-tree", "event trees"},
         {"define-initiating-event", "event trees"},
         {"define-consequence", "event trees"},
         {"define-rule", "event trees"},
         {"define-alignment", "alignments"},
         {"define-substitution", "substitutions"},
         {"define-extern", "external functions"}});
    for (const auto& [start, what] : others) {
      if (one.tag().starts_with(start)) one.fail(what, " (", one.shown(), ") are not supported");
    }
    if (one.tag().ends_with("include")) {
      one.fail(one.shown(),
               " is not followed; remove it, and name that file beside this one "
               "(--with FILE)");
    }
    one.fail("unknown element ", one.shown());
  }

  void add_group(const element& given, const std::string& path, bool hides) {
    group added{given, {}};
    const element members{given.xml.child("members"), given.origin};
    if (members.xml.empty()) given.fail(given.shown(), " needs <members>");
    for (const element& member : members.children(2)) {
      added.members.push_back(definitions.size());
      define(defined::basic_event, member, path, hides);
      definitions.back().group = groups.size();
    }
    groups.push_back(std::move(added));
  }

  void define(defined kind, const element& one, const std::string& path, bool hides) {
    const std::string name(one.at("name"));
    const std::string whole = path.empty() ? name : path + '.' + name;
    auto& table = kind == defined::parameter ? parameters_ : events_;
    has_private_ = has_private_ || hides;
    for (const std::string* key : {&whole, hides ? &whole : &name}) {
      const std::size_t known = table.emplace(*key, definitions.size()).first->second;
      if (known == definitions.size()) continue;
      const element& first = definitions[known].at;
      one.fail(quote(name), " is already defined at ", first.origin->file, ':', first.line());
    }
    definitions.push_back({kind, hides ? whole : name, path, one});
  }

  std::unordered_map<std::string, std::size_t> events_;  ///< By public name, and by path.
  std::unordered_map<std::string, std::size_t> parameters_;
  bool has_private_ = false;  ///< Or a component: else a name means the same everywhere.
};

}  // namespace ergatic::detail::open_psa
