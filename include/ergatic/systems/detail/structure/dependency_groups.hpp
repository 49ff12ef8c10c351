#pragma once

/// @file
/// Finds the components that depend on one another.

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <cstddef>
#include <ergatic/systems/detail/structure/unit_classes.hpp>
#include <memory>
#include <numeric>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// Which components depend on one another: through a group, through scarce crews, or by halting.
template <scalar T>
class dependency_groups {
 public:
  explicit dependency_groups(std::shared_ptr<const layout<T>> whole)
      : whole_(std::move(whole)),
        dependent_(whole_->design.components.size()),
        members_(dependent_.size()) {
    boost::disjoint_sets_with_storage<> sets(dependent_.size());
    const auto join_group = [&](const std::vector<node>& group) {
      for (const node i : group) {
        dependent_[i] = true;
        sets.union_set(i, group.front());
      }
    };
    for (const auto& group : whole_->standby) join_group(group);
    for (const auto& group : whole_->causes) join_group(group);
    for (const auto& group : whole_->pairs) join_group(group);
    std::vector<node> waiting;
    for (node i = 0; i < dependent_.size(); ++i) {
      if (whole_->design.repair.halt_when_down || (whole_->crews_are_short && needs_crew(at(i))))
        waiting.push_back(i);
    }
    join_group(waiting);
    for (node i = 0; i < dependent_.size(); ++i) {
      group_of_.push_back(sets.find_set(i));
      members_[group_of_[i]].push_back(i);
    }
  }

  [[nodiscard]] const layout<T>& whole() const { return *whole_; }
  [[nodiscard]] const component<T>& at(node i) const { return whole_->design.components[i]; }
  [[nodiscard]] bool is_dependent(node i) const { return dependent_[i]; }
  /// A number for each component, the same for those that depend on one another.
  [[nodiscard]] const std::vector<node>& ties() const { return group_of_; }

  /// The inputs of a gate, in sets that are independent of each other.
  [[nodiscard]] std::vector<std::vector<term>> clusters(const std::vector<term>& inputs) const {
    boost::disjoint_sets_with_storage<> sets(inputs.size());
    // A merged set takes the place of the one that was joined.
    std::vector<node> place(inputs.size());
    std::iota(place.begin(), place.end(), 0);
    std::unordered_map<node, node> first_user;
    for (node k = 0; k < inputs.size(); ++k) {
      inputs[k].for_each_component([&](node i) {
        const node other = first_user.try_emplace(group_of_[i], k).first->second;
        const node joined = place[sets.find_set(other)];
        sets.union_set(k, other);
        place[sets.find_set(k)] = joined;
      });
    }
    std::vector<std::vector<term>> found(inputs.size());
    for (node k = 0; k < inputs.size(); ++k) found[place[sets.find_set(k)]].push_back(inputs[k]);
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
  std::vector<std::vector<node>> members_;  ///< By group.
};

}  // namespace ergatic::detail::systems
