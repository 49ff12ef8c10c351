#pragma once

/// @file
/// Models as JSON model files.

#include <ergatic/io/detail/explicit/written_chain.hpp>
#include <ergatic/io/detail/json/parameters.hpp>
#include <ergatic/io/detail/text/escape.hpp>
#include <ergatic/io/time_unit.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail {

/// The values of a list or the members of an object, each already JSON.
class json_group {
 public:
  /// `brackets` is "[]" or "{}". With an `indent`, each item has a line of its own.
  explicit json_group(std::string_view brackets, std::size_t indent = 0)
      : brackets_(brackets), indent_(indent) {}

  json_group& add(std::string_view value) {
    if (!empty()) items_ += indent_ == 0 ? ", " : ",";
    if (indent_ != 0) items_.append(1, '\n').append(indent_, ' ');
    items_ += value;
    return *this;
  }

  json_group& add(std::string_view key, std::string_view value) {
    return add(message(json_string(key), ": ", value));
  }

  [[nodiscard]] bool empty() const { return items_.empty(); }

  [[nodiscard]] std::string text() const {
    const std::string last = indent_ == 0 || empty() ? "" : '\n' + std::string(indent_ - 2, ' ');
    return message(brackets_.front(), items_, last, brackets_.back());
  }

 private:
  std::string_view brackets_;
  std::size_t indent_;
  std::string items_;
};

inline std::string json_text(const json_node& value, std::size_t indent = 0) {
  if (value.is(json_kind::string)) return json_string(value.text());
  if (value.is(json_kind::array)) {
    json_group list("[]", indent);
    for (const json_node& item : value.items()) list.add(json_text(item));
    return list.text();
  }
  if (!value.is(json_kind::object))
    return value.is(json_kind::null) ? "null" : message(value.text());
  json_group object("{}", indent);
  for (const json_node& member : value.members()) object.add(member.key(), json_text(member));
  return object.text();
}

/// A file as it was read, but with the parameters as they now are.
inline std::string json_model_text(const json_node& root, const parameter_table& parameters) {
  json_group defined("{}", 4);
  for (std::size_t i = 0; i < parameters.names().size(); ++i) {
    const file_expression& now = parameters.definition(i);
    const bool unchanged = !now.is_set();
    const std::optional<double> number = parse_number(now.formula.text());
    const bool plain = number && message(*number) == now.formula.text();
    defined.add(parameters.names()[i], unchanged ? json_text(now.source)
                                       : plain   ? now.formula.text()
                                                 : json_string(now.formula.text()));
  }
  json_group file("{}", 2);
  for (const json_node& member : root.members()) {
    file.add(member.key(), member.key() == "parameters" ? defined.text() : json_text(member, 4));
  }
  return file.text() + '\n';
}

inline std::string json_state_text(const ctmc<double>& chain, state_index i) {
  json_group state("{}");
  state.add("name", json_string(chain.name(i))).add("up", chain.is_up(i) ? "true" : "false");
  if (chain.initial()[i] != 0) state.add("initial", json_number(chain.initial()[i]));
  if (chain.reward()[i] != 0) state.add("reward", json_number(chain.reward()[i]));
  json_group rewards("{}");
  for (const auto& [name, values] : chain.named_rewards()) {
    if (values[i] != 0 || i == 0) rewards.add(name, json_number(values[i]));
  }
  if (!rewards.empty()) state.add("rewards", rewards.text());
  json_group labels("[]");
  for (const auto& [name, members] : chain.labels()) {
    if (members[static_cast<std::size_t>(i)]) labels.add(json_string(name));
  }
  if (!labels.empty()) state.add("labels", labels.text());
  return state.text();
}

/// `names` holds the names of the states as JSON.
inline std::string json_transition_text(const ctmc<double>& chain,
                                        const std::vector<std::string>& names,
                                        const weighted_edge<double>& edge) {
  std::string text = message("{\"from\": ", names[edge.from], ", \"to\": ", names[edge.to],
                             ", \"rate\": ", edge.weight);
  const double own = reward_of_edge(chain.transition_rewards(), edge);
  if (own != 0) put(text, ", \"reward\": ", own);
  json_group rewards("{}");
  for (const auto& named : chain.named_rewards()) {
    const double value = reward_of_edge(chain.transition_rewards(named.first), edge);
    if (value != 0) rewards.add(named.first, json_number(value));
  }
  if (!rewards.empty()) put(text, ", \"rewards\": ", rewards.text());
  return text + '}';
}

inline std::string json_model_text(const ctmc<double>& chain, std::string_view title,
                                   const std::optional<time_unit>& unit) {
  json_group file("{}", 2);
  file.add("format", "1");
  if (!title.empty()) file.add("title", json_string(title));
  if (unit) file.add("time_unit", json_string(unit->name));
  json_group states("[]", 4);
  std::vector<std::string> names;
  for (state_index i = 0; i < chain.size(); ++i) {
    states.add(json_state_text(chain, i));
    names.push_back(json_string(chain.name(i)));
  }
  json_group transitions("[]", 4);
  const written_edges edges(chain, false);
  for (node from = 0; from < chain.rows().size(); ++from) {
    for (const weighted_edge<double>& edge : edges.out_of(from)) {
      transitions.add(json_transition_text(chain, names, edge));
    }
  }
  return file.add("states", states.text()).add("transitions", transitions.text()).text() + '\n';
}

}  // namespace ergatic::detail
