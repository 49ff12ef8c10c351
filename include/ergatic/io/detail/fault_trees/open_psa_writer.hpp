#pragma once

/// @file
/// Writes Open-PSA within what SCRAM accepts: plain names, no gate that lists an input twice, and
/// no connective with too few inputs.

#include <algorithm>
#include <array>
#include <cstddef>
#include <ergatic/io/detail/fault_trees/open_psa_documents.hpp>
#include <set>
#include <sstream>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

namespace ergatic::detail::open_psa {

inline std::string text_of(const pugi::xml_document& document) {
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

inline void add_float(pugi::xml_node parent, double value) {
  parent.append_child("float").append_attribute("value") = message(value).c_str();
}

/// The files of a model as one, with each parameter that has been redefined at its new value.
inline std::string merged_text(const tree_file& tree, const parameter_table& table) {
  const parameter_scope<double> scope(table, {});
  pugi::xml_document merged;
  pugi::xml_node root = merged.append_child("opsa-mef");
  for (std::size_t file = 0; file < tree.sources.size(); ++file) {
    source parsed(tree.sources[file], tree.file);
    for (std::size_t i = 0; i < table.names().size(); ++i) {
      const file_expression& now = table.definition(i);
      if (tree.parameter_places[i].first != file || !now.is_set()) continue;
      const pugi::xml_node old = parsed.document.find_node([&](pugi::xml_node one) {
        return one.type() == pugi::node_element &&
               one.offset_debug() == tree.parameter_places[i].second;
      });
      old.parent().insert_child_before("float", old).append_attribute("value") =
          message(scope.value(now)).c_str();
      old.parent().remove_child(old);
    }
    const element old{parsed.document.document_element(), &parsed};
    if (file == 0) {
      merged.remove_child(root);
      root = merged.append_copy(old.xml);
      continue;
    }
    for (const element& child : old.children()) root.append_copy(child.xml);
  }
  return text_of(merged);
}

class tree_writer {
 public:
  /// @throws invalid_argument for what the format cannot hold.
  static std::string text(const tree_design<double>& given) {
    // The format's groups divide a probability, so those that divide a rate become plain events.
    std::unordered_set<std::string> fixed;
    for (const basic_event<double>& event : given.events) {
      if (event.unit.probability) fixed.insert(event.unit.name);
    }
    tree_design<double> design = given;
    std::vector<common_cause_events<double>> groups;
    std::erase_if(design.common_causes, [&](const common_cause_events<double>& group) {
      const bool stays = group.divides_probability || fixed.contains(group.events.front());
      if (stays) groups.push_back(group);
      return stays;
    });
    return tree_writer(trees::without_common_causes(std::move(design))).write(groups);
  }

 private:
  explicit tree_writer(tree_design<double> design)
      : design_(std::move(design)), root_(document_.append_child("opsa-mef")) {
    for (const basic_event<double>& event : design_.events) declare(event.unit.name, "basic-event");
    for (const house_event& house : design_.house_events) declare(house.name, "house-event");
    for (const tree_gate<double>& gate : design_.gates) declare(gate.name, "gate");
  }

  std::string write(const std::vector<common_cause_events<double>>& groups) {
    tree_ = root_.append_child("define-fault-tree");
    tree_.append_attribute("name") = names_.at(design_.top).first.c_str();
    if (names_.at(design_.top).second != "gate") add_reference(add_gate(fresh("top")), design_.top);
    for (const tree_gate<double>& gate : design_.gates)
      add_formula(define(tree_, "define-gate", gate.name), gate);
    std::unordered_map<std::string, const component<double>*> units;
    for (const basic_event<double>& event : design_.events) units[event.unit.name] = &event.unit;
    for (const common_cause_events<double>& group : groups) {
      add_group(group, *units.at(group.events.front()));
      for (const std::string& member : group.events) units.erase(member);
    }
    const pugi::xml_node data = root_.append_child("model-data");
    for (const basic_event<double>& event : design_.events) {
      if (units.contains(event.unit.name))
        add_law(define(data, "define-basic-event", event.unit.name), event.unit);
    }
    for (const house_event& house : design_.house_events)
      define(data, "define-house-event", house.name)
          .append_child("constant")
          .append_attribute("value") = house.holds;
    return text_of(document_);
  }

  /// A name of ASCII letters, digits, '_' and single inner '-' that is not yet taken.
  std::string fresh(const std::string& wanted) {
    std::string name = is_letter(wanted.front()) ? "" : "_";
    for (const char c : wanted) {
      const bool stays = is_letter(c) || is_digit(c) || (c == '-' && name.back() != '-');
      if (!is_continuation(c)) name += stays ? c : '_';
    }
    if (name.back() == '-') name.back() = '_';
    std::string numbered = name;
    for (int k = 2; !taken_.insert(numbered).second; ++k) numbered = message(name, '_', k);
    return numbered;
  }

  void declare(const std::string& name, std::string tag) {
    names_[name] = {fresh(name), std::move(tag)};
  }

  /// A name that had to change is kept as the label.
  pugi::xml_node define(pugi::xml_node parent, const char* tag, const std::string& name) {
    pugi::xml_node made = parent.append_child(tag);
    made.append_attribute("name") = names_.at(name).first.c_str();
    if (names_.at(name).first != name) made.append_child("label").text() = printable(name).c_str();
    return made;
  }

  pugi::xml_node add_gate(const std::string& name) {
    pugi::xml_node made = tree_.append_child("define-gate");
    made.append_attribute("name") = name.c_str();
    return made;
  }

  void add_reference(pugi::xml_node parent, const std::string& name) {
    parent.append_child(names_.at(name).second.c_str()).append_attribute("name") =
        names_.at(name).first.c_str();
  }

  void add_formula(pugi::xml_node parent, const tree_gate<double>& gate) {
    if (gate.kind > gate_kind::exclusive_or)
      fail<invalid_argument>("Open-PSA has no dynamic gates, and '", gate.name, "' is one");
    const std::size_t count = gate.inputs.size();
    const bool is_vote = gate.kind == gate_kind::at_least;
    if (gate.kind == gate_kind::negation) {
      parent = parent.append_child("not");
    } else if (is_vote && gate.needed > 1 && gate.needed < std::ssize(gate.inputs)) {
      parent = parent.append_child("atleast");
      parent.append_attribute("min") = gate.needed;
    } else if (count > 1 && gate.kind != gate_kind::exclusive_or) {
      parent = parent.append_child(
          gate.kind == gate_kind::all || (is_vote && gate.needed > 1) ? "and" : "or");
    }
    std::set<std::string> listed;
    for (std::size_t k = 0; k < count; ++k) {
      const bool nests = gate.kind == gate_kind::exclusive_or && k + 1 < count;
      if (nests && k > 0) parent = through_gate(parent, gate.name);
      if (nests) parent = parent.append_child("xor");
      add_reference(
          listed.insert(gate.inputs[k]).second ? parent : through_gate(parent, gate.inputs[k]),
          gate.inputs[k]);
    }
  }

  /// Lists a new gate in `parent`, and gives its empty definition.
  pugi::xml_node through_gate(pugi::xml_node parent, const std::string& like) {
    const std::string name = fresh(like);
    parent.append_child("gate").append_attribute("name") = name.c_str();
    return add_gate(name);
  }

  static void add_law(pugi::xml_node parent, const component<double>& unit) {
    const auto& test = unit.proof_test;
    const bool plain_test = !test || (test->coverage == 1 && test->diagnostic_coverage == 0 &&
                                      unit.other_tests.empty() && !unit.mrt);
    if (unit.model || systems::has_law(unit) || unit.count != 1 || !plain_test) {
      fail<invalid_argument>("Open-PSA cannot hold '", unit.name, "', which has ",
                             unit.model               ? "a model"
                             : systems::has_law(unit) ? "a life or a repair_time"
                             : plain_test             ? "a count"
                                                      : "more than one plain proof test");
    }
    if (unit.probability) return add_float(parent, *unit.probability);
    const bool is_repaired = unit.repair_rate > 0;
    pugi::xml_node law = parent.append_child(test          ? "periodic-test"
                                             : is_repaired ? "GLM"
                                                           : "exponential");
    if (is_repaired && !test) add_float(law, 0);
    add_float(law, unit.failure_rate);
    if (is_repaired) add_float(law, unit.repair_rate);
    if (test) add_float(law, test->interval);
    if (test) add_float(law, test->offset);
    law.append_child("system-mission-time");
  }

  void add_group(const common_cause_events<double>& group, const component<double>& unit) {
    constexpr std::array models{"beta-factor", "MGL", "alpha-factor", "phi-factor"};
    pugi::xml_node made = root_.append_child("define-CCF-group");
    made.append_attribute("name") = fresh(group.events.front() + "-group").c_str();
    made.append_attribute("model") = models.at(static_cast<std::size_t>(group.model));
    const pugi::xml_node members = made.append_child("members");
    for (const std::string& name : group.events) add_reference(members, name);
    add_law(made.append_child("distribution"), unit);
    pugi::xml_node factors = made.append_child("factors");
    std::size_t level = group.model == common_cause_model::beta_factor ? group.events.size()
                        : group.model == common_cause_model::multiple_greek_letters ? 2
                                                                                    : 1;
    for (const double value : group.factors) {
      pugi::xml_node factor = factors.append_child("factor");
      factor.append_attribute("level") = message(level++).c_str();
      add_float(factor, value);
    }
  }

  tree_design<double> design_;
  pugi::xml_document document_;
  pugi::xml_node root_;
  pugi::xml_node tree_;
  /// For each name, the one that is written and the tag of a reference.
  std::unordered_map<std::string, std::pair<std::string, std::string>> names_;
  std::unordered_set<std::string> taken_;
};

}  // namespace ergatic::detail::open_psa
