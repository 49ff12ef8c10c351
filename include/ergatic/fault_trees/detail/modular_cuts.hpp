#pragma once

/// @file
/// The minimal cut sets of a structure, module by module. A module shares no event with the rest,
/// so the cut sets of the whole are those of its top module, with each inner module replaced by
/// one of its own cut sets. An event's Fussell-Vesely importance is likewise the product of its
/// importance in its module, that module's in the next, and so on.

#include <cstddef>
#include <ergatic/numeric/detail/bdd/union_probability.hpp>
#include <ergatic/systems/detail/structure/term_formula.hpp>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::trees {

class modular_cuts {
 public:
  struct unit {
    node component;
    node copy;
  };

  modular_cuts(const systems::term& structure, node components) {
    std::vector<node> ties(components);
    std::iota(ties.begin(), ties.end(), 0);
    const bdd::modular_formula whole(systems::formula_of(structure), ties);
    add_module(whole, whole.root());
  }

  /// The units that the structure depends on. Their places are the levels of `all()`.
  std::vector<unit> units;

  /// All minimal cut sets in one diagram.
  [[nodiscard]] bdd::set_family all() const {
    bdd::set_family made;
    made.root = expand(modules_.back(), bdd::only_empty_set, bdd::no_sets, made);
    return made;
  }

  /// For each unit, the probability of the cut sets that hold it over that of all cut sets, which
  /// comes last.
  [[nodiscard]] std::vector<double> importances(const std::vector<bdd::chances>& of_units) const {
    std::vector<bdd::chances> of_modules;
    std::vector<std::vector<double>> shares;  // by module and by its own level
    for (const cut_module& one : modules_) {
      std::vector<bdd::chances> levels;
      levels.reserve(one.inputs.size());
      for (const input& in : one.inputs)
        levels.push_back(in.is_module ? of_modules[in.index] : of_units[in.index]);
      bdd::union_probability unions(one.cuts, std::move(levels));
      of_modules.push_back(unions.of_all());
      const double whole = of_modules.back()[1];
      std::vector<double>& own = shares.emplace_back(one.inputs.size());
      for (node level = 0; whole > 0 && level < own.size(); ++level)
        own[level] = unions.of_those_with(level) / whole;
    }
    std::vector<double> found(units.size());
    std::vector<double> above(modules_.size(), 1);
    for (std::size_t m = modules_.size(); m-- > 0;) {
      for (std::size_t level = 0; level < shares[m].size(); ++level) {
        const input& in = modules_[m].inputs[level];
        (in.is_module ? above : found)[in.index] = above[m] * shares[m][level];
      }
    }
    found.push_back(of_modules.back()[1]);
    return found;
  }

 private:
  struct input {
    bool is_module = false;
    node index = 0;  ///< Among the modules, or among the units.
  };
  struct cut_module {
    bdd::set_family cuts;
    std::vector<input> inputs;  ///< By level.
  };

  /// Each module comes after those inside it, whose units are numbered in a row.
  node add_module(const bdd::modular_formula& whole, bdd::literal top) {
    const bdd::module_formula own = whole.module_at(top);
    if (own.is_plain() && own.variables - own.needed() >= bdd::max_variables)
      bdd::refuse_size("a cut set", bdd::max_variables, "events");
    cut_module made;
    std::vector<std::pair<node, node>> by_level(own.variables);  // a vertex and one of its copies
    {
      const bdd::decision_diagram diagram = bdd::diagram_of(own);
      made.cuts = bdd::minimal_cuts(own, diagram);
      node variable = 0;
      for (const node i : own.inputs) {
        for (node copy = 0; copy < whole.graph()[i].copies; ++copy)
          by_level[diagram.levels[variable++]] = {i, copy};
      }
    }
    for (const auto& [i, copy] : by_level) {
      if (whole.graph()[i].is_gate()) {
        made.inputs.push_back({true, add_module(whole, bdd::literal_of(i))});
      } else {
        made.inputs.push_back({false, static_cast<node>(units.size())});
        units.push_back({whole.graph()[i].variable, copy});
      }
    }
    modules_.push_back(std::move(made));
    return static_cast<node>(modules_.size() - 1);
  }

  /// Each cut set of a module joined to each set of `with`, and besides them the sets of `besides`.
  node expand(const cut_module& one, node with, node besides, bdd::set_family& made) const {
    std::unordered_map<node, node> known{{bdd::no_sets, bdd::no_sets}, {bdd::only_empty_set, with}};
    const auto from = [&](const auto& self, node i, node rest) -> node {
      std::vector<node> lows;  // followed in a loop, as there may be very many
      for (; rest == bdd::no_sets ? !known.contains(i) : i != bdd::no_sets;
           i = one.cuts.table[i].low)
        lows.push_back(i);
      node low = rest == bdd::no_sets ? known[i] : rest;
      for (std::size_t k = lows.size(); k-- > 0;) {
        const bdd::node_table::entry& at = one.cuts.table[lows[k]];
        const node high = self(self, at.high, bdd::no_sets);
        const input& in = one.inputs[at.level];
        low = in.is_module ? expand(modules_[in.index], high, low, made)
                           : made.make(in.index, low, high);
        if (rest == bdd::no_sets) known[lows[k]] = low;
      }
      return low;
    };
    return from(from, one.cuts.root, besides);
  }

  std::vector<cut_module> modules_;
};

}  // namespace ergatic::detail::trees
