#pragma once

/// @file
/// The labels, edges and rewards of a chain as files hold them.

#include <algorithm>
#include <ergatic/io/detail/explicit/explicit_chain.hpp>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Whether the label "init" alone cannot tell the initial distribution.
inline bool starts_unevenly(const ctmc<double>& chain) {
  const double most = chain.initial().maxCoeff();
  return std::any_of(chain.initial().begin(), chain.initial().end(),
                     [&](double p) { return p != 0 && p != most; });
}

/// The labels to write, "init" and "deadlock" first as PRISM expects. With `sides`, they also tell
/// the up states. @throws invalid_argument for a name that neither format can hold.
inline std::vector<std::pair<std::string, std::vector<bool>>> labels_to_write(
    const ctmc<double>& chain, bool sides) {
  label_map labels = chain.labels();
  if (sides) {
    labels.erase(std::string(own_up_label));
    const bool up_agrees = labels.emplace("up", chain.up()).first->second == chain.up();
    if (up_agrees) labels.emplace("down", flipped(chain.up()));
    if (evident_up_states(labels) != chain.up()) labels.emplace(own_up_label, chain.up());
  }
  std::vector<std::pair<std::string, std::vector<bool>>> ordered = {{"init", {}}, {"deadlock", {}}};
  for (node i = 0; i < chain.rows().size(); ++i) {
    ordered[0].second.push_back(chain.initial()[i] != 0);
    ordered[1].second.push_back(chain.rows().successors(i).empty());
  }
  for (auto& [name, members] : labels) {
    if (name.empty() || printable(name) != name || name.find('"') != std::string::npos) {
      fail<invalid_argument>("the label ", quote(name),
                             " cannot be written: it is empty, or holds "
                             "a double quote or a control character");
    }
    if (name != "init" && name != "deadlock") ordered.emplace_back(name, std::move(members));
  }
  if (ordered.size() > max_labels) fail<invalid_argument>(too_many("labels", max_labels));
  return ordered;
}

/// The edges to write: one for each pair of states, and the self-loops that earn a reward.
class written_edges {
 public:
  /// With `close_absorbing`, every state has an edge, as PRISM and Storm want: an absorbing state
  /// gets a self-loop. The chain must outlive this.
  written_edges(const ctmc<double>& chain, bool close_absorbing)
      : rows_(&chain.rows()), loops_(rows_->size()) {
    add_loops(chain.transition_rewards());
    for (const auto& named : chain.named_rewards())
      add_loops(chain.transition_rewards(named.first));
    for (node i = 0; close_absorbing && i < rows_->size(); ++i) {
      if (loops_[i] == 0 && rows_->successors(i).empty()) loops_[i] = 1;
    }
  }

  /// In order of their targets.
  [[nodiscard]] std::vector<weighted_edge<double>> out_of(node from) const {
    std::vector<weighted_edge<double>> edges;
    edges.reserve(rows_->successors(from).size() + 1);
    for (node e = rows_->first[from]; e < rows_->first[from + 1]; ++e) {
      edges.push_back({from, rows_->target[e], rows_->weight[e]});
    }
    const auto later =
        std::find_if(edges.begin(), edges.end(), [&](const auto& edge) { return edge.to > from; });
    if (loops_[from] != 0) edges.insert(later, {from, from, loops_[from]});
    return edges;
  }

 private:
  void add_loops(const transition_reward_list<double>& list) {
    for (const transition_reward<double>& earned : list) {
      double& rate = loops_[static_cast<std::size_t>(earned.from)];
      if (earned.from == earned.to) rate = std::max(rate, earned.rate);
    }
  }

  const sparse_rows<double>* rows_;
  std::vector<double> loops_;
};

/// What an edge earns each time that it is taken. Where it stands for several transitions, that is
/// their mean by rate, which leaves every expected value as it is.
inline double reward_of_edge(const transition_reward_list<double>& list,
                             const weighted_edge<double>& edge) {
  const auto [first, last] =
      std::equal_range(list.begin(), list.end(), transition_reward<double>{edge.from, edge.to},
                       [](const auto& a, const auto& b) {
                         return std::pair(a.from, a.to) < std::pair(b.from, b.to);
                       });
  double value = 0;
  for (auto earned = first; earned != last; ++earned) {
    value += earned->rate / edge.weight * earned->value;
  }
  return value;
}

/// One reward of a chain, which must outlive this.
struct written_reward {
  std::string name;
  const vector_of<double>* states;
  const transition_reward_list<double>* transitions;
};

inline written_reward own_reward_of(const ctmc<double>& chain, std::string_view name) {
  return {std::string(name), &chain.reward(), &chain.transition_rewards()};
}

/// @throws invalid_argument for two names that a file would not tell apart.
inline std::vector<written_reward> named_rewards_of(const ctmc<double>& chain) {
  std::vector<written_reward> rewards;
  std::set<std::string> written;
  for (const auto& [name, values] : chain.named_rewards()) {
    if (!written.insert(printable(name)).second) {
      fail<invalid_argument>("the reward ", quote(name),
                             " cannot be written: it differs from another only in characters "
                             "that cannot be printed");
    }
    rewards.push_back({name, &values, &chain.transition_rewards(name)});
  }
  return rewards;
}

inline bool is_own_reward(const ctmc<double>& chain, const written_reward& reward) {
  return *reward.states == chain.reward() && *reward.transitions == chain.transition_rewards();
}

}  // namespace ergatic::detail
