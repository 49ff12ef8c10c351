#pragma once

#include <algorithm>
#include <ergatic/core/detail/message.hpp>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic {

/// The numbers that a model is made from, by name and in the order given: an immutable value.
template <scalar T = double>
class named_parameters {
 public:
  using scalar_type = T;
  using entry = std::pair<std::string, T>;

  /// None.
  named_parameters() = default;

  /// Such as `{{"lambda", 1e-4}, {"mu", 0.5}}`.
  named_parameters(std::initializer_list<entry> entries)
      : named_parameters(std::vector<entry>(entries)) {}

  /// @throws invalid_argument for a duplicate name or a value that is not finite.
  explicit named_parameters(std::vector<entry> entries) : entries_(std::move(entries)) {
    for (std::size_t i = 0; i < entries_.size(); ++i) by_name_.push_back(i);
    std::sort(by_name_.begin(), by_name_.end(),
              [&](std::size_t a, std::size_t b) { return entries_[a].first < entries_[b].first; });
    for (const entry& given : entries_) {
      const auto& [name, value] = given;
      if (find(name) != &given) detail::fail<invalid_argument>("duplicate parameter '", name, "'");
      if (!detail::is_finite(value)) {
        detail::fail<invalid_argument>("parameter '", name, "' must be finite, but is ", value);
      }
    }
  }

  /// The value of a parameter. @throws invalid_argument, listing the known names.
  [[nodiscard]] const T& operator[](std::string_view name) const {
    if (const entry* found = find(name)) return found->second;
    std::string known;
    for (const entry& given : entries_) known += (known.empty() ? "'" : ", '") + given.first + "'";
    detail::fail<invalid_argument>("unknown parameter '", name, "'; there are ",
                                   known.empty() ? "none" : known);
  }

  /// Whether there is a parameter of this name.
  [[nodiscard]] bool contains(std::string_view name) const { return find(name) != nullptr; }

  /// Each name with its value.
  [[nodiscard]] const std::vector<entry>& entries() const { return entries_; }

 private:
  [[nodiscard]] const entry* find(std::string_view name) const {
    const auto found = std::partition_point(
        by_name_.begin(), by_name_.end(), [&](std::size_t i) { return entries_[i].first < name; });
    return found != by_name_.end() && entries_[*found].first == name ? &entries_[*found] : nullptr;
  }

  std::vector<entry> entries_;
  std::vector<std::size_t> by_name_;
};

}  // namespace ergatic
