#pragma once

/// @file
/// The parts of an Office Open XML file (ECMA-376, part 2): XML documents in a zip archive.

#include <zip.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/file_error.hpp>
#include <memory>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::logs {

/// Of a workbook, of each part when unpacked, and of a sheet as text. A full sheet of a million
/// rows takes about a third of it.
inline constexpr std::uint64_t max_workbook_bytes = std::uint64_t{1} << 30U;

/// A name without the prefix of its namespace, which programs choose as they like.
inline std::string_view local_name(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

inline pugi::xml_node child_named(const pugi::xml_node& parent, std::string_view name) {
  for (const pugi::xml_node& child : parent) {
    if (local_name(child.name()) == name) return child;
  }
  return {};
}

/// One XML document. It is parsed in place, so it stays where it is made.
struct xlsx_part {
  std::string bytes;
  pugi::xml_document document;

  [[nodiscard]] pugi::xml_node root() const { return document.document_element(); }
};

/// What a part refers to.
struct xlsx_link {
  std::string id;
  std::string type;  ///< Its last word, such as "worksheet".
  std::string path;  ///< Within the archive.
};

class xlsx_package {
 public:
  xlsx_package(std::string bytes, std::string file)
      : bytes_(std::move(bytes)), file_(std::move(file)) {
    if (bytes_.starts_with("\xd0\xcf\x11\xe0")) {
      refuse("this workbook has a password or the old .xls format; save it as plain .xlsx");
    }
    zip_source_t* const source = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
    if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
    if (archive_) return;
    zip_source_free(source);
    refuse("this is no .xlsx workbook, or it is damaged or cut off");
  }
  xlsx_package(const xlsx_package&) = delete;
  xlsx_package& operator=(const xlsx_package&) = delete;

  [[noreturn]] void refuse(std::string_view cause) const { fail_at({.file = file_}, cause); }

  [[nodiscard]] std::unique_ptr<xlsx_part> part(const std::string& path) const {
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> entry(
        zip_fopen(archive_.get(), path.c_str(), ZIP_FL_NOCASE), zip_fclose);
    if (!entry) refuse(message("this is no whole .xlsx workbook: cannot open its part ", path));
    auto found = std::make_unique<xlsx_part>();
    std::string& bytes = found->bytes;
    constexpr std::size_t piece = std::size_t{1} << 16U;
    for (zip_int64_t got = 1; got > 0;) {
      const std::size_t had = bytes.size();
      if (had > max_workbook_bytes) {
        refuse(message("its part ", path, " is larger than the limit of ", max_workbook_bytes,
                       " bytes"));
      }
      bytes.resize(had + piece);
      got = zip_fread(entry.get(), &bytes[had], piece);
      if (got < 0) refuse(message(path, " is damaged: ", zip_file_strerror(entry.get())));
      bytes.resize(had + static_cast<std::size_t>(got));
    }
    const pugi::xml_parse_result parsed = found->document.load_buffer_inplace(
        bytes.data(), bytes.size(),
        pugi::parse_default | pugi::parse_ws_pcdata_single | pugi::parse_embed_pcdata);
    if (!parsed) refuse(message(path, " is damaged: ", parsed.description()));
    return found;
  }

  /// What the part at `path` refers to; for an empty path, what the package does.
  [[nodiscard]] std::vector<xlsx_link> links_of(const std::string& path) const {
    const std::string folder = path.substr(0, path.rfind('/') + 1);
    const auto list = part(message(folder, "_rels/", path.substr(folder.size()), ".rels"));
    std::vector<xlsx_link> links;
    for (const pugi::xml_node& link : list->root()) {
      const std::string type = link.attribute("Type").value();
      const std::string target = link.attribute("Target").value();
      links.push_back({link.attribute("Id").value(), type.substr(type.rfind('/') + 1),
                       target.starts_with('/') ? target.substr(1) : folder + target});
    }
    return links;
  }

 private:
  std::string bytes_;
  std::string file_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive_{nullptr, zip_discard};
};

}  // namespace ergatic::detail::logs
