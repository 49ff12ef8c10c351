#pragma once

/// @file
/// The logic of a fault tree without its numbers: checked, and with indices in place of names.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/fault_trees/tree_design.hpp>
#include <ergatic/systems/detail/structure/layout.hpp>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::trees {

enum class element_kind : std::uint8_t {
  event,
  threshold,  ///< Fails once `needed` inputs have. Without inputs it is a constant.
  negation,
  parity,
  priority_and,
  priority_or,
  spare,
  sequence,
  mutex,
  link,  ///< Passes the failure of its input on to its `target`; without an input, at the start.
};

struct element {
  std::string name{};
  element_kind kind = element_kind::event;
  std::vector<node> inputs{};
  std::size_t needed = 0;
  node target = no_node;
  /// An event's place among the events. For a link, the event whose fixed probability is the
  /// link's own; none if the link is certain.
  node event = no_node;
  node copies = 1;  ///< The units of an event.

  [[nodiscard]] bool restricts() const {
    return kind == element_kind::sequence || kind == element_kind::mutex;
  }
  [[nodiscard]] bool is_dynamic() const {
    return kind >= element_kind::priority_and && kind != element_kind::link;
  }
};

/// Each element comes after its inputs.
struct tree_logic {
  std::vector<element> elements{};
  node top = no_node;

  [[nodiscard]] node size() const { return static_cast<node>(elements.size()); }
  const element& operator[](node i) const { return elements[i]; }
};

/// A gate of a design without its number. `coin` is the event that stands for the probability of
/// a dependency, if that is not 1.
struct gate_outline {
  const std::string* name;
  gate_kind kind;
  const std::vector<std::string>* inputs;
  int needed;
  node coin;
};

/// Takes the definitions in any order, and then links them.
class logic_maker {
 public:
  void add_event(const std::string& name, int count) {
    define(name, {.name = name, .event = events_++, .copies = static_cast<node>(count)});
  }

  void add_constant(const std::string& name, bool holds) {
    define(name, {.name = name, .kind = element_kind::threshold, .needed = holds ? 0U : 1U});
  }

  void add_gate(const gate_outline& gate) {
    if (gate.name->empty()) fail<invalid_model>("a gate needs a name");
    if (gate.inputs->empty()) fail<invalid_model>("the gate '", *gate.name, "' has no inputs");
    // A dependency's own probability has its name, and is already defined as an event.
    const node place = gate.coin == no_node ? define(*gate.name, {}) : index_.at(*gate.name);
    definitions_[place].gate = static_cast<node>(gates_.size());
    gates_.push_back(gate);
  }

  tree_logic make(const std::string& top) && {
    if (!index_.contains(top)) fail<invalid_model>("the top event '", top, "' is not defined");
    made_.top = input_named(top, "the top event");
    for (node i = 0; i < definitions_.size(); ++i) place_of(i);
    for (const gate_outline& gate : gates_) {
      if (gate.kind == gate_kind::dependency) add_links(gate);
    }
    return std::move(made_);
  }

 private:
  struct definition {
    element leaf;
    node gate = no_node;
    node place = no_node;
    int depth = 0;
    bool is_open = false;
  };

  node define(const std::string& name, element leaf) {
    if (!index_.emplace(name, static_cast<node>(definitions_.size())).second)
      fail<invalid_model>("the name '", name, "' is defined twice");
    definitions_.push_back({std::move(leaf)});
    return static_cast<node>(definitions_.size() - 1);
  }

  node add(element made) {
    made_.elements.push_back(std::move(made));
    return made_.size() - 1;
  }

  node input_named(const std::string& name, std::string_view user) {
    const auto found = index_.find(name);
    if (found == index_.end())
      fail<invalid_model>(user, " lists '", name, "', which is not defined");
    const node gate = definitions_[found->second].gate;
    if (gate != no_node && gates_[gate].kind >= gate_kind::dependency)
      fail<invalid_model>("'", name, "' has no output, so it cannot be used by ", user);
    return place_of(found->second);
  }

  node place_of(node i) {
    definition& one = definitions_[i];
    if (one.place != no_node) return one.place;
    if (one.gate == no_node || gates_[one.gate].coin != no_node) return one.place = add(one.leaf);
    const gate_outline& gate = gates_[one.gate];
    if (gate.kind == gate_kind::dependency) return no_node;
    if (one.is_open) refuse_circle(*gate.name);
    one.is_open = true;
    path_.push_back(gate.name);
    if (std::ssize(path_) > systems::max_structure_depth) refuse_depth();
    element made{.name = *gate.name};
    const std::string user = "the gate '" + *gate.name + "'";
    for (const std::string& name : *gate.inputs) {
      made.inputs.push_back(input_named(name, user));
      one.depth = std::max(one.depth, definitions_[index_.at(name)].depth + 1);
    }
    if (one.depth > systems::max_structure_depth) refuse_depth();
    path_.pop_back();
    complete(made, gate);
    return one.place = add(std::move(made));
  }

  void complete(element& made, const gate_outline& gate) const {
    std::size_t width = 0;
    for (const node i : made.inputs) width += made_[i].copies;
    made.kind = kind_of(gate.kind);
    made.needed = gate.kind == gate_kind::all ? width : 1;
    if (gate.kind == gate_kind::at_least) {
      made.needed = static_cast<std::size_t>(gate.needed);
      if (gate.needed < 1 || made.needed > width) {
        fail<invalid_model>("the gate '", made.name, "' can need from 1 to its ", width,
                            " inputs, but needs ", gate.needed);
      }
    }
    if (made.kind == element_kind::threshold) return;
    if (width != made.inputs.size()) {
      fail<invalid_model>("the gate '", made.name, "' lists an event with a count, which only an ",
                          "and, or or at-least gate can; put one of those between");
    }
    if (made.kind == element_kind::negation && width != 1)
      fail<invalid_model>("the not gate '", made.name, "' takes one input, but has ", width);
  }

  static element_kind kind_of(gate_kind kind) {
    switch (kind) {
      case gate_kind::negation: return element_kind::negation;
      case gate_kind::exclusive_or: return element_kind::parity;
      case gate_kind::priority_and: return element_kind::priority_and;
      case gate_kind::priority_or: return element_kind::priority_or;
      case gate_kind::spare: return element_kind::spare;
      case gate_kind::sequence: return element_kind::sequence;
      case gate_kind::mutex: return element_kind::mutex;
      default: return element_kind::threshold;
    }
  }

  /// With a probability, the trigger may fail one event, which then fails all the others.
  void add_links(const gate_outline& gate) {
    const std::string user = "the dependency '" + *gate.name + "'";
    const std::vector<std::string>& names = *gate.inputs;
    if (names.size() < 2) fail<invalid_model>(user, " needs a trigger and an event that it fails");
    node trigger = input_named(names.front(), user);
    if (made_[trigger].copies > 1)
      fail<invalid_model>(user, " is triggered by an event with a count; put a gate between");
    if (gate.coin != no_node) {
      const node coin = place_of(index_.at(*gate.name));
      add({*gate.name, element_kind::link, {trigger}, 1, coin, gate.coin});
      trigger = coin;
    }
    for (std::size_t k = 1; k < names.size(); ++k) {
      const node target = input_named(names[k], user);
      if (made_[target].kind != element_kind::event || made_[target].copies > 1) {
        fail<invalid_model>(user, " can fail only single basic events, and '", names[k],
                            "' is not one");
      }
      add({*gate.name, element_kind::link, {trigger}, 1, target});
    }
  }

  [[noreturn]] void refuse_circle(const std::string& start) const {
    std::string circle;
    for (const std::string* name : path_) {
      if (*name == start || !circle.empty()) circle += *name + " -> ";
    }
    fail<invalid_model>("the gates form a circle: ", circle, start);
  }

  [[noreturn]] static void refuse_depth() {
    fail<invalid_model>("gates nest more than the limit of ", systems::max_structure_depth,
                        " deep");
  }

  std::vector<definition> definitions_;
  std::vector<gate_outline> gates_;
  std::unordered_map<std::string, node> index_;
  std::vector<const std::string*> path_;
  node events_ = 0;
  tree_logic made_;
};

}  // namespace ergatic::detail::trees
