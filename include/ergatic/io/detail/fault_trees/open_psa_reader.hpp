#pragma once

/// @file
/// The fault tree under one gate of an Open-PSA model (Epstein and Rauzy, "Open-PSA Model Exchange
/// Format", version 2.0). Only the events and parameters that it depends on are read.

#include <algorithm>
#include <cstddef>
#include <ergatic/io/detail/fault_trees/open_psa_expressions.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::open_psa {

class tree_reader {
 public:
  /// Without a `gate`, the top event is the one gate that no other lists.
  tree_reader(const model_index& index, const std::string& gate)
      : index_(&index), translator_(index), reached_(index.definitions.size()) {
    tree.file = index.sources.front().file;
    const std::size_t top = gate.empty() ? only_top() : gate_named(gate);
    tree.top = index.definitions[top].name;
    for (reach(top); !waiting_.empty();) {
      const definition& one = index.definitions[waiting_.back()];
      waiting_.pop_back();
      if (one.kind == defined::gate) read_gate(one);
    }
    for (std::size_t i = 0; i < reached_.size(); ++i) {
      if (reached_[i]) read_leaf(i);
    }
    link_numbers();
  }

  tree_file tree;
  parameter_table parameters;
  std::vector<std::string> notes;
  std::vector<uncertain_parameter> uncertain;

 private:
  static bool is_reference(std::string_view tag) {
    return tag == "event" || tag == "gate" || tag == "basic-event" || tag == "house-event";
  }

  [[nodiscard]] std::size_t resolve(const element& reference, const std::string& path) const {
    const std::string_view type = reference.tag() == "event" ? reference.find("type") : "";
    return index_->resolve(reference, is_reference(type) ? type : reference.tag(), path);
  }

  void mark_listed(const element& formula, const std::string& path, std::vector<bool>& listed,
                   std::size_t depth) const {
    if (depth > max_expression_depth) formula.fail("the formula nests too deep");
    if (formula.tag() == "event" || formula.tag() == "gate") listed[resolve(formula, path)] = true;
    for (const element& child : formula.children()) mark_listed(child, path, listed, depth + 1);
  }

  [[nodiscard]] std::size_t only_top() const {
    const std::vector<definition>& all = index_->definitions;
    std::vector<bool> listed(all.size());
    for (const definition& one : all) {
      if (one.kind == defined::gate) mark_listed(one.at, one.path, listed, 0);
    }
    std::vector<std::string_view> tops;
    std::size_t top = all.size();
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (all[i].kind != defined::gate) continue;
      if (!listed[i]) tops.push_back(all[i].name);
      if (!listed[i] || top == all.size()) top = i;
    }
    if (top == all.size()) fail_at({.file = tree.file}, "the model defines no gate");
    if (tops.empty())
      all[top].at.fail("every gate is listed by another, so the gates form a circle");
    if (tops.size() > 1) {
      fail_at({.file = tree.file}, "the model has ", tops.size(),
              " top events, so choose one with --gate NAME", suggestion("", tops, "top events"));
    }
    return top;
  }

  [[nodiscard]] std::size_t gate_named(const std::string& name) const {
    std::vector<std::string_view> gates;
    for (std::size_t i = 0; i < index_->definitions.size(); ++i) {
      const definition& one = index_->definitions[i];
      if (one.kind != defined::gate) continue;
      if (one.name == name || one.path + '.' + one.name == name) return i;
      gates.push_back(one.name);
    }
    fail_at({.file = tree.file}, "unknown gate ", quote(name), suggestion(name, gates, "gates"));
  }

  /// The first member of a common-cause group stands for the group.
  void reach(std::size_t i) {
    const std::size_t group = index_->definitions[i].group;
    if (group != SIZE_MAX) i = index_->groups[group].members.front();
    if (!reached_[i]) waiting_.push_back(i);
    reached_[i] = true;
  }

  void read_gate(const definition& gate) {
    owner_ = &gate;
    unnamed_ = 0;
    std::string whole = read_formula(gate.at.children(1, 1)[0], 0);
    if (unnamed_ > 0 && tree.gates.back().gate.name == whole) {
      tree.gates.back().gate.name = gate.name;
    } else {
      tree.gates.push_back({{gate.name, gate_kind::any, {std::move(whole)}}});
    }
  }

  /// A formula inside another becomes a gate such as "top#1".
  std::string add_gate(gate_kind kind, std::vector<std::string> inputs, int needed = 0) {
    tree.gates.push_back(
        {{message(owner_->name, '#', ++unnamed_), kind, std::move(inputs), needed}});
    return tree.gates.back().gate.name;
  }

  std::string negated(const std::string& name) { return add_gate(gate_kind::negation, {name}); }

  std::string constant(bool holds) {
    std::string name = holds ? "#true" : "#false";
    if (std::none_of(tree.house_events.begin(), tree.house_events.end(),
                     [&](const house_event& known) { return known.name == name; }))
      tree.house_events.push_back({name, holds});
    return name;
  }

  std::string at_least(int needed, const std::vector<std::string>& inputs) {
    if (needed == 0 || needed > std::ssize(inputs)) return constant(needed == 0);
    return add_gate(gate_kind::at_least, inputs, needed);
  }

  /// The name of what holds while the formula does.
  std::string read_formula(const element& formula, std::size_t depth) {
    if (depth > max_expression_depth) formula.fail("the formula nests too deep");
    const std::string_view tag = formula.tag();
    if (tag == "constant") return constant(formula.truth());
    if (is_reference(tag)) {
      const std::size_t i = resolve(formula, owner_->path);
      reach(i);
      return index_->definitions[i].name;
    }
    const std::vector<std::string_view> known{"and", "or",  "not",  "atleast", "cardinality",
                                              "xor", "iff", "nand", "nor",     "imply"};
    if (std::find(known.begin(), known.end(), tag) == known.end())
      formula.fail("unknown formula ", formula.shown(), suggestion(tag, known, "connectives"));
    const std::size_t exactly = tag == "not" ? 1 : tag == "imply" || tag == "iff" ? 2 : 0;
    std::vector<std::string> inputs;
    for (const element& child :
         exactly == 0 ? formula.children(1) : formula.children(exactly, exactly))
      inputs.push_back(read_formula(child, depth + 1));
    if (tag == "not") return negated(inputs[0]);
    if (tag == "imply") return add_gate(gate_kind::any, {negated(inputs[0]), inputs[1]});
    if (tag == "atleast" || tag == "cardinality") {
      const int least = formula.whole("min");
      if (least > std::ssize(inputs))
        formula.fail("min is ", least, ", but ", formula.shown(), " has ", inputs.size(),
                     " inputs");
      if (tag == "atleast") return at_least(least, inputs);
      if (formula.whole("max") < least) formula.fail("max is less than min");
      return add_gate(gate_kind::all, {at_least(least, inputs),
                                       negated(at_least(formula.whole("max") + 1, inputs))});
    }
    const gate_kind kind = tag.ends_with("and")           ? gate_kind::all
                           : tag == "xor" || tag == "iff" ? gate_kind::exclusive_or
                                                          : gate_kind::any;
    const std::string plain = add_gate(kind, std::move(inputs));
    return tag.starts_with('n') || tag == "iff" ? negated(plain) : plain;
  }

  void read_leaf(std::size_t i) {
    const definition& one = index_->definitions[i];
    if (one.kind == defined::house_event) {
      const std::vector<element> value = one.at.children(0, 1);
      tree.house_events.push_back({one.name, !value.empty() && value[0].truth()});
    } else if (one.group != SIZE_MAX) {
      read_group(index_->groups[one.group]);
    } else if (one.kind == defined::basic_event) {
      const std::vector<element> value = one.at.children(0, 1);
      if (value.empty()) one.at.fail("the basic event ", quote(one.name), " has no probability");
      read_event(one.name, {value[0], &one.path});
    }
  }

  /// A built-in law over the mission time is a process, with a reliability and an intensity.
  void read_event(const std::string& name, const scoped_element& given) {
    const auto [whole, path] = translator_.behind_parameters(given);
    const std::string_view tag = whole.tag();
    const std::vector<element> parts = whole.children();
    event_law law = event_law::probability;
    if (tag == "exponential" && parts.size() == 2) law = event_law::exponential;
    if (tag == "GLM" && parts.size() == 4) law = event_law::repairable;
    if (tag == "Weibull" && parts.size() == 4) law = event_law::weibull;
    if (tag == "periodic-test" && (parts.size() == 4 || parts.size() == 5))
      law = event_law::periodic_test;
    std::vector<json_node>& arguments = event_numbers_.emplace_back();
    const element time = law == event_law::probability
                             ? whole
                             : translator_.behind_parameters({parts.back(), path}).at;
    if (law != event_law::probability && time.tag().ends_with("mission-time")) {
      translator_.note_unit(time);
      for (std::size_t k = 0; k + 1 < parts.size(); ++k)
        arguments.push_back(translator_.translated({parts[k], path}, name));
    } else {
      law = event_law::probability;
      arguments.push_back(translator_.translated(given, name));
    }
    tree.events.push_back({name, law, {}});
  }

  void read_group(const model_index::group& group) {
    const std::vector<std::string_view> models{"beta-factor", "MGL", "alpha-factor", "phi-factor"};
    const std::string_view name = group.at.at("model");
    const auto model = std::find(models.begin(), models.end(), name);
    if (model == models.end())
      group.at.fail("unknown model ", quote(name), suggestion(name, models, "models"));
    file_common_cause made{{}, static_cast<common_cause_model>(model - models.begin())};
    for (const std::size_t i : group.members) made.members.push_back(index_->definitions[i].name);
    const std::string* path = &index_->definitions[group.members.front()].path;
    const std::vector<element> parts = group.at.children(3);
    if (parts[0].tag() != "members" || parts[1].tag() != "distribution")
      group.at.fail(group.at.shown(), " holds <members>, <distribution> and then its factors");
    read_event(made.members.front(), {parts[1].children(1, 1)[0], path});
    std::vector<element> factors(parts.begin() + 2, parts.end());
    if (factors.size() == 1 && factors[0].tag() == "factors") factors = parts[2].children(1);
    const auto level_of = [](const element& factor) { return factor.whole("level"); };
    const auto has_level = [](const element& factor) { return !factor.find("level").empty(); };
    if (std::all_of(factors.begin(), factors.end(), has_level)) {
      std::stable_sort(factors.begin(), factors.end(), [&](const element& a, const element& b) {
        return level_of(a) < level_of(b);
      });
    }
    std::ptrdiff_t level = name == "beta-factor" ? std::ssize(made.members) : name == "MGL" ? 2 : 1;
    std::vector<json_node>& numbers = factor_numbers_.emplace_back();
    for (const element& factor : factors) {
      if (factor.tag() != "factor") factor.fail("expected <factor>, but found ", factor.shown());
      if (has_level(factor) && level_of(factor) != level)
        factor.fail("expected the factor of level ", level, ", but found level ", level_of(factor));
      ++level;
      numbers.push_back(
          translator_.translated({factor.children(1, 1)[0], path}, group.at.at("name")));
    }
    tree.common_causes.push_back(std::move(made));
  }

  /// Expressions can be linked only when all the parameters are known.
  void link_numbers() {
    std::vector<json_node> definitions;
    for (const auto& [at, value] : translator_.parameters()) {
      definitions.push_back(value);
      std::size_t file = 0;
      while (&index_->sources[file] != at.origin) ++file;
      tree.parameter_places.emplace_back(file, at.xml.offset_debug());
    }
    parameters = parameter_table(definitions);
    for (std::size_t i = 0; i < tree.events.size(); ++i) {
      for (const json_node& one : event_numbers_[i])
        tree.events[i].arguments.push_back(parameters.read(one));
    }
    for (std::size_t i = 0; i < tree.common_causes.size(); ++i) {
      for (const json_node& one : factor_numbers_[i])
        tree.common_causes[i].factors.push_back(parameters.read(one));
    }
    for (const auto& [parameter, form, arguments] : translator_.deviates) {
      uncertain.push_back({std::string(parameter.key()), {form, {}, parameter}});
      for (const json_node& one : arguments)
        uncertain.back().law.arguments.push_back(parameters.read(one));
    }
    if (!uncertain.empty())
      notes.emplace_back("Each random deviate is taken at its mean, except for the uncertainty.");
    for (const std::string& unit : translator_.other_units)
      notes.push_back("Numbers in the unit " + quote(unit) +
                      " are used as they stand, not converted.");
  }

  const model_index* index_;
  expression_translator translator_;
  std::vector<bool> reached_;  ///< By definition.
  std::vector<std::size_t> waiting_;
  const definition* owner_ = nullptr;  ///< The gate that is being read.
  int unnamed_ = 0;
  std::vector<std::vector<json_node>> event_numbers_;
  std::vector<std::vector<json_node>> factor_numbers_;
};

}  // namespace ergatic::detail::open_psa
