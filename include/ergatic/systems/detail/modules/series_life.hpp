#pragma once

/// @file
/// The mean time to failure of independent blocks in series, some with proof tests or periodic
/// rates, without the chain of them all:
///
///     MTTF = ∫ W · (r₁(s) ⊗ ... ⊗ rₘ(s)) ds  over [0, c],    W = Σₙ x₁P₁ⁿ ⊗ ... ⊗ xₘPₘⁿ
///
/// c is their common cycle. For block i, xᵢ is its start, Pᵢ its matrix over one cycle among the
/// few up states in which a cycle can begin, and rᵢ(s) its reliability from each of them.
/// W, the expected number of cycles that begin in each combination, is summed by doubling:
/// W(2n) = W(n) + W(n) (P₁ⁿ ⊗ ... ⊗ Pₘⁿ). See Smith, "Matrix equation XA + BX = C".
///
/// No term is negative. The error is the quadrature's estimate, with that of each block's cycle
/// times the changes of state behind a value.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/numeric/detail/graph/state_numbering.hpp>
#include <ergatic/systems/detail/modules/chain_module.hpp>
#include <ergatic/systems/detail/modules/module_integrals.hpp>
#include <ergatic/systems/detail/structure/dependency_groups.hpp>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// The changes of state that may lie behind a value, as in `cycle_map`.
inline constexpr double most_block_changes = 16;

/// One block: the powers of its P, and its r.
template <real_scalar T>
class block_cycles {
 public:
  /// The down states of `model` are never left, and `cycle` is a multiple of its own. If the rates
  /// vary, `varying` is solved in its place.
  block_cycles(phased_ctmc<T> model, const varying_pointer<T>& varying, const T& cycle,
               solve_context& context)
      : model_(std::move(model)) {
    if (varying) {
      fill_power([&](node a) { return cross_varying(*varying, a, cycle, context); });
      return;
    }
    const auto repeats = std::lround(to_double(T(cycle / model_.duration())));
    phase_crossing<T> crossing(model_, up_down_flow<T>, false, context);
    crossing.expect(static_cast<double>(repeats * chain().size()));
    fill_power([&](node a) {
      phase_position<T> at{only(a)};
      for (long k = 0; k < repeats; ++k) crossing.cross_cycle(at);
      return at;
    });
  }

  /// The number of its starts.
  [[nodiscard]] std::size_t size() const { return starts_.size(); }
  [[nodiscard]] double error() const { return error_; }
  [[nodiscard]] const T& initial(node a) const { return chain().initial()[starts_[a]]; }
  [[nodiscard]] const T& power(std::size_t a, std::size_t b) const {
    return power_[a * width() + b];
  }

  /// The greatest probability of lasting through the cycles of the present power.
  [[nodiscard]] double survival() const {
    double most = 0;
    for (std::size_t a = 0; a < size(); ++a)
      most = std::max(most, to_double(row_sum<dynamic_size>(&power(a, 0), size())));
    return most;
  }

  void square() {
    const std::vector<T> old = power_;
    multiply<dynamic_size>(old.data(), old.data(), power_.data(), width(), width());
    normalise_rows<dynamic_size>(power_.data(), width(), width());
    error_ += 4 * epsilon<T>();
  }

  /// A row for each time, with the reliability from each start.
  inexact_table<T> reliabilities(std::span<const T> times, solve_context& context) const {
    inexact_table<T> out(times.size(), size());
    std::vector<stage<T>> stages = model_.stages();
    for (node a = 0; a < size(); ++a) {
      stages.front().chain = chain().with_initial(only(a));
      const module_query<T> asked{view::instant, times, true};
      const inexact_table<T> found =
          from_starts_.empty()
              ? walk_phases<T>({stages, true}, asked, up_down_flow<T>, first_role, context)
              : from_starts_[a]->answer(asked, context);
      for (std::size_t i = 0; i < times.size(); ++i) out[i][a] = found[i][up_column];
    }
    return out;
  }

 private:
  [[nodiscard]] const ctmc<T>& chain() const { return model_.stages().front().chain; }
  [[nodiscard]] std::size_t width() const { return size() + 1; }

  [[nodiscard]] vector_of<T> only(node a) const {
    vector_of<T> probabilities = zeros<T>(chain().size());
    probabilities[starts_[a]] = T(1);
    return probabilities;
  }

  /// Finds the starts and P. `cross` gives the end of the cycle that begins in a start.
  void fill_power(const std::function<phase_position<T>(node)>& cross) {
    const auto number_starts = [&](const vector_of<T>& probabilities) {
      for (node j = 0; j < chain().size(); ++j) {
        if (chain().up()[j] && !is_zero(probabilities[j])) starts_.number(j);
      }
    };
    number_starts(chain().initial());
    std::vector<vector_of<T>> rows;
    for (node a = 0; a < size(); ++a) {
      phase_position<T> at = cross(a);
      error_ = std::max(error_, at.report.relative_error);
      number_starts(at.probabilities);
      rows.push_back(std::move(at.probabilities));
    }
    for (const vector_of<T>& row : rows) {
      for (node b = 0; b < size(); ++b) power_.push_back(row[starts_[b]]);
      power_.push_back(up_down_flow(chain(), row)[down_column]);
    }
    power_.resize(width() * width(), T(0));
    power_.back() = T(1);
  }

  phase_position<T> cross_varying(const varying_module<T>& varying, node a, const T& cycle,
                                  solve_context& context) {
    varying_graph<T> graph = varying.graph();
    graph.states = chain().with_initial(only(a)).states();
    from_starts_.push_back(varying.solver_of_its_kind()(graph));
    solve_context finer{with_share<T>(context.options, 1 / most_block_changes)};
    solution<T> end = from_starts_.back()->distributions(view::instant, {&cycle, 1}, finer).front();
    context.note(finer.report);
    if (!graph.changes.matrices.empty())
      apply_change(graph.changes.matrices.back(), end.probabilities);
    return {std::move(end.probabilities), {}, end.report};
  }

  phased_ctmc<T> model_;
  std::vector<varying_pointer<T>> from_starts_;  ///< If the rates vary, the chain from each start.
  state_numbering<node> starts_;
  /// With a last row and column for having failed, so that its rows can be normalised.
  std::vector<T> power_;
  double error_ = 0;
};

template <real_scalar T>
class series_life {
 public:
  /// `traits` are those of the whole series. They and `context` must outlive it.
  series_life(const module_traits<T>& traits, solve_context& context)
      : traits_(&traits), context_(&context) {}

  /// Nothing if there is no common cycle, a block has no small chain, or the series may never fail.
  std::optional<inexact<T>> mttf(const subsystem<T>& series) {
    try {
      cycle_ = traits_->boundaries.cycle();
    } catch (const invalid_model&) {
      return std::nullopt;
    }
    if (!add_blocks(series) || !sum_visits()) return std::nullopt;
    std::vector<T> edges;
    for (const auto& edge : panel_edges(*traits_, std::vector<T>{cycle_})) {
      if (edges.empty() || edges.back() < edge.first) edges.push_back(edge.first);
    }
    std::vector<bool> wanted(edges.size(), false);
    wanted.back() = true;
    const running_integral<T> integral([&](std::span<const T> times) { return time_up(times); }, 1,
                                       quadrature_tolerance<T>(context_->options),
                                       traits_->varies ? varying_batches : 1);
    const inexact<T> sum = integral(edges, wanted)[edges.size() - 1][0];
    context_->report.method = solver_method::quadrature;
    context_->report.kind = error_kind::estimate;
    double error = 0;
    for (const block_cycles<T>& one : blocks_) error += most_block_changes * one.error();
    return sum * inexact<T>::within(T(1), error);
  }

 private:
  /// The most states in a block's chain, and entries in W.
  static constexpr state_index most_states = 2000;
  static constexpr std::size_t most_combinations = 1'000'000;
  /// A series that outlasts 2 to this power of cycles is taken to be one that may never fail.
  static constexpr int most_doublings = 100;

  bool add_blocks(const subsystem<T>& series) {
    const dependency_groups<T> groups(series.whole);
    for (const std::vector<term>& inputs : groups.clusters(*series.structure.inputs)) {
      const chain_module<T> one(groups.around(gate_of(width_of(inputs), inputs)));
      if (!one.fits(extent::first_failure, most_states, context_->options)) return false;
      const generated_chain<T>& made = one.generated(extent::first_failure, context_->options);
      blocks_.emplace_back(made.phases ? *made.phases : as_one_cycle(made.chain), made.varying,
                           cycle_, *context_);
      const block_cycles<T>& added = blocks_.back();
      if (added.size() == 0 || visits_.size() * added.size() > most_combinations) return false;
      std::vector<T> more;
      for (const T& share : visits_) {
        for (node a = 0; a < added.size(); ++a) more.push_back(share * added.initial(a));
      }
      visits_ = std::move(more);
    }
    return true;
  }

  [[nodiscard]] phased_ctmc<T> as_one_cycle(const ctmc<T>& chain) const {
    stage<T> whole{chain, cycle_, {}};
    for (node i = 0; i < chain.size(); ++i) {
      whole.then.add(i, T(1));
      whole.then.end_row();
    }
    return {std::vector<stage<T>>{std::move(whole)}, true};
  }

  /// Doubles until the chance of lasting longer is nothing even against a rare long life.
  bool sum_visits() {
    for (int level = 0; level < most_doublings; ++level) {
      double survival = 1;
      for (const block_cycles<T>& one : blocks_) survival *= one.survival();
      if (survival < std::pow(epsilon<T>(), 3)) return true;
      std::vector<T> later = visits_;
      for (block_cycles<T>& one : blocks_) {
        later = advanced(later, one);
        one.square();
      }
      add_scaled(visits_.data(), T(1), later.data(), later.size());
    }
    return false;
  }

  /// Applies a block's power to the first index of a tensor, which becomes the last.
  std::vector<T> advanced(const std::vector<T>& tensor, const block_cycles<T>& one) {
    const std::size_t size = one.size();
    const std::size_t rest = tensor.size() / size;
    context_->note({.work = static_cast<double>(tensor.size() * size)});
    std::vector<T> out(tensor.size(), T(0));
    for (std::size_t a = 0; a < size; ++a) {
      for (std::size_t k = 0; k < rest; ++k)
        add_scaled(&out[k * size], tensor[a * rest + k], &one.power(a, 0), size);
    }
    return out;
  }

  /// The integrand: the sum, over all cycles, of the reliability so far into each.
  inexact_table<T> time_up(std::span<const T> times) {
    std::vector<inexact_table<T>> factors;
    factors.reserve(blocks_.size());
    for (const block_cycles<T>& one : blocks_)
      factors.push_back(one.reliabilities(times, *context_));
    context_->note({.work = static_cast<double>(visits_.size() * times.size())});
    inexact_table<T> out(times.size(), 1);
    for (std::size_t i = 0; i < times.size(); ++i) {
      std::vector<T> left = visits_;
      double error = 0;
      for (const inexact_table<T>& factor : factors) {
        std::vector<T> summed(left.size() / factor.width(), T(0));
        double worst = 0;
        for (std::size_t a = 0; a < factor.width(); ++a) {
          const inexact<T>& lasts = factor[i][a];
          add_scaled(summed.data(), lasts.value, &left[a * summed.size()], summed.size());
          if (is_above_underflow(lasts.value)) worst = std::max(worst, lasts.relative_error());
        }
        error += worst + static_cast<double>(factor.width()) * epsilon<T>();
        left = std::move(summed);
      }
      out[i][0] = inexact<T>::within(left.front(), error);
    }
    return out;
  }

  const module_traits<T>* traits_;
  solve_context* context_;
  T cycle_{};
  std::vector<block_cycles<T>> blocks_;
  std::vector<T> visits_{T(1)};  ///< W, with the first block's index slowest.
};

}  // namespace ergatic::detail::systems
