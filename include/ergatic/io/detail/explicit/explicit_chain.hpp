#pragma once

/// @file
/// What the formats of PRISM and Storm share: numbered states, in which labels say the rest.

#include <algorithm>
#include <ergatic/io/detail/text/file_limits.hpp>
#include <ergatic/io/detail/text/text.hpp>
#include <ergatic/io/file_error.hpp>
#include <ergatic/io/text_file.hpp>
#include <ergatic/model/ctmc.hpp>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail {

using label_map = decltype(state_table<double>::labels);

/// Marks the up states in a written file whose labels "up" and "down" mean something else.
inline constexpr std::string_view own_up_label = "ergatic_up";

inline bool is_explicit_file(const std::filesystem::path& path) {
  return extension_of(path) == ".tra" || extension_of(path) == ".drn";
}

inline std::vector<bool> flipped(std::vector<bool> members) {
  members.flip();
  return members;
}

template <class Map>
std::vector<std::string_view> keys_of(const Map& map) {
  std::vector<std::string_view> keys;
  keys.reserve(map.size());
  for (const auto& entry : map) keys.push_back(entry.first);
  return keys;
}

/// The up states, if the labels leave no doubt about them; otherwise empty.
inline std::vector<bool> evident_up_states(const label_map& labels) {
  if (const auto own = labels.find(own_up_label); own != labels.end()) return own->second;
  const auto up = labels.find("up");
  const auto down = labels.find("down");
  if (down == labels.end()) return up == labels.end() ? std::vector<bool>() : up->second;
  const std::vector<bool> not_down = flipped(down->second);
  return up == labels.end() || up->second == not_down ? not_down : std::vector<bool>();
}

/// A chain as it is being read.
struct explicit_chain {
  std::size_t size = 0;
  std::vector<weighted_edge<double>> edges;
  state_table<double> states;

  void add(node from, node to, double rate) {
    if (rate != 0) edges.push_back({from, to, rate});
  }

  /// All states are up for now. The states labelled "init" start, with equal probabilities unless
  /// the file gave others; without that label, state 0 does. `labels` is where the labels stood.
  ctmc<double> finish(const std::string& file, const std::string& labels) && {
    states.up.assign(size, true);
    for (auto& label : states.labels) label.second.resize(size);
    const auto init = states.labels.find("init");
    if (init != states.labels.end() && states.initial.size() == 0) {
      const auto starts = std::count(init->second.begin(), init->second.end(), true);
      if (starts == 0) {
        fail_at({.file = labels}, "no state has the label 'init'; is the file truncated?");
      }
      states.initial.resize(static_cast<state_index>(size));
      std::transform(init->second.begin(), init->second.end(), states.initial.begin(),
                     [&](bool start) { return start ? 1 / static_cast<double>(starts) : 0; });
    }
    try {
      return {compress(static_cast<node>(size), edges), state_space<double>(std::move(states))};
    } catch (const invalid_model& fault) {
      fail_at({.file = file}, fault.what());
    }
  }
};

/// Whether the label "init" alone cannot tell the initial distribution.
inline bool starts_unevenly(const ctmc<double>& chain) {
  const double most = chain.initial().maxCoeff();
  return std::any_of(chain.initial().begin(), chain.initial().end(),
                     [&](double p) { return p != 0 && p != most; });
}

inline bool has_reward(const state_space<double>& states) {
  return (states.reward().array() != 0).any();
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

/// Calls `visit(target, rate)` for the edges of a state. Both tools want at least one, so an
/// absorbing state gets a self-loop.
template <class Visitor>
void for_each_written_edge(const ctmc<double>& chain, node from, const Visitor& visit) {
  const sparse_rows<double>& rows = chain.rows();
  if (rows.successors(from).empty()) visit(from, 1.0);
  for (node e = rows.first[from]; e < rows.first[from + 1]; ++e) {
    visit(rows.target[e], rows.weight[e]);
  }
}

}  // namespace ergatic::detail
