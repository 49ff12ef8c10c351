#pragma once

/// @file
/// Names the formats that people have at hand but that hold no model which can be read.

#include <algorithm>
#include <array>
#include <ergatic/io/detail/json/json_node.hpp>
#include <ergatic/io/text_file.hpp>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail {

struct foreign_format {
  std::string_view endings;  ///< With a space between each two.
  std::string_view name;
  std::string_view advice;
};

inline constexpr std::string_view export_by_storm =
    "if it is a CTMC, have Storm write it as .drn (--exportbuild)";
inline constexpr foreign_format jani_format{".jani", "a JANI model", export_by_storm};

inline constexpr std::array<foreign_format, 14> foreign_formats = {{
    jani_format,
    {".pm", "a DTMC in the PRISM language", "only a CTMC can be read"},
    {".nm", "an MDP in the PRISM language", "only a CTMC can be read"},
    {".ma .imca", "a Markov automaton", "only a CTMC can be read"},
    {".pepa", "a PEPA model", "have PRISM write it as .tra (-exportmodel NAME.all)"},
    {".pexp", "PRISM's export in one file", "export it as separate files (-exportmodel NAME.all)"},
    {".umb", "a model in the binary format UMB", "export it as .tra or .drn"},
    {".pnml .pnpro", "a Petri net", export_by_storm},
    {".modest", "a Modest model", "convert it to JANI, and have Storm write that as .drn"},
    {".lab .srew .trew .rew .sta .init", "a part of an explicit model", "give the .tra beside it"},
    {".props .csl .pctl", "a file of properties", "give the model that they are about"},
    {".dot .gv", "a picture for Graphviz", "give the model that it was drawn from"},
    {".csv .xlsx .xls", "a table", "operating logs are for 'ergatic estimate'"},
    {".gz .xz .bz2 .zst .zip", "a compressed file", "unpack it first"},
}};

[[noreturn]] inline void refuse_format(const std::string& file, const foreign_format& format) {
  fail_at({.file = file}, "this is ", format.name, ", which cannot be read as a model; ",
          format.advice);
}

/// Refuses a file by its ending, if that is known to be another format's.
inline void refuse_foreign_format(const std::filesystem::path& path) {
  const std::string ending = extension_of(path);
  for (const foreign_format& format : foreign_formats) {
    const std::vector<std::string_view> endings = split(format.endings, ' ');
    if (std::find(endings.begin(), endings.end(), ending) != endings.end()) {
      refuse_format(path.string(), format);
    }
  }
}

/// Refuses the JSON of other tools by its keys.
inline void refuse_foreign_json(const json_node& root) {
  if (root.find("jani-version")) refuse_format(root.place().file, jani_format);
  if (root.find("toplevel") && root.find("nodes")) {
    refuse_format(root.place().file,
                  {"", "a fault tree in Storm's JSON", "export it in the Galileo format, as .dft"});
  }
}

}  // namespace ergatic::detail
