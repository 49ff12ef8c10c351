#pragma once

/// @file
/// State graphs in Graphviz's DOT language.

#include <array>
#include <ergatic/io/detail/expression/expression_parser.hpp>
#include <ergatic/io/detail/text/escape.hpp>
#include <ergatic/model/ctmc.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic {

/// An arrow of a state graph, with any text on it.
struct labelled_edge {
  state_index from = 0;
  state_index to = 0;
  std::string label{};
};

namespace detail {

/// `lambda` as λ, and `mu_2` or `mu2` as μ₂.
inline std::string typeset_name(std::string_view name) {
  using spelling = std::pair<std::string_view, std::string_view>;
  static constexpr auto letters = std::to_array<spelling>({{"alpha", "α"},
                                                           {"beta", "β"},
                                                           {"gamma", "γ"},
                                                           {"delta", "δ"},
                                                           {"eta", "η"},
                                                           {"theta", "θ"},
                                                           {"lambda", "λ"},
                                                           {"mu", "μ"},
                                                           {"nu", "ν"},
                                                           {"pi", "π"},
                                                           {"rho", "ρ"},
                                                           {"sigma", "σ"},
                                                           {"tau", "τ"},
                                                           {"omega", "ω"}});
  const std::size_t stem = std::min(name.find_first_of("_0123456789"), name.size());
  for (const auto& [word, letter] : letters) {
    if (word != name.substr(0, stem)) continue;
    std::string text(letter);
    const std::string_view index = name.substr(stem + (name.substr(stem).starts_with('_') ? 1 : 0));
    if (index.empty() || !std::all_of(index.begin(), index.end(), is_digit)) {
      return text.append(name.substr(stem));
    }
    for (const char digit : index) append_utf8(text, U'₀' + static_cast<char32_t>(digit - '0'));
    return text;
  }
  return std::string(name);
}

/// An expression as a book would print it: `2*lambda` as 2λ.
inline std::string typeset(std::string_view formula) {
  std::string text;
  for (bool after_factor = false; !formula.empty();) {
    std::size_t length = name_length(formula);
    if (length > 0) {
      const std::string name = typeset_name(formula.substr(0, length));
      if (after_factor && !is_ascii(name.front())) text.erase(text.rfind("·"));
      text += name;
    } else if ((length = number_length(formula)) > 0) {
      const std::size_t before = text.find_last_not_of(" +-");
      const bool divides =
          before != std::string::npos && (text[before] == '/' || text[before] == '^');
      text += formula.substr(0, length);
      after_factor = !divides && formula.substr(length).starts_with('*');
      if (after_factor) text += "·";
      formula.remove_prefix(length + (after_factor ? 1 : 0));
      continue;
    } else {
      const spelled_operation* sign = leading_sign(formula);
      length =
          sign != nullptr ? sign->first.size() : std::max<std::size_t>(space_length(formula), 1);
      text += formula.front() == '*' ? "·" : formula.substr(0, length);
    }
    after_factor = false;
    formula.remove_prefix(length);
  }
  return text;
}

/// A bare number is called λ where it is a failure rate, and μ where it is a repair rate.
inline std::string rate_label(const state_space<double>& states, state_index from, state_index to,
                              double rate) {
  const bool crosses = states.is_up(from) != states.is_up(to);
  return message(!crosses ? "" : states.is_up(from) ? "λ = " : "μ = ", rounded(rate, 6));
}

}  // namespace detail

/// A state graph for Graphviz's `dot`, with a caption below it. Up states are green ellipses, down
/// states are red boxes, and a start has a double outline.
/// @throws invalid_argument for an edge to an unknown state.
inline std::string to_dot(const state_space<double>& states,
                          const std::vector<labelled_edge>& edges, std::string_view caption = {}) {
  using detail::dot_string;
  using detail::put;
  // Graphviz takes no string above 16 kB.
  constexpr std::size_t longest_label = 2000;  // characters, of up to 5 bytes when escaped
  const auto label = [](std::string_view text) {
    return dot_string(detail::shorten(text, longest_label));
  };
  std::string text = R"(digraph model {
  graph [rankdir=LR, nodesep=0.4, ranksep=0.5, pad=0.15, fontname="Helvetica", fontsize=11];
  node [style=filled, fontname="Helvetica", fontsize=12];
  edge [color="#555555", arrowsize=0.8, fontname="Helvetica", fontsize=12];
)";
  if (!caption.empty()) put(text, "  label=", label(detail::message('\n', caption)), ";\n");
  for (state_index i = 0; i < states.size(); ++i) {
    put(text, "  s", i, " [label=", label(states.name(i)),
        states.is_up(i) ? R"(, shape=ellipse, color="#1b7837", fillcolor="#d9f0d3")"
                        : R"(, shape=box, color="#b2182b", fillcolor="#fddbc7")",
        states.initial()[i] > 0 ? ", peripheries=2" : "", "];\n");
  }
  for (const labelled_edge& edge : edges) {
    put(text, "  s", states.index(edge.from), " -> s", states.index(edge.to),
        " [label=", label(edge.label), "];\n");
  }
  return text + "}\n";
}

/// The state graph of a chain, with its rates on the arrows.
inline std::string to_dot(const ctmc<double>& chain, std::string_view caption = {}) {
  std::vector<labelled_edge> edges;
  chain.for_each_transition([&](state_index from, state_index to, double rate) {
    edges.push_back({from, to, detail::rate_label(chain, from, to, rate)});
  });
  return to_dot(chain.states(), edges, caption);
}

}  // namespace ergatic
