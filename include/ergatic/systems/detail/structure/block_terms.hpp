#pragma once

/// @file
/// Checks blocks and turns them into terms. A named block becomes one gate, however often it is
/// listed.

#include <cstddef>
#include <ergatic/systems/block.hpp>
#include <ergatic/systems/detail/structure/term.hpp>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

class block_terms {
 public:
  /// `component` gives the term of a name in `components`, and refuses any other.
  block_terms(const ergatic::block& structure, const std::vector<named_block>& blocks,
              const std::unordered_map<std::string, node>& components,
              std::function<term(const std::string&)> component)
      : component_(std::move(component)) {
    for (const named_block& one : blocks) {
      if (one.name.empty()) fail<invalid_model>("a named block has an empty name");
      if (components.contains(one.name) || !named_.emplace(one.name, entry{&one}).second)
        fail<invalid_model>("the name of the block '", one.name, "' is taken");
    }
    count_uses(structure);
    for (const named_block& one : blocks) count_uses(one.structure);
    for (const named_block& one : blocks) of_name(one.name);
  }

  term of(const ergatic::block& given) {
    if (given.kind() == block_kind::component) return of_name(given.name());
    if (given.blocks().empty()) fail<invalid_model>("the structure holds an empty block");
    require_depth(++depth_);
    std::vector<term> inputs;
    for (const ergatic::block& inner : given.blocks()) inputs.push_back(of(inner));
    --depth_;
    if (given.kind() == block_kind::negation) return negation_of(inputs.front());
    if (given.kind() != block_kind::at_least)
      return flat_gate(given.kind() == block_kind::series, inputs);
    const std::size_t width = width_of(inputs);
    const auto needed = static_cast<std::size_t>(given.needed());
    if (given.needed() < 1 || needed > width) {
      fail<invalid_model>("at_least must be from 1 to the ", width,
                          " units and blocks that it lists, but is ", given.needed());
    }
    if (needed == 1 || needed == width) return flat_gate(needed == width, inputs);
    return gate_of(needed, std::move(inputs));
  }

 private:
  struct entry {
    const named_block* given;
    std::size_t uses = 0;
    bool is_open = false;
    std::optional<term> made{};
  };

  static void require_depth(int depth) {
    if (depth > max_structure_depth)
      fail<invalid_model>("blocks nest more than the limit of ", max_structure_depth, " deep");
  }

  void count_uses(const ergatic::block& given) {
    if (const auto found = named_.find(given.name()); found != named_.end()) ++found->second.uses;
    for (const ergatic::block& inner : given.blocks()) count_uses(inner);
  }

  term of_name(const std::string& name) {
    const auto found = named_.find(name);
    if (found == named_.end()) return component_(name);
    entry& one = found->second;
    if (one.made) return *one.made;
    if (one.is_open) fail<invalid_model>("the block '", name, "' holds itself");
    one.is_open = true;
    const bool is_alias = one.given->structure.kind() == block_kind::component;
    term made = of(is_alias ? series({one.given->structure}) : one.given->structure);
    require_depth(made.depth);
    made.is_shared = made.is_shared || one.uses > 1;
    one.made = made;
    return made;
  }

  std::function<term(const std::string&)> component_;
  std::unordered_map<std::string_view, entry> named_;
  int depth_ = 0;
};

}  // namespace ergatic::detail::systems
