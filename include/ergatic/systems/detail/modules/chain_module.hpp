#pragma once

/// @file
/// Components that depend on one another, solved as one generated chain. The values and their
/// errors are those of the chain's solvers or, with proof tests, those of `phase_walk`.

#include <algorithm>
#include <array>
#include <cstddef>
#include <ergatic/solve/distribution.hpp>
#include <ergatic/systems/detail/generation/chain_generator.hpp>
#include <ergatic/systems/detail/modules/kept_average.hpp>
#include <ergatic/systems/detail/phased/phase_walk.hpp>
#include <ergatic/systems/submodel.hpp>
#include <limits>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// Adds a state's part to the roles of a unit in a diagnosed pair, for which it matters how the
/// unit is down. Counted as down, it has a failure that diagnostics do not see.
template <scalar T>
void add_pair_roles(structure_function<T>& structure, const unit_class<T>& owner,
                    const count_vector& state, const T& probability,
                    std::array<T, role_width>& sums) {
  const auto add = [&](node slot, node count) {
    const T share = probability * T(count) / T(owner.size);
    if (!structure.works(moved(state, slot, no_node))) {
      sums[down_regardless_role] += share;
      return;
    }
    if (!structure.works(moved(state, slot, owner.first_slot + undetectable)))
      sums[critical_role] += share;
    if (!structure.works(state)) sums[critical_and_down_role] += share;
  };
  node working = owner.size;
  for (const auto& [slot, count] : state) {
    if (slot < owner.first_slot || slot >= owner.first_slot + owner.own.size()) continue;
    add(slot, count);
    working -= count;
  }
  if (working > 0) add(no_node, working);
}

/// Reads the roles of some components off a distribution. The units of a class are alike, so a
/// given one is down with the probability "down in the class" over "size of the class".
template <scalar T>
linear_functional<T> role_functional(const unit_classes<T>& units,
                                     const std::vector<count_vector>& states,
                                     const std::vector<node>& components) {
  return [&](const ctmc<T>& chain, const vector_of<T>& probabilities) {
    std::vector<T> row = up_down_flow(chain, probabilities);
    structure_function<T> structure(units);
    for (const node i : components) {
      const node c = units.class_of.at(i);
      const node size = units.classes[c].size;
      std::array<T, role_width> sums{T(0), T(0), T(0)};
      for (node s = 0; s < states.size(); ++s) {
        if (is_zero(probabilities[s])) continue;
        if (units.classes[c].pair != no_node) {
          add_pair_roles(structure, units.classes[c], states[s], probabilities[s], sums);
          continue;
        }
        const node down = structure.down_in(states[s], c);
        const T if_down = probabilities[s] * T(down) / T(size);
        const T if_up = probabilities[s] * T(size - down) / T(size);
        if (chain.up()[s]) {
          if (down < size && !structure.works(states[s], c, down + 1)) sums[critical_role] += if_up;
        } else if (down > 0 && structure.works(states[s], c, down - 1)) {
          sums[critical_role] += if_down;
          sums[critical_and_down_role] += if_down;
          sums[down_regardless_role] += if_up;
        } else {
          sums[down_regardless_role] += probabilities[s];
        }
      }
      row.insert(row.end(), sums.begin(), sums.end());
    }
    return row;
  };
}

/// A subsystem solved as one chain, which is generated when it is first needed and then kept.
template <scalar T>
class chain_module final : public system_module<T> {
 public:
  explicit chain_module(subsystem<T> source) : source_(std::move(source)) {
    module_traits<T>& summary = this->traits_;
    summary = {.components = source_.components, .solves = 1, .recovers = false};
    for (const node i : source_.components) {
      const component<T>& one = source_.whole->design.components[i];
      const module_traits<T>* inner = one.model ? &one.model.as_module()->traits() : nullptr;
      const T constant = (one.failure_profile ? T(0) : one.failure_rate) +
                         (one.repair_profile ? T(0) : one.repair_rate);
      summary.fastest_rate += one.count * (inner ? inner->fastest_rate : to_double(constant));
      summary.recovers =
          summary.recovers || (inner ? inner->recovers : needs_crew(one) || one.proof_test);
      summary.has_chain =
          summary.has_chain && (inner ? inner->has_chain : !one.proof_test && !has_law(one));
      if (has_law(one)) summary.fastest_rate = std::numeric_limits<double>::infinity();
      if (!one.proof_test) continue;
      summary.boundaries.add(tests_of(one));
      const T after_test_rate = repair_rate_after_test(one);
      if (one.mrt) summary.fastest_rate += one.count * to_double(after_test_rate);
      summary.restores_at_boundaries = summary.restores_at_boundaries || is_zero(after_test_rate);
    }
    summary.cycles = summary.boundaries.empty() ? 0 : 1;
    for (const node i : source_.components) note_varying_rates(source_.whole->design.components[i]);
    source_.may_vary = true;
  }

  inexact_table<T> answer(const module_query<T>& asked, solve_context& context) const override {
    if (asked.roles) return with_roles(asked, context);
    if constexpr (real_scalar<T>) {
      if (asked.how == view::long_run && this->traits_.cycles > 0) {
        return average_.answer(
            *this, asked, context,
            [&](const module_query<T>& all, solve_context& own) { return solve(all, own); });
      }
    }
    return solve(asked, context);
  }

  [[nodiscard]] const subsystem<T>& source() const { return source_; }

  inexact<T> mttf(solve_context& context) const override {
    return solved_as(generated(extent::first_failure, context.options))->mttf(context);
  }

  [[nodiscard]] ctmc<T> chain() const override { return generated(extent::whole_life, {}).chain; }

  [[nodiscard]] const generated_chain<T>& generated(extent reach,
                                                    const solver_options& options) const {
    if (const generated_chain<T>* made = kept(reach)) return *made;
    return keep(reach, generate(unit_classes<T>(source_), reach, options.on_progress));
  }

  /// Whether the chain exists and has at most so many states. If so, it is kept.
  [[nodiscard]] bool fits(extent reach, state_index states, const solver_options& options) const {
    const system_design<T>& design = source_.whole->design;
    const state_index limit = std::min(states, design.max_states);
    if (const generated_chain<T>* made = kept(reach))
      return made->least_limit <= static_cast<double>(limit);
    for (const node i : source_.components) {
      const submodel<T>& model = design.components[i].model;
      if (has_law(design.components[i])) return false;
      if (model && !model.as_module()->traits().has_chain && !as_varying(model.as_module()))
        return false;
    }
    const unit_classes<T> units(source_);
    bool in_callback = false;
    const auto notice = [&](double done) {
      in_callback = true;
      notify(options.on_progress, generation_stage, done);
      in_callback = false;
    };
    try {
      std::optional<generated_chain<T>> made = chain_generator<T>(units, reach, limit).run(notice);
      if (!made) return false;
      keep(reach, std::move(*made));
      return true;
    } catch (const invalid_model&) {
      if (in_callback) throw;
      return false;  // its tests make no cycle
    }
  }

 private:
  inexact_table<T> solve(const module_query<T>& asked, solve_context& context) const {
    const generated_chain<T>& made = generated(extent_for(asked.how), context.options);
    if constexpr (real_scalar<T>) {
      if (asked.undetected && made.phases && !made.varying)
        return walk_phases(*made.phases, asked, undetected_flow(made), first_role, context);
    }
    return solved_as(made)->answer(asked, context);
  }

  void note_varying_rates(const component<T>& one) {
    module_traits<T>& summary = this->traits_;
    if (const varying_module<T>* model = as_varying(one.model.as_module())) {
      summary.boundaries.add(model->traits().boundaries);
      summary.cycles = std::max(summary.cycles, model->traits().cycles);
      summary.varies = true;
      summary.has_long_run = summary.has_long_run && model->traits().has_long_run;
    }
    if constexpr (real_scalar<T>) {
      const T count(one.count);
      if (one.failure_profile)
        add_varying_rate(summary, T(count * one.failure_rate) * one.failure_profile.factor());
      if (one.repair_profile)
        add_varying_rate(summary, T(count * one.repair_rate) * one.repair_profile.factor());
    }
  }

  [[nodiscard]] extent extent_for(view how) const {
    if (how == view::survival) return extent::first_failure;
    if (how == view::instant || how == view::mean || this->traits_.varies)
      return extent::whole_life;
    const auto has_undetectable = [&](node i) {
      return T(0) < mode_shares(source_.whole->design.components[i])[undetectable];
    };
    return std::any_of(source_.components.begin(), source_.components.end(), has_undetectable)
               ? extent::long_run
               : extent::whole_life;
  }

  static linear_functional<T> undetected_flow(const generated_chain<T>& made) {
    return [&made](const ctmc<T>& chain, const vector_of<T>& probabilities) {
      std::vector<T> row = up_down_flow(chain, probabilities);
      row[flow_column] = weighted_sum<T>(probabilities.data(), made.undetected_rates);
      return row;
    };
  }

  [[nodiscard]] const generated_chain<T>* kept(extent reach) const {
    const std::lock_guard lock(mutex_);
    const std::optional<generated_chain<T>>& slot = kept_.at(static_cast<std::size_t>(reach));
    return slot ? &*slot : nullptr;
  }

  /// Chains are generated outside the lock, as the progress callback may be slow or may ask this
  /// module a question. So two calls may both generate one. The first to finish is kept, and never
  /// changes.
  const generated_chain<T>& keep(extent reach, generated_chain<T> made) const {
    const std::lock_guard lock(mutex_);
    std::optional<generated_chain<T>>& slot = kept_.at(static_cast<std::size_t>(reach));
    if (!slot) slot = std::move(made);
    return *slot;
  }

  static module_pointer<T> solved_as(const generated_chain<T>& made) {
    if (made.varying) return made.varying;
    if (!made.phases) return module_maker<ctmc<T>>::make(made.chain);
    if constexpr (real_scalar<T>) {
      return module_maker<phased_ctmc<T>>::make(*made.phases);
    } else {
      fail<invalid_argument>("proof tests need exponentials, which an exact rational cannot hold");
    }
  }

  /// The roles of `components`, at each time or in the long run.
  static inexact_table<T> read_roles(const unit_classes<T>& units, const generated_chain<T>& made,
                                     const std::vector<node>& components,
                                     const module_query<T>& asked, solve_context& context) {
    const linear_functional<T> functional = role_functional(units, made.states, components);
    const std::size_t width = first_role + role_width * components.size();
    std::vector<solution<T>> found;
    if (made.varying) {
      found = made.varying->distributions(asked.how, asked.times, context);
    } else if constexpr (real_scalar<T>) {
      if (made.phases) return walk_phases(*made.phases, asked, functional, width, context);
      if (asked.how == view::instant)
        found = transient_distribution(made.chain, asked.times, context.options);
    }
    if (found.empty()) found.push_back(steady_distribution(made.chain, context.options));
    inexact_table<T> out(asked.times.size(), width);
    for (std::size_t i = 0; i < found.size(); ++i) {
      const std::vector<T> row = functional(made.chain, found[i].probabilities);
      for (std::size_t k = 0; k < width; ++k)
        out[i][k] = inexact<T>::within(row[k], found[i].report.relative_error);
    }
    for (std::size_t i = found.size(); i < out.rows(); ++i) out.set_row(i, out[0]);
    return out;
  }

  /// Components that are counted together still differ in their place in a queue or a standby
  /// group. Each of those gets a chain in which it stands apart.
  inexact_table<T> with_roles(const module_query<T>& asked, solve_context& context) const {
    const unit_classes<T> units(source_);
    const std::vector<node>& components = source_.components;
    const extent reach = extent_for(asked.how);
    inexact_table<T> out =
        read_roles(units, generated(reach, context.options), components, asked, context);
    for (std::size_t k = 0; k < components.size(); ++k) {
      const node c = units.class_of.at(components[k]);
      const bool queued = source_.whole->crews_are_short && needs_crew(units.sample(c));
      if (units.classes[c].members.size() == 1 || (!queued && units.classes[c].standby == no_node))
        continue;
      subsystem<T> finer = source_;
      finer.apart = components[k];
      const unit_classes<T> split(std::move(finer));
      const inexact_table<T> own =
          read_roles(split, generate(split, reach, context.options.on_progress), {components[k]},
                     asked, context);
      for (std::size_t i = 0; i < out.rows(); ++i) {
        std::copy_n(&own[i][first_role], role_width, &out[i][first_role + role_width * k]);
      }
    }
    return out;
  }

  subsystem<T> source_;
  mutable std::mutex mutex_;
  mutable std::array<std::optional<generated_chain<T>>, 3> kept_;  ///< By extent.
  kept_average<T> average_;
};

}  // namespace ergatic::detail::systems
