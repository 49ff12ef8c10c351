#pragma once

/// The hard small chains of `tests/data/small_chains.json`, with values computed at 300 digits.

#include <cstdlib>
#include <fstream>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <support/chain_data.hpp>
#include <vector>

namespace ergatic::testing {

struct reference_value {
  std::string measure;         ///< As `measure_named` spells it.
  std::optional<double> time;  ///< Nothing for a measure that takes no time.
  long double value;           ///< May be 0 or infinity.
};

/// `chain.model()` builds it.
struct reference_chain : chain_data {
  std::string name;
  std::vector<reference_value> expected;
};

inline reference_chain read_reference_chain(const nlohmann::json& entry) {
  reference_chain chain;
  chain.name = entry.at("name");
  std::map<std::string, std::size_t> index;
  for (const auto& state : entry.at("model").at("states")) {
    index[state.at("name")] = chain.size();
    chain.up.push_back(state.at("up").get<bool>());
    chain.initial.push_back(state.value("initial", 0.0));
  }
  for (const auto& edge : entry.at("model").at("transitions")) {
    chain.edges.push_back({index.at(edge.at("from")), index.at(edge.at("to")), edge.at("rate")});
  }
  for (const auto& value : entry.at("expect")) {
    const std::string digits = value.at("value");
    chain.expected.push_back({value.at("measure"), {}, std::strtold(digits.c_str(), nullptr)});
    if (value.contains("time")) chain.expected.back().time = value.at("time").get<double>();
  }
  return chain;
}

inline const std::vector<reference_chain>& reference_chains() {
  static const std::vector<reference_chain> chains = [] {
    std::ifstream file(ERGATIC_SOURCE_DIR "/tests/data/small_chains.json");
    std::vector<reference_chain> read;
    for (const auto& entry : nlohmann::json::parse(file)) {
      read.push_back(read_reference_chain(entry));
    }
    return read;
  }();
  return chains;
}

}  // namespace ergatic::testing
