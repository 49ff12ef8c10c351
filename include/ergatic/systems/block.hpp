#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <ergatic/core/detail/message.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic {

/// What a block is. Only the system of a fault tree has a `negation`, which works while its one
/// entry does not.
enum class block_kind : std::uint8_t { component, series, parallel, at_least, negation };

/// A reliability block diagram: the name of a component or of a `named_block`, or what `series`,
/// `parallel` or `at_least` returns. A name may appear more than once. That of a counted component
/// stands for all its units.
class block {
 public:
  /// Blocks nest at most this deep.
  static constexpr int max_depth = 1000;

  /// The empty diagram, which stands for all components in series.
  block() = default;

  /// One component, or a named block.
  template <std::convertible_to<std::string_view> Name>
  block(const Name& name) : kind_(block_kind::component), name_(std::string_view(name)) {}

  /// @cond
  block(block_kind kind, int needed, std::vector<block> blocks)
      : kind_(kind), needed_(needed), blocks_(std::move(blocks)) {
    if (blocks_.empty()) {
      detail::fail<invalid_model>("a series, parallel or at_least block needs at least one entry");
    }
    for (const block& inner : blocks_) depth_ = std::max(depth_, inner.depth_ + 1);
    if (depth_ > max_depth)
      detail::fail<invalid_model>("blocks nest more than ", max_depth, " deep");
  }
  /// @endcond

  /// What this block is.
  [[nodiscard]] block_kind kind() const { return kind_; }
  /// The component's name, if it is a component.
  [[nodiscard]] const std::string& name() const { return name_; }
  /// How many must work, if it is `at_least`.
  [[nodiscard]] int needed() const { return needed_; }
  /// The blocks inside.
  [[nodiscard]] const std::vector<block>& blocks() const { return blocks_; }

 private:
  block_kind kind_ = block_kind::series;
  int needed_ = 0;
  int depth_ = 0;
  std::string name_;
  std::vector<block> blocks_;
};

/// A structure with a name, which other blocks then list as they would a component's.
struct named_block {
  std::string name{};  ///< No component has the same.
  block structure{};   ///< It may list other named blocks.
};

/// Works while all of `blocks` do. @throws invalid_model if there are none.
inline block series(std::vector<block> blocks) {
  return {block_kind::series, 0, std::move(blocks)};
}

/// Works while any of `blocks` does. @throws invalid_model if there are none.
inline block parallel(std::vector<block> blocks) {
  return {block_kind::parallel, 0, std::move(blocks)};
}

/// Works while `needed` or more of `blocks` do. @throws invalid_model if there are none.
inline block at_least(int needed, std::vector<block> blocks) {
  return {block_kind::at_least, needed, std::move(blocks)};
}

}  // namespace ergatic
