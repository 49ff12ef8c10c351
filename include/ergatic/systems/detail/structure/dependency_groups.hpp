#pragma once

#include <algorithm>
#include <cstddef>
#include <ergatic/systems/detail/structure/unit_classes.hpp>
#include <memory>
#include <numeric>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// Sets of indices that grow by joining. Each is known by one of its members.
class disjoint_sets {
 public:
  explicit disjoint_sets(std::size_t size) : parent_(size) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  node leader(node i) {
    while (parent_[i] != i) i = parent_[i] = parent_[parent_[i]];
    return i;
  }

  void join(node a, node b) { parent_[leader(a)] = leader(b); }

 private:
  std::vector<node> parent_;
};

/// Which components depend on one another: through a group, through scarce crews, or by halting.
template <scalar T>
class dependency_groups {
 public:
  explicit dependency_groups(std::shared_ptr<const layout<T>> whole)
      : whole_(std::move(whole)),
        dependent_(whole_->design.components.size()),
        members_(dependent_.size()),
        mentions_(dependent_.size()) {
    disjoint_sets sets(dependent_.size());
    const auto join_group = [&](const std::vector<node>& group) {
      for (const node i : group) {
        dependent_[i] = true;
        sets.join(i, group.front());
      }
    };
    for (const auto& group : whole_->standby) join_group(group);
    for (const auto& group : whole_->causes) join_group(group);
    std::vector<node> waiting;
    for (node i = 0; i < dependent_.size(); ++i) {
      if (whole_->design.repair.halt_when_down || (whole_->crews_are_short && needs_crew(at(i))))
        waiting.push_back(i);
    }
    join_group(waiting);
    for (node i = 0; i < dependent_.size(); ++i) {
      group_of_.push_back(sets.leader(i));
      members_[group_of_[i]].push_back(i);
    }
    whole_->structure.for_each_component([&](node i) { ++mentions_[group_of_[i]]; });
  }

  [[nodiscard]] const layout<T>& whole() const { return *whole_; }
  [[nodiscard]] const component<T>& at(node i) const { return whole_->design.components[i]; }
  [[nodiscard]] bool is_dependent(node i) const { return dependent_[i]; }

  /// Whether nothing else in the structure depends on anything in this term.
  [[nodiscard]] bool is_module(const term& given) const {
    std::unordered_map<node, std::size_t> inside;
    given.for_each_component([&](node i) { ++inside[group_of_[i]]; });
    return std::all_of(inside.begin(), inside.end(),
                       [&](const auto& one) { return one.second == mentions_[one.first]; });
  }

  /// The inputs of a gate, in sets that are independent of each other.
  [[nodiscard]] std::vector<std::vector<term>> clusters(const std::vector<term>& inputs) const {
    disjoint_sets sets(inputs.size());
    std::unordered_map<node, node> first_user;
    for (node k = 0; k < inputs.size(); ++k) {
      inputs[k].for_each_component(
          [&](node i) { sets.join(k, first_user.try_emplace(group_of_[i], k).first->second); });
    }
    std::vector<std::vector<term>> found(inputs.size());
    for (node k = 0; k < inputs.size(); ++k) found[sets.leader(k)].push_back(inputs[k]);
    std::erase_if(found, [](const std::vector<term>& cluster) { return cluster.empty(); });
    return found;
  }

  /// A gate with every component that it depends on.
  [[nodiscard]] subsystem<T> around(const term& gate) const {
    subsystem<T> found{whole_, gate, {}};
    std::vector<bool> taken(group_of_.size());
    gate.for_each_component([&](node i) {
      if (taken[group_of_[i]]) return;
      taken[group_of_[i]] = true;
      found.components.insert(found.components.end(), members_[group_of_[i]].begin(),
                              members_[group_of_[i]].end());
    });
    std::sort(found.components.begin(), found.components.end());
    return found;
  }

  [[nodiscard]] subsystem<T> one_unit_of(node i) const {
    return {whole_, gate_of(1, {term{i, 1}}), {i}, true};
  }

 private:
  std::shared_ptr<const layout<T>> whole_;
  std::vector<bool> dependent_;
  std::vector<node> group_of_;              ///< The same for components that depend on one another.
  std::vector<std::vector<node>> members_;  ///< By key.
  std::vector<std::size_t> mentions_;       ///< In the structure, by key.
};

}  // namespace ergatic::detail::systems
