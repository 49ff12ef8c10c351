#pragma once

/// @file
/// The one way in and the one way out for every text file.

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <ergatic/io/encoding.hpp>
#include <filesystem>
#include <list>
#include <memory>
#include <random>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

namespace ergatic {

/// How a text file is read.
struct text_options {
  text_encoding encoding = text_encoding::automatic;  ///< For a file that does not mark its own.
  std::uint64_t max_bytes = std::uint64_t{1} << 31U;  ///< A larger file is refused unread.
};

namespace detail {

struct file_closer {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using open_file = std::unique_ptr<std::FILE, file_closer>;

inline std::error_code last_system_error() { return {errno, std::generic_category()}; }

/// A file's ending in lower case, such as ".json".
inline std::string extension_of(const std::filesystem::path& path) {
  return lower_case(path.extension().string());
}

inline void require_size(std::string_view file, std::uint64_t size, std::uint64_t max_bytes) {
  if (size > max_bytes) {
    fail_at({.file = std::string(file)}, "the file is larger than the limit of ", max_bytes,
            " bytes");
  }
}

inline std::string read_bytes(const std::filesystem::path& path, std::uint64_t max_bytes) {
  const file_place whole{.file = path.string()};
  const open_file file(std::fopen(whole.file.c_str(), "rb"));
  if (!file) fail_at(whole, "cannot read the file: ", last_system_error().message());
  std::error_code no_size;
  const std::uintmax_t size = std::filesystem::file_size(path, no_size);
  constexpr std::size_t piece = std::size_t{1} << 16U;
  std::string bytes;
  if (no_size) {  // a pipe or a device, which may never end
    max_bytes = std::min(max_bytes, std::uint64_t{1} << 27U);
  } else {
    require_size(whole.file, size, max_bytes);
    bytes.reserve(static_cast<std::size_t>(size) + piece);
  }
  for (std::size_t got = piece; got == piece;) {
    const std::size_t had = bytes.size();
    bytes.resize(had + piece);
    got = std::fread(&bytes[had], 1, piece, file.get());
    if (std::ferror(file.get()) != 0) {
      fail_at(whole, "cannot read the file: ", last_system_error().message());
    }
    bytes.resize(had + got);
    require_size(whole.file, bytes.size(), max_bytes);
  }
  return bytes;
}

/// Files that replace their targets together, once all of them are safely on the disk.
class file_batch {
 public:
  file_batch() = default;
  file_batch(const file_batch&) = delete;
  file_batch& operator=(const file_batch&) = delete;

  ~file_batch() {
    std::error_code ignored;
    for (const draft& left : drafts_) std::filesystem::remove(left.temporary, ignored);
  }

  /// Writes `text` beside `path`, under a temporary name.
  void add(const std::filesystem::path& path, std::string_view text) {
    namespace fs = std::filesystem;
    std::error_code ignored;
    const fs::file_status old = fs::status(path, ignored);
    if (fs::exists(old) && !fs::is_regular_file(old)) {  // a device or a pipe cannot be replaced
      fill(open(path, "wb", path), text, path);
      return;
    }
    if (fs::exists(old)) open(path, "ab", path);  // a file that is protected stays so
    const fs::path target = behind_links(path);
    const fs::path temporary =
        target.parent_path() / message(".ergatic-", std::random_device()(), ".tmp");
    open_file file = open(temporary, "wbx", path);
    drafts_.push_back({path, target, temporary});
    if (fs::exists(old)) fs::permissions(temporary, old.permissions(), ignored);
    fill(std::move(file), text, path);
  }

  /// Gives each file its name.
  void commit() {
    for (; !drafts_.empty(); drafts_.pop_front()) {
      std::error_code fault;
      std::filesystem::rename(drafts_.front().temporary, drafts_.front().target, fault);
      if (fault) refuse(drafts_.front().named, fault);
    }
  }

 private:
  struct draft {
    std::filesystem::path named;
    std::filesystem::path target;
    std::filesystem::path temporary;
  };

  [[noreturn]] static void refuse(const std::filesystem::path& path, const std::error_code& why) {
    fail_at({.file = path.string()}, "cannot write the file: ", why.message());
  }

  static std::filesystem::path behind_links(std::filesystem::path path) {
    std::error_code ignored;
    for (int hops = 0; hops < 40 && std::filesystem::is_symlink(path, ignored); ++hops) {
      path = path.parent_path() / std::filesystem::read_symlink(path, ignored);
    }
    return path;
  }

  static open_file open(const std::filesystem::path& path, const char* mode,
                        const std::filesystem::path& named) {
    open_file file(std::fopen(path.string().c_str(), mode));
    if (!file) refuse(named, last_system_error());
    return file;
  }

  static void fill(open_file file, std::string_view text, const std::filesystem::path& named) {
    bool done = text.empty() || std::fwrite(text.data(), 1, text.size(), file.get()) == text.size();
    done = done && std::fflush(file.get()) == 0;
#if __has_include(<unistd.h>) && !defined(_WIN32)
    done = done && (::fsync(::fileno(file.get())) == 0 || errno == EINVAL || errno == ENOTSUP);
#endif
    if (!done || std::fclose(file.release()) != 0) refuse(named, last_system_error());
  }

  std::list<draft> drafts_;
};

}  // namespace detail

/// A text file as UTF-8, with LF line ends and no byte-order mark, however it was saved.
/// @throws file_error if it cannot be read, is too large or is not text.
inline std::string read_text(const std::filesystem::path& path, const text_options& options = {}) {
  return detail::decode_text(detail::read_bytes(path, options.max_bytes), path.string(),
                             options.encoding);
}

/// Writes a file whole or not at all: a failure leaves an existing file untouched.
/// @throws file_error with the system's reason.
inline void write_text(const std::filesystem::path& path, std::string_view text) {
  detail::file_batch batch;
  batch.add(path, text);
  batch.commit();
}

}  // namespace ergatic
