#pragma once

/// @file
/// A reliability block diagram in Graphviz's DOT language, and as rows of text.

#include <array>
#include <cstddef>
#include <ergatic/io/detail/text/escape.hpp>
#include <ergatic/systems/design.hpp>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace ergatic::detail::html {

class block_picture {
 public:
  explicit block_picture(const system_design<>& design) {
    std::vector<ergatic::block> all;
    for (const component<>& one : design.components) {
      counts_[one.name] = one.count;
      all.emplace_back(one.name);
    }
    for (const named_block& one : design.blocks) counts_[one.name] = 1;
    const bool is_given =
        design.structure.kind() == block_kind::component || !design.structure.blocks().empty();
    add_diagram("the system", is_given ? design.structure : series(all), "shape=point, width=0.1");
    for (const named_block& one : design.blocks) {
      add_diagram(one.name, one.structure,
                  message("shape=plaintext, style=\"\", label=",
                          dot_string(shorten(one.name, longest_label) + " =")));
    }
  }

  /// The number of nodes.
  [[nodiscard]] std::size_t size() const { return nodes_; }

  /// Of each gate: its name, how many inputs it needs, and those.
  [[nodiscard]] const std::vector<std::array<std::string, 3>>& rows() const { return rows_; }

  [[nodiscard]] std::string dot() const {
    return R"(digraph blocks {
  graph [rankdir=LR, nodesep=0.25, ranksep=0.18, pad=0.15];
  node [shape=box, style=filled, color="#0072b2", fillcolor="#e3f0f8", fontname="Helvetica", fontsize=12];
  edge [color="#555555", arrowhead=none, tailport=e, headport=w];
)" + body_ +
           "}\n";
  }

 private:
  /// More identical units than this are drawn as one stack.
  static constexpr int most_apart = 4;
  static constexpr std::size_t longest_label = 40;  // characters

  std::string add_node(std::string_view attributes) {
    std::string id = message('n', nodes_++);
    put(body_, "  ", id, " [", attributes, "];\n");
    return id;
  }

  void add_box(const std::string& label, bool is_stack, const std::string& from,
               const std::string& to) {
    const std::string box = add_node(message("label=", dot_string(shorten(label, longest_label)),
                                             is_stack ? ", shape=box3d" : ""));
    put(body_, "  ", from, " -> ", box, " -> ", to, ";\n");
  }

  /// A named block is drawn once, as a diagram of its own, and is a box wherever it is used.
  void add_diagram(const std::string& name, const ergatic::block& structure,
                   std::string_view start) {
    const std::size_t row = rows_.size();
    const std::string from = add_node(start);
    add_gate(structure.kind() == block_kind::component ? series({structure}) : structure, from,
             add_node("shape=point, width=0.1"));
    rows_[row][0] = name;
  }

  /// Draws a gate between two nodes, and gives its name.
  std::string add_gate(const ergatic::block& gate, std::string from, std::string to) {
    const std::size_t row = rows_.size();
    rows_.push_back({message("block ", row)});
    const auto count_of = [&](const ergatic::block& input) {
      return input.kind() == block_kind::component ? counts_.at(input.name()) : 1;
    };
    const bool is_series = gate.kind() == block_kind::series;
    double width = 0;
    bool has_stack = false;
    for (const ergatic::block& input : gate.blocks()) {
      width += count_of(input);
      has_stack = has_stack || count_of(input) > most_apart;
    }
    const int needed = gate.kind() == block_kind::at_least ? gate.needed() : 1;
    rows_[row][1] =
        is_series ? "all work" : message("at least ", needed, needed == 1 ? " works" : " work");
    if (!is_series && (needed > 1 || has_stack)) {
      const std::string vote =
          add_node(message("shape=circle, fillcolor=white, margin=0.03, fontsize=10, label=\"",
                           needed, " of ", width, '"'));
      put(body_, "  ", vote, " -> ", std::exchange(to, vote), ";\n");
    }
    std::string members;
    for (const ergatic::block& input : gate.blocks()) {
      const bool goes_on = is_series && &input != &gate.blocks().back();
      const std::string next = goes_on ? add_node("shape=point, width=0.05") : to;
      const int count = count_of(input);
      std::string name = count == 1 ? input.name() : message(count, " × ", input.name());
      if (input.kind() != block_kind::component) {
        name = add_gate(input, from, next);
      } else if (is_series || count > most_apart) {
        add_box(name, count > 1, from, next);
      } else {
        for (int k = 0; k < count; ++k) add_box(input.name(), false, from, next);
      }
      put(members, members.empty() ? "" : ", ", name);
      if (goes_on) from = next;
    }
    rows_[row][2] = members;
    return rows_[row][0];
  }

  std::unordered_map<std::string, int> counts_;
  std::vector<std::array<std::string, 3>> rows_;
  std::string body_;
  std::size_t nodes_ = 0;
};

}  // namespace ergatic::detail::html
