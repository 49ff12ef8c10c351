#pragma once

/// @file
/// Which commands of which modules move together: what a `system` block says, or else all modules
/// in parallel, each action joining all those that have it.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/prism_language/syntax.hpp>
#include <ergatic/io/detail/prism_language/term_parser.hpp>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace ergatic::detail::prism_language {

/// For each action of a process, the ways in which it can happen. A way is a list of sets of
/// commands, at most one of each module. The empty name is that of moves without an action. An
/// action without any way is blocked, and still blocks others.
using action_ways = std::map<std::string, std::vector<std::vector<std::uint32_t>>>;

class composer {
 public:
  /// `modules` has an entry for each module of `syntax`, which must outlive it.
  composer(const model_syntax& syntax, std::vector<action_ways> modules)
      : syntax_(syntax), modules_(std::move(modules)), is_used_(modules_.size(), false) {
    for (std::size_t i = 0; i < modules_.size(); ++i) {
      module_index_.emplace(syntax.modules[i].name.text, i);
      for (const auto& entry : modules_[i]) actions_.insert(entry.first);
    }
    std::set<std::string> system_names;
    for (const auto& [name, content] : syntax.systems) {
      if (!system_names.insert(name.text).second) {
        reject(name.place, "there are two system blocks with the same name, or with none");
      }
      add_new_actions(content);
    }
  }

  /// Of the system block without a name, or else of the first. @throws located_fault.
  action_ways compose() {
    if (syntax_.systems.empty()) {
      action_ways all;
      for (std::size_t i = 0; i < modules_.size(); ++i) {
        join(all, modules_[i], {.kind = process_kind::parallel, .name = syntax_.modules[i].name});
      }
      return all;
    }
    const auto* chosen = &syntax_.systems.front();
    for (const auto& system : syntax_.systems) {
      if (system.first.text.empty()) chosen = &system;
    }
    action_ways all = ways_of(chosen->second);
    for (std::size_t i = 0; i < modules_.size(); ++i) {
      if (is_used_[i]) continue;
      reject(chosen->first.place, "the module ", quote(syntax_.modules[i].name.text),
             " is missing from the system block");
    }
    return all;
  }

  /// @throws located_fault unless a module has the action, or the system block gives that name.
  void require_action(const identifier& action) const {
    if (action.text.empty() || actions_.contains(action.text)) return;
    std::set<std::string> named = actions_;
    named.erase("");
    reject(action.place, "unknown action ", quote(action.text),
           suggestion(action.text, named, "actions"));
  }

 private:
  /// The sets of commands that joins may add to the ways in all: they can multiply.
  static constexpr std::size_t max_joined_parts = 10'000'000;

  void add_new_actions(const process& part) {
    for (std::size_t k = 1; part.kind == process_kind::renaming && k < part.actions.size();
         k += 2) {
      actions_.insert(part.actions[k].text);
    }
    for (const process& operand : part.operands) add_new_actions(operand);
  }

  action_ways ways_of(const process& part) {
    const nesting_level level(depth_, packed::max_operation_depth, part.name.place);
    for (const identifier& action : part.actions) require_action(action);
    if (part.kind == process_kind::module_name) return take_module(part.name);
    if (part.kind == process_kind::system_name) {
      for (const auto& system : syntax_.systems) {
        if (system.first.text == part.name.text) return ways_of(system.second);
      }
      reject(part.name.place, "there is no system block ", quote(part.name.text));
    }
    action_ways all = ways_of(part.operands.front());
    for (std::size_t k = 1; k < part.operands.size(); ++k)
      join(all, ways_of(part.operands[k]), part);
    return part.operands.size() == 1 ? relabelled(all, part) : all;
  }

  action_ways take_module(const identifier& name) {
    const auto found = module_index_.find(name.text);
    if (found == module_index_.end()) reject(name.place, "unknown module ", quote(name.text));
    if (is_used_[found->second]) {
      reject(name.place, "the module ", quote(name.text), " is in the system block twice");
    }
    is_used_[found->second] = true;
    return modules_[found->second];
  }

  static action_ways relabelled(const action_ways& inner, const process& how) {
    const bool hides = how.kind == process_kind::hiding;
    std::map<std::string, std::string> new_name;
    for (std::size_t k = 0; k < how.actions.size(); k += hides ? 1 : 2) {
      if (!new_name.emplace(how.actions[k].text, hides ? "" : how.actions[k + 1].text).second) {
        reject(how.actions[k].place, "the action ", quote(how.actions[k].text), " is listed twice");
      }
    }
    action_ways outer;
    for (const auto& [action, ways] : inner) {
      auto& merged = outer[new_name.contains(action) ? new_name[action] : action];
      merged.insert(merged.end(), ways.begin(), ways.end());
    }
    return outer;
  }

  void join(action_ways& left, action_ways right, const process& how) {
    std::set<std::string> shared;
    for (const identifier& action : how.actions) {
      shared.insert(action.text);
      left.try_emplace(action.text);
      right.try_emplace(action.text);
    }
    for (const auto& [action, ways] : right) {
      const bool synchronises = how.kind == process_kind::parallel
                                    ? !action.empty() && left.contains(action)
                                    : shared.contains(action);
      auto& joined = left[action];
      if (!synchronises) {
        joined.insert(joined.end(), ways.begin(), ways.end());
        continue;
      }
      for (const auto& first : std::exchange(joined, {})) {
        for (const auto& second : ways) {
          joined.push_back(first);
          joined.back().insert(joined.back().end(), second.begin(), second.end());
          joined_parts_ += joined.back().size();
          if (joined_parts_ <= max_joined_parts) continue;
          reject(how.name.place, "the modules synchronise in too many ways: the limit is ",
                 max_joined_parts, " parts");
        }
      }
    }
  }

  const model_syntax& syntax_;
  std::vector<action_ways> modules_;
  std::vector<bool> is_used_;
  std::map<std::string, std::size_t> module_index_;
  std::set<std::string> actions_;
  std::size_t joined_parts_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace ergatic::detail::prism_language
