#pragma once

/// @file
/// Solves a phased model at given times and in the long run:
///
///     p(t) = p(0) Pⁿ exp(Q₁d₁) B₁ ... exp(Qₖs)
///
/// Phase i has the generator Qᵢ, the duration dᵢ and the boundary matrix Bᵢ, and P is their product
/// over a cycle. The time t lies s into phase k, after n whole cycles. `phase_crossing` takes the
/// single phases and `cycle_map` the power; the error is the sum of theirs.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ergatic/systems/detail/phased/phase_crossing.hpp>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// The rows of the up states, with empty ones for the down states and for one more. Those lead to
/// `failed`, if it is given.
template <scalar T>
sparse_rows<T> rows_while_up(const sparse_rows<T>& rows, const std::vector<bool>& up,
                             node failed = no_node) {
  sparse_rows<T> kept;
  for (node i = 0; i <= up.size(); ++i) {
    if (i < up.size() && up[i]) {
      for (node e = rows.first[i]; e < rows.first[i + 1]; ++e)
        kept.add(rows.target[e], rows.weight[e]);
    } else if (failed != no_node) {
      kept.add(failed, T(1));
    }
    kept.end_row();
  }
  return kept;
}

/// The same phases with down states that are never left: at each boundary they go to one more.
/// Phases that follow one another with the same chain still share it.
template <scalar T>
phased_ctmc<T> until_failure(const phased_ctmc<T>& model) {
  const auto stopped = [](const ctmc<T>& chain) -> ctmc<T> {
    state_table<T> table{.up = chain.up(), .initial = zeros<T>(chain.size() + 1)};
    table.up.push_back(false);
    table.initial.head(chain.size()) = chain.initial();
    return {rows_while_up(chain.rows(), chain.up()), state_space<T>(std::move(table))};
  };
  const std::vector<stage<T>>& old = model.stages();
  std::vector<stage<T>> stages;
  for (std::size_t index = 0; index < old.size(); ++index) {
    const ctmc<T>& chain = old[index].chain;
    const bool is_same = index > 0 && &chain.rows() == &old[index - 1].chain.rows() &&
                         chain.up() == old[index - 1].chain.up();
    const auto failed = static_cast<node>(old[(index + 1) % old.size()].chain.size());
    stages.push_back({is_same ? stages.back().chain : stopped(chain), old[index].duration,
                      rows_while_up(old[index].then, chain.up(), failed)});
  }
  return {std::move(stages), model.repeats()};
}

/// For each of `width` columns, whether the graph lets it be other than zero at any time.
template <scalar T>
std::vector<bool> possible_columns(const phased_ctmc<T>& model,
                                   const linear_functional<T>& functional, std::size_t width) {
  const std::vector<stage<T>>& stages = model.stages();
  std::vector<vector_of<T>> reached;
  reached.reserve(stages.size());
  for (const stage<T>& one : stages) reached.push_back(zeros<T>(one.chain.size()));
  std::vector<std::pair<std::size_t, node>> open;
  const auto reach = [&](std::size_t index, node state) {
    if (std::exchange(reached[index][state], T(1)) == T(0)) open.emplace_back(index, state);
  };
  for (node i = 0; i < stages.front().chain.size(); ++i) {
    if (!is_zero(stages.front().chain.initial()[i])) reach(0, i);
  }
  std::vector<bool> possible(width);
  while (!open.empty()) {
    const auto [index, i] = open.back();
    open.pop_back();
    for (const node j : stages[index].chain.rows().successors(i)) reach(index, j);
    if (index + 1 == stages.size() && !model.repeats()) continue;
    const std::size_t next = (index + 1) % stages.size();
    for (const node j : stages[index].then.successors(i)) {
      reach(next, j);
      if (stages[index].chain.up()[i] && !stages[next].chain.up()[j]) possible[flow_column] = true;
    }
  }
  for (std::size_t index = 0; index < stages.size(); ++index) {
    const std::vector<T> row = functional(stages[index].chain, reached[index]);
    for (std::size_t k = 0; k < width; ++k) possible[k] = possible[k] || !is_zero(row[k]);
  }
  return possible;
}

/// Solves a `phased_ctmc` for what a linear functional reads. `integrates` asks for means over
/// time.
template <real_scalar T>
class phase_walk {
 public:
  phase_walk(phased_ctmc<T> model, linear_functional<T> functional, bool integrates,
             solve_context& context)
      : model_(std::move(model)),
        functional_(std::move(functional)),
        integrates_(integrates),
        context_(&context),
        crossing_(model_, functional_, integrates, context) {}

  /// Fills a row for each time.
  void at(std::span<const T> times, inexact_table<T>& out) {
    std::vector<place> places;
    for (std::size_t i = 0; i < times.size(); ++i) places.push_back(locate(times[i], i));
    std::stable_sort(places.begin(), places.end(),
                     [](const place& a, const place& b) { return a.step < b.step; });
    std::optional<cycle_map<T>> cycles;
    if (const std::uint64_t count = places.back().step / phases(); count > most_cycles_walked) {
      cycles = crossing_.whole_cycle(std::min(count, most_cycle_starts));
    }
    if (!cycles || !cycles->complete())
      crossing_.expect(static_cast<double>(places.back().step) / static_cast<double>(phases()));
    phase_position<T> position = crossing_.start();
    std::uint64_t step = 0;
    for (auto first = places.begin(); first != places.end();) {
      const std::uint64_t goal = first->step;
      if (cycles && cycles->complete() && goal / phases() > step / phases()) {
        position = cycles->after(goal / phases(), crossing_.meter());
        step = goal - goal % phases();
      }
      for (; step < goal; ++step) crossing_.cross(step % phases(), position);
      const auto last =
          std::find_if(first, places.end(), [&](const place& p) { return p.step != goal; });
      read_within(position, {first, last}, times, out);
      first = last;
    }
  }

  /// Fills one row with the long-run averages.
  void long_run(std::span<inexact<T>> out) {
    phase_position<T> position;
    if (model_.repeats()) {
      position = crossing_.periodic_steady_state();
      for (T& value : position.integral) value /= model_.duration();
    } else {
      const ctmc<T> last = last_phase(position);
      const solution<T> limit = steady_distribution(last, crossing_.options());
      context_->note(limit.report);
      position.integral = functional_(last, limit.probabilities);
      position.report.relative_error += limit.report.relative_error;
    }
    for (std::size_t k = 0; k < out.size(); ++k) {
      const T& value = position.integral[k];
      out[k] =
          value == T(0) ? inexact<T>{value} : with_error(value, position.report.relative_error);
    }
  }

  /// The repeating model that starts in its periodic steady state.
  phased_ctmc<T> periodic_steady_state() {
    std::vector<stage<T>> stages = model_.stages();
    stages.front().chain =
        restarted(stages.front().chain, crossing_.periodic_steady_state().probabilities);
    return {std::move(stages), true};
  }

  /// The time that a model made by `until_failure` spends up.
  inexact<T> time_up() {
    if (model_.repeats()) {
      const result<T> found = crossing_.whole_cycle().time_up(
          model_.stages().front().chain.up(), up_column, crossing_.embedded_options());
      return context_->take(found.value, found.report);
    }
    phase_position<T> position;
    result<T> rest = chain_solver<ctmc<T>>::mttf(last_phase(position), crossing_.options());
    rest.report.relative_error += position.report.relative_error;
    if (!position.integral.empty()) rest.value += position.integral[up_column];
    return context_->take(rest.value, rest.report);
  }

  /// The last chain, starting at the `position` at which its phase begins.
  ctmc<T> last_phase(phase_position<T>& position) {
    position = crossing_.start();
    for (std::size_t index = 0; index + 1 < phases(); ++index) crossing_.cross(index, position);
    return restarted(model_.stages().back().chain, position.probabilities);
  }

 private:
  /// Up to this many cycles are crossed phase by phase. A cycle's map costs one cycle for each
  /// state in which it can begin, so it is tried only while those are fewer than the cycles to
  /// cross.
  static constexpr std::uint64_t most_cycles_walked = 16;
  /// The most such states: squaring their matrix takes 1e9 multiply-adds.
  static constexpr std::uint64_t most_cycle_starts = 1000;
  /// A time is refused if its rounding is more than this share of a mean phase, or if it is so many
  /// cycles on that their count, which is kept in a double, is close to inexact.
  static constexpr double most_phase_rounding = 1e-3;
  static constexpr double most_cycles = 1e13;

  struct place {
    std::uint64_t step;  ///< How many boundaries lie before it.
    T offset;            ///< How long after the last of them it is.
    std::size_t row;
  };

  [[nodiscard]] std::size_t phases() const { return model_.stages().size(); }

  [[nodiscard]] place locate(const T& time, std::size_t row) const {
    double cycles = model_.repeats() ? std::floor(to_double(T(time / model_.duration()))) : 0;
    if (cycles * static_cast<double>(phases()) * epsilon<T>() > most_phase_rounding ||
        cycles > most_cycles) {
      fail<invalid_argument>("time ", time, " is ", roughly(cycles),
                             " cycles on, too many to tell its phase; ask for a long-run measure");
    }
    const auto reaches = [&](const T& moment) {
      return time < moment || same_moment(time, moment);
    };
    const auto start_of = [&](double cycle) {
      return T(model_.duration() * static_cast<typename inexact<T>::bound_type>(cycle));
    };
    if (cycles > 0 && reaches(start_of(cycles))) --cycles;
    const T start = start_of(cycles);
    const std::vector<T>& ends = model_.phase_ends();
    const auto end = std::partition_point(ends.begin(), ends.end() - 1,
                                          [&](const T& one) { return !reaches(T(start + one)); });
    const T offset = end == ends.begin() ? T(time - start) : T(time - start - *(end - 1));
    return {static_cast<std::uint64_t>(cycles) * phases() +
                static_cast<std::uint64_t>(end - ends.begin()),
            offset, row};
  }

  void read_within(const phase_position<T>& start, std::span<const place> places,
                   std::span<const T> times, inexact_table<T>& out) {
    const std::size_t index = places.front().step % phases();
    std::vector<T> offsets;
    for (const place& one : places) offsets.push_back(one.offset);
    const std::vector<solution<T>> found = crossing_.within(index, start, offsets);
    for (std::size_t i = 0; i < places.size(); ++i) {
      std::vector<T> row = functional_(model_.stages()[index].chain, found[i].probabilities);
      const bool at_start = times[places[i].row] == T(0);
      const bool spans_phases = integrates_ && places[i].step > 0;
      for (std::size_t k = 0; k < out.width(); ++k) {
        if (spans_phases) row[k] = (start.integral[k] + offsets[i] * row[k]) / times[places[i].row];
        const double error = start.report.relative_error + found[i].report.relative_error;
        out[places[i].row][k] = at_start || (row[k] == T(0) && !is_possible(k, out.width()))
                                    ? inexact<T>::within(row[k], error + 4 * epsilon<T>())
                                    : with_error(row[k], error);
      }
    }
  }

  /// Tells a zero that the graph proves from one that underflow made.
  bool is_possible(std::size_t column, std::size_t width) {
    if (possible_.empty()) possible_ = possible_columns(model_, functional_, width);
    return possible_[column];
  }

  /// The error of a distribution does not cover entries near underflow, and that of a phase's
  /// matrices grows for very small values.
  static inexact<T> with_error(const T& value, double error) {
    if (!is_above_underflow(value)) return inexact<T>::within(value, 1);
    const double growth = std::max(1.0, double(-binary_exponent(value)) / halvings_in_phase_error);
    return inexact<T>::within(value, growth * error + 4 * epsilon<T>());
  }

  phased_ctmc<T> model_;
  linear_functional<T> functional_;
  bool integrates_;
  solve_context* context_;
  phase_crossing<T> crossing_;
  std::vector<bool> possible_;
};

/// Answers a query about a phased model, other than its readiness, in rows of `width`.
template <real_scalar T>
inexact_table<T> walk_phases(const phased_ctmc<T>& model, const module_query<T>& asked,
                             const linear_functional<T>& functional, std::size_t width,
                             solve_context& context) {
  inexact_table<T> out(asked.times.size(), width);
  if (asked.how == view::long_run || (asked.how == view::periodic && !model.repeats())) {
    phase_walk<T>(model, functional, true, context).long_run(out[0]);
    for (std::size_t i = 1; i < out.rows(); ++i) out.set_row(i, out[0]);
    return out;
  }
  phased_ctmc<T> walked = asked.how == view::survival ? until_failure(model) : model;
  if (asked.how == view::periodic)
    walked = phase_walk<T>(model, functional, false, context).periodic_steady_state();
  phase_walk<T>(std::move(walked), functional, asked.how == view::mean, context)
      .at(asked.times, out);
  return out;
}

template <real_scalar T>
inexact<T> phased_mttf(const phased_ctmc<T>& model, solve_context& context) {
  return phase_walk<T>(until_failure(model), up_down_flow<T>, true, context).time_up();
}

}  // namespace ergatic::detail::systems
