#pragma once

/// @file
/// The error that names a place in a file.

#include <cstddef>
#include <ergatic/core/detail/message.hpp>
#include <memory>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace ergatic {

/// Where in a file something stands.
struct file_place {
  std::string file{};      ///< The file's name, as it was given.
  std::size_t line = 0;    ///< From 1; 0 for the file as a whole.
  std::size_t column = 0;  ///< From 1, in characters; 0 for the line as a whole.
  std::string item{};      ///< What stands there, such as `transitions[2].rate`; may be empty.
};

/// A file cannot be read or written, or its content is at fault.
/// The message reads `file:line:column: item: cause`, without the parts that do not apply.
class file_error : public invalid_argument {
 public:
  file_error(file_place place, std::string cause)
      : invalid_argument(word(place, cause)),
        parts_(std::make_shared<const parts>(parts{std::move(place), std::move(cause)})) {}

  /// Where the fault is.
  [[nodiscard]] const file_place& place() const { return parts_->place; }
  /// What is wrong there.
  [[nodiscard]] const std::string& cause() const { return parts_->cause; }

 private:
  struct parts {
    file_place place;
    std::string cause;
  };

  static std::string word(const file_place& place, std::string_view cause) {
    std::string text = place.file;
    if (place.line != 0) text += detail::message(':', place.line);
    if (place.line != 0 && place.column != 0) text += detail::message(':', place.column);
    if (!place.item.empty()) text += (text.empty() ? "" : ": ") + place.item;
    return detail::message(text, text.empty() ? "" : ": ", cause);
  }

  std::shared_ptr<const parts> parts_;  // shared, so that copying the exception cannot throw
};

namespace detail {

/// Throws a `file_error` whose cause is the joined parts.
template <message_part... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void fail_at(const file_place& place,
                                                    const Parts&... parts) {
  throw file_error(place, message(parts...));
}

/// Calls `action`. What the library refuses there has no line, but it gets the file.
template <class Action>
std::invoke_result_t<const Action&> in_file(const std::string& file, const Action& action) {
  try {
    return action();
  } catch (const file_error&) {
    throw;
  } catch (const invalid_model& fault) {
    fail_at({.file = file}, fault.what());
  } catch (const invalid_argument& fault) {
    fail_at({.file = file}, fault.what());
  }
}

}  // namespace detail
}  // namespace ergatic
