#pragma once

#include <filesystem>
#include <fstream>
#include <iterator>
#include <random>
#include <sstream>
#include <string>
#include <string_view>

namespace ergatic::testing {

/// A new temporary folder, removed with all that it holds at the end of the test.
class scratch_folder {
 public:
  scratch_folder() {
    do {
      root_ = std::filesystem::temp_directory_path() /
              ("ergatic-test-" + std::to_string(std::random_device()()));
    } while (!std::filesystem::create_directory(root_));
  }
  scratch_folder(const scratch_folder&) = delete;
  scratch_folder& operator=(const scratch_folder&) = delete;

  ~scratch_folder() {
    std::error_code ignored;
    std::filesystem::remove_all(root_, ignored);
  }

  [[nodiscard]] std::string path(std::string_view name) const { return (root_ / name).string(); }

  /// Writes exactly these bytes, and gives the file's path.
  std::string write(std::string_view name, std::string_view bytes) {
    std::ofstream(root_ / name, std::ios::binary) << bytes;
    return path(name);
  }

  [[nodiscard]] std::string read(std::string_view name) const {
    std::ostringstream bytes;
    bytes << std::ifstream(root_ / name, std::ios::binary).rdbuf();
    return bytes.str();
  }

  [[nodiscard]] std::ptrdiff_t file_count() const {
    return std::distance(std::filesystem::directory_iterator(root_), {});
  }

 private:
  std::filesystem::path root_;
};

}  // namespace ergatic::testing
