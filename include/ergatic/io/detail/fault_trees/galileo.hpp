#pragma once

/// @file
/// Galileo's format for dynamic fault trees, as Storm and DFTCalc write it:
///
///     toplevel "System";
///     "System" wsp "A" "B";
///     "A" lambda=1e-4 dorm=0.5;

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <ergatic/io/detail/fault_trees/tree_file.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail {

struct galileo_word {
  std::string_view text;
  std::size_t line = 0;
  bool is_quoted = false;
};

/// The statements of a file, each as its words. An equals sign is a word of its own.
inline std::vector<std::vector<galileo_word>> galileo_statements(std::string_view text,
                                                                 const std::string& file) {
  std::vector<std::vector<galileo_word>> statements(1);
  const auto starts_comment = [](std::string_view rest) {
    return rest.starts_with("//") || rest.starts_with("/*");
  };
  for (std::size_t line = 1; !text.empty();) {
    std::size_t length = space_length(text);
    if (text.starts_with("//")) {
      length = std::min(text.find('\n'), text.size());
    } else if (text.starts_with("/*")) {
      length = text.find("*/", 2);
      if (length == std::string_view::npos) fail_at({file, line}, "this comment has no end");
      length += 2;
    } else if (text.front() == '"') {
      length = text.find_first_of("\"\n", 1);
      if (length == std::string_view::npos || text[length] != '"')
        fail_at({file, line}, "a name has no closing quote");
      statements.back().push_back({text.substr(1, length++ - 1), line, true});
    } else if (text.front() == ';') {
      length = 1;
      if (!statements.back().empty()) statements.emplace_back();
    } else if (length == 0) {
      for (length = 1; text.front() != '=' && length < text.size(); ++length) {
        const std::string_view rest = text.substr(length);
        if (space_length(rest) > 0 || starts_comment(rest) ||
            rest.substr(0, 1).find_first_of("\";=") == 0)
          break;
      }
      statements.back().push_back({text.substr(0, length), line});
    }
    line += static_cast<std::size_t>(std::count(text.begin(), text.begin() + length, '\n'));
    text.remove_prefix(length);
  }
  if (!statements.back().empty())
    fail_at({file, statements.back().back().line}, "the last statement has no ';' at its end");
  statements.pop_back();
  return statements;
}

class galileo_reader {
 public:
  /// `gate` replaces the file's top event, unless it is empty.
  static tree_file read(std::string_view text, const std::string& file, const std::string& gate,
                        std::vector<std::string>& notes) {
    galileo_reader reader(file);
    for (const statement& words : galileo_statements(text, file)) reader.read_statement(words);
    if (!gate.empty()) reader.top_ = {gate};
    if (!reader.top_)
      fail_at({.file = file}, "the file names no top event; add: toplevel \"NAME\";");
    reader.made_.top = reader.known(*reader.top_);
    reader.link(notes);
    return std::move(reader.made_);
  }

 private:
  using statement = std::vector<galileo_word>;
  struct definition {
    std::size_t place;  ///< Among the gates or the events.
    bool is_gate;
  };

  explicit galileo_reader(const std::string& file) : made_{file}, places_(file) {}

  template <class... Parts>
  [[noreturn]] void refuse(const galileo_word& word, const Parts&... parts) const {
    fail_at({made_.file, word.line}, parts...);
  }

  static bool is_equals(const statement& words, std::size_t k) {
    return k < words.size() && words[k].text == "=" && !words[k].is_quoted;
  }

  void read_statement(const statement& words) {
    const std::string keyword = words[0].is_quoted ? "" : lower_case(words[0].text);
    if (keyword == "toplevel") {
      if (top_) refuse(words[0], "the top event is named twice");
      if (words.size() != 2) refuse(words[0], "toplevel takes one name, and then ';'");
      top_ = words[1];
      return;
    }
    if (keyword == "param") refuse(words[0], "parameters (param) are not supported; write numbers");
    if (words.size() < 2 || words[1].is_quoted || words[0].text.empty())
      refuse(words[0], "expected a name, and then a kind of gate or lambda=RATE");
    const bool is_gate = !is_equals(words, 2) || lower_case(words[1].text) == "pdep";
    const definition added{is_gate ? made_.gates.size() : made_.events.size(), is_gate};
    if (!definitions_.emplace(words[0].text, added).second)
      refuse(words[0], quote(words[0].text), " is defined twice");
    if (is_gate) {
      read_gate(words);
    } else {
      read_event(words);
    }
  }

  file_expression number(const galileo_word& name, std::string_view key,
                         const galileo_word& value) {
    return parameter_table().read(
        places_.add(message(name.text, '.', key), value.text, value.line));
  }

  void read_event(const statement& words) {
    std::unordered_map<std::string, galileo_word> values;
    for (std::size_t k = 1; k < words.size(); k += 3) {
      if (!is_equals(words, k + 1) || k + 2 >= words.size())
        refuse(words[k], "expected KEY=VALUE or ';', but found ", quote(words[k].text));
      const std::string key = lower_case(words[k].text);
      if (!values.emplace(key, words[k + 2]).second) refuse(words[k], key, " is given twice");
      check_attribute(words[k], key, words[k + 2]);
    }
    const bool has_rate = values.contains("lambda");
    if (has_rate == values.contains("prob"))
      refuse(words[0], quote(words[0].text), " needs either lambda= or prob=");
    const std::string key = has_rate ? "lambda" : "prob";
    file_event event{std::string(words[0].text),
                     has_rate ? event_law::exponential : event_law::probability,
                     {number(words[0], key, values.at(key))}};
    if (values.contains("dorm"))
      event.arguments.push_back(number(words[0], "dorm", values.at("dorm")));
    for (const file_expression& value : event.arguments) {
      if (!value.slots.empty()) value.source.fail("must be a number");
    }
    made_.events.push_back(std::move(event));
  }

  /// Other tools' keys are let pass where they have the value that changes nothing.
  void check_attribute(const galileo_word& word, const std::string& key,
                       const galileo_word& value) const {
    struct other {
      std::string_view key;
      std::string_view meaning;
      std::optional<double> harmless;
    };
    static constexpr auto others = std::to_array<other>({{"repair", "repair", 0},
                                                         {"maintain", "maintenance", 0},
                                                         {"interval", "inspection", 0},
                                                         {"phases", "an Erlang life", 1},
                                                         {"cov", "imperfect coverage", 1},
                                                         {"res", "a restoration factor", 0},
                                                         {"repl", "replication", 1},
                                                         {"rate", "a Weibull life", {}},
                                                         {"shape", "a Weibull life", {}},
                                                         {"mean", "a lognormal life", {}},
                                                         {"stddev", "a lognormal life", {}}});
    const std::vector<std::string_view> own{"lambda", "prob", "dorm"};
    if (std::find(own.begin(), own.end(), key) != own.end()) return;
    for (const other& one : others) {
      if (one.key != key) continue;
      if (one.harmless && parse_number(value.text) == one.harmless) return;
      refuse(word, one.meaning, " (", key, "=) is not supported in a Galileo file");
    }
    refuse(word, "unknown key ", quote(word.text), suggestion(key, own, "keys"));
  }

  void read_gate(const statement& words) {
    file_gate made{{std::string(words[0].text)}};
    const std::string type = lower_case(words[1].text);
    std::size_t first = 2;
    if (type == "pdep") {
      if (!is_equals(words, 2) || words.size() < 4) refuse(words[1], "write pdep=PROBABILITY");
      made.probability = number(words[0], "pdep", words[3]);
      first = 4;
    } else if ((type == "pand<" || type == "por<") && is_equals(words, 2)) {
      first = 3;
    }
    const statement inputs(words.begin() + static_cast<std::ptrdiff_t>(first), words.end());
    if (inputs.empty()) refuse(words[1], "the gate ", quote(words[0].text), " has no inputs");
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      if (is_equals(inputs, k)) refuse(inputs[k], "a gate takes no '='; is a ';' missing before?");
    }
    read_type(first == 3 ? type + '=' : type, words[1], inputs.size(), made.gate);
    made_.gates.push_back(std::move(made));
    inputs_.push_back(inputs);
    types_.push_back(type);
  }

  void read_type(std::string_view type, const galileo_word& word, std::size_t inputs,
                 tree_gate<double>& gate) const {
    using enum gate_kind;
    static constexpr auto kinds =
        std::to_array<std::pair<std::string_view, gate_kind>>({{"and", all},
                                                               {"or", any},
                                                               {"pand", priority_and},
                                                               {"pand-incl", priority_and},
                                                               {"pand<=", priority_and},
                                                               {"por", priority_or},
                                                               {"por-incl", priority_or},
                                                               {"por<=", priority_or},
                                                               {"wsp", spare},
                                                               {"csp", spare},
                                                               {"hsp", spare},
                                                               {"spare", spare},
                                                               {"fdep", dependency},
                                                               {"pdep", dependency},
                                                               {"seq", sequence},
                                                               {"mutex", mutex}});
    std::vector<std::string_view> names{"2of3", "vot2"};
    for (const auto& [name, kind] : kinds) {
      gate.kind = kind;
      if (name == type) return;
      names.push_back(name);
    }
    if (type.ends_with("-excl") || type.ends_with('<'))
      refuse(word, "exclusive priority gates, such as ", quote(type), ", are not supported");
    if (type.find("insp") != std::string_view::npos || type == "ru" || type.starts_with("rep"))
      refuse(word, "repair and inspection (", quote(type), ") are not supported in a Galileo file");
    const std::size_t of = type.find("of");
    const auto needed = parse_number(type.starts_with("vot") ? type.substr(3) : type.substr(0, of));
    if (!needed || (of == std::string_view::npos && !type.starts_with("vot")))
      refuse(word, "unknown gate ", quote(word.text), suggestion(type, names, "gates"));
    const auto count = static_cast<double>(inputs);
    if (*needed < 1 || *needed > count || *needed != std::floor(*needed) ||
        (of != std::string_view::npos && parse_number(type.substr(of + 2)) != count))
      refuse(word, quote(word.text), " does not fit the ", inputs, " inputs of ", quote(gate.name));
    gate.kind = at_least;
    gate.needed = static_cast<int>(*needed);
  }

  [[nodiscard]] std::string known(const galileo_word& name) const {
    if (definitions_.contains(name.text)) return std::string(name.text);
    std::vector<std::string_view> names;
    for (const file_gate& one : made_.gates) names.push_back(one.gate.name);
    for (const file_event& one : made_.events) names.push_back(one.name);
    refuse(name, quote(name.text), " is not defined", suggestion(name.text, names, "names"));
  }

  /// Some tools need a dependency to be listed by a gate, although it has no output.
  void link(std::vector<std::string>& notes) {
    for (std::size_t g = 0; g < made_.gates.size(); ++g) {
      tree_gate<double>& gate = made_.gates[g].gate;
      for (const galileo_word& input : inputs_[g]) {
        std::string name = known(input);
        const auto [place, is_gate] = definitions_.at(input.text);
        const gate_kind kind = is_gate ? made_.gates[place].gate.kind : gate_kind::any;
        if (kind < gate_kind::dependency || gate.kind == gate_kind::dependency) {
          gate.inputs.push_back(std::move(name));
          if (!is_gate && gate.kind == gate_kind::spare && gate.inputs.size() > 1)
            note_dormancy(made_.events[place], types_[g], notes);
        } else if (kind != gate_kind::dependency || gate.kind != gate_kind::any) {
          add_note(notes,
                   message(quote(name), " has no output, so it is left out of the inputs of ",
                           quote(gate.name), '.'));
        }
      }
    }
  }

  static void note_dormancy(const file_event& event, std::string_view type,
                            std::vector<std::string>& notes) {
    const bool is_given = event.arguments.size() > 1;
    const double dormancy = is_given ? event.arguments[1].formula.evaluate() : 1;
    if (event.law == event_law::probability) {
      if (dormancy == 1) return;
      add_note(notes, quote(event.name) +
                          " has prob=, so it may be down from the start, whatever its dorm.");
    } else if (!is_given && type != "hsp") {
      add_note(notes,
               quote(event.name) + " has no dorm, so it fails at its full rate while it waits.");
    } else if ((type == "csp" && dormancy != 0) || (type == "hsp" && dormancy != 1)) {
      add_note(notes, message(quote(event.name), " waits with its own dorm of ", dormancy,
                              ", although its gate is a ", type, '.'));
    }
  }

  static void add_note(std::vector<std::string>& notes, std::string note) {
    constexpr std::size_t most = 10;
    if (notes.size() > most || std::find(notes.begin(), notes.end(), note) != notes.end()) return;
    notes.push_back(notes.size() == most ? "There are more notes like these." : std::move(note));
  }

  tree_file made_;
  expression_places places_;
  std::optional<galileo_word> top_;
  std::unordered_map<std::string_view, definition> definitions_;
  std::vector<statement> inputs_;   ///< By gate.
  std::vector<std::string> types_;  ///< By gate, as the file calls it.
};

}  // namespace ergatic::detail
