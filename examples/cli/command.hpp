#pragma once

/// What a command of the program is made of. Only `program.cpp` knows how options are parsed.

#include <cstdint>
#include <ergatic/io/file_error.hpp>
#include <ergatic/io/text.hpp>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::cli {

/// Ends the command for bad input or usage, with the parts as its message.
template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  throw invalid_argument(text::concat(parts...));
}

/// The same for a fault of a file.
template <class... Parts>
[[noreturn]] void refuse_file(const std::string& file, const Parts&... parts) {
  throw file_error({.file = file}, text::concat(parts...));
}

enum class option_use : std::uint8_t { optional, required, repeated };

struct option {
  /// "--at" or "-o,--output"; a name without a dash, such as "MODEL", is given by its position.
  std::string name{};
  /// What the help calls its value. Without one, an option with a dash is a flag.
  std::string value{};
  std::string help{};
  option_use use = option_use::optional;
};

/// Where the program writes.
struct console {
  std::ostream& out;         ///< Results.
  std::ostream& messages;    ///< Notes, faults and progress.
  bool is_terminal = false;  ///< Whether a person is watching the messages.
};

/// What the user gave, by each option's last name. A bad value throws `invalid_argument`.
class arguments {
 public:
  using values = std::map<std::string, std::vector<std::string>, std::less<>>;

  /// `user` is where the one who gave them is told about them.
  explicit arguments(values given, const console* user = nullptr)
      : given_(std::move(given)), user_(user) {}

  /// Null if there is nobody to tell.
  [[nodiscard]] const console* user() const { return user_; }

  /// The same, with nobody to tell.
  [[nodiscard]] arguments unwatched() const { return arguments(given_); }

  /// Tells the user something about what was given, such as what a file's reader assumed.
  void note(std::string_view sentence) const {
    if (user_ != nullptr) user_->messages << text::one_line(sentence) << '\n';
  }

  [[nodiscard]] bool has(std::string_view name) const { return given_.contains(name); }
  /// The value; empty if there is none.
  [[nodiscard]] std::string text(std::string_view name) const;
  /// Every value of a repeated option.
  [[nodiscard]] std::vector<std::string> texts(std::string_view name) const;
  /// A finite number, which may be written as an expression such as `24*365`.
  [[nodiscard]] std::optional<double> number(std::string_view name) const;
  /// A whole number from `least` to `most`.
  [[nodiscard]] std::optional<int> count(std::string_view name, int least, int most) const;
  /// Numbers and ranges `FIRST:STEP:LAST`, between commas.
  [[nodiscard]] std::vector<double> numbers(std::string_view name) const;

 private:
  values given_;
  const console* user_;
};

/// `run` throws to fail: `convergence_error` gives exit status 1, and any other error 2.
struct command {
  std::string name{};
  std::string summary{};   ///< One line.
  std::string examples{};  ///< The end of its help.
  std::vector<option> options{};
  std::function<void(const arguments&, const console&)> run{};
};

/// A file's ending in lower case, such as ".json".
inline std::string ending_of(const std::filesystem::path& path) {
  return text::lower_case(path.extension().string());
}

}  // namespace ergatic::cli
