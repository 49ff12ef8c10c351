#pragma once

/// @file
/// A structure over independent modules:
///
///     A = h(A₁ ... Aₙ)        w = Σ Bᵢ wᵢ,  where  Bᵢ = ∂h/∂Aᵢ
///
/// Aᵢ is the availability of module i and wᵢ its failure intensity. h is the probability that the
/// structure works, and Bᵢ the probability that i is critical: see Birnbaum, "On the importance of
/// different components in a multicomponent system". Both are read off a binary decision diagram,
/// as in Rauzy, "New algorithms for fault trees analysis". The inputs' errors and each rounding are
/// carried through that arithmetic. Under negation a module can also be critical in reverse, so
/// that its restoration fails the structure; its renewal density then adds to w in the same way.

#include <algorithm>
#include <array>
#include <cstddef>
#include <ergatic/numeric/detail/bdd/diagram_probability.hpp>
#include <ergatic/systems/detail/modules/chain_module.hpp>
#include <ergatic/systems/detail/modules/module_integrals.hpp>
#include <ergatic/systems/detail/modules/series_life.hpp>
#include <ergatic/systems/detail/modules/settled_average.hpp>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// One or more variables of a diagram that are independent copies of a module.
template <scalar T>
struct diagram_input {
  module_pointer<T> source;
  node component = no_node;  ///< Set if the module is one unit of this component.
  node first = 0;            ///< Its first variable.
  node copies = 1;
};

/// A structure over independent modules. Whether it is up follows from whether they are, and it
/// fails at the sum of their rates of failing, each times the probability that it is critical.
/// Whether it has been up all along follows only in series, or if no module recovers; otherwise
/// that is left to its chain.
template <scalar T>
class diagram_module final : public system_module<T> {
 public:
  using chain_pointer = std::shared_ptr<const chain_module<T>>;

  diagram_module(bdd::module_formula structure, std::vector<diagram_input<T>> inputs,
                 std::function<chain_pointer()> make_chain)
      : diagram_(std::move(structure)),
        inputs_(std::move(inputs)),
        is_series_(diagram_.source().is_plain() &&
                   diagram_.source().needed() == diagram_.source().variables),
        make_chain_(std::move(make_chain)) {
    module_traits<T>& summary = this->traits_;
    summary.recovers = false;
    for (const diagram_input<T>& input : inputs_) {
      const module_traits<T>& inner = input.source->traits();
      if (input.component == no_node) {
        summary.components.insert(summary.components.end(), inner.components.begin(),
                                  inner.components.end());
      } else {
        summary.components.push_back(input.component);
      }
      summary.boundaries.add(inner.boundaries);
      summary.fastest_rate += input.copies * inner.fastest_rate;
      summary.solves += 2.0 * input.copies * inner.solves;
      summary.cycles = std::min(2, summary.cycles + (input.copies > 1 ? 2 : 1) * inner.cycles);
      summary.recovers = summary.recovers || inner.recovers;
      summary.fails_at_boundaries = summary.fails_at_boundaries || inner.fails_at_boundaries;
      summary.restores_at_boundaries =
          summary.restores_at_boundaries || inner.restores_at_boundaries;
      summary.has_chain = summary.has_chain && inner.has_chain;
      summary.varies = summary.varies || inner.varies;
      summary.has_long_run = summary.has_long_run && inner.has_long_run;
    }
    if (diagram_.source().is_monotone) return;
    summary.is_coherent = false;
    summary.recovers = summary.recovers || !is_constant();
    summary.fails_at_boundaries = summary.restores_at_boundaries =
        summary.fails_at_boundaries || summary.restores_at_boundaries;
  }

  inexact_table<T> answer(const module_query<T>& asked, solve_context& context) const override {
    if (needs_chain(asked)) return as_chain().answer(asked, context);
    if constexpr (real_scalar<T>) {
      if (asked.how == view::mean && skips_tests_by_chain(asked.times, context.options))
        return as_chain().answer(asked, context);
      if (asked.how == view::mean && spans_many_cycles(asked.times)) {
        if (auto found = settled_average(*this, asked, context)) return std::move(*found);
      }
      if (asked.how == view::mean)
        return average(*this, asked.as(view::instant, asked.times), context);
      if (asked.how == view::long_run && this->traits_.cycles > 1) {
        const T cycle = this->traits_.boundaries.cycle();
        const auto solve = [&](const module_query<T>& query, solve_context& own) {
          return average(*this, query.as(view::periodic, {&cycle, 1}), own);
        };
        if (asked.roles || this->traits_.fails_at_boundaries) return solve(asked, context);
        return average_.answer(*this, asked, context, solve);
      }
    }
    return from_inputs(asked, context);
  }

  inexact<T> mttf(solve_context& context) const override {
    if (is_series_ && diagram_.source().variables == 1)
      return inputs_.front().source->mttf(context);
    if (is_constant()) {
      const T start(0);
      const number up = from_inputs({view::long_run, {&start, 1}, true}, context)[0][up_column];
      return {up.may_be_positive() ? infinite_time<T>() : T(0)};
    }
    if constexpr (real_scalar<T>) {
      if (is_series_ && this->traits_.cycles > 0 && this->traits_.has_long_run &&
          !as_chain().fits(extent::first_failure, small_tested_chain, context.options)) {
        const auto found = series_life<T>(this->traits_, context).mttf(as_chain().source());
        if (found) return *found;
      }
      // A chain is the quicker while it is small, or if an integral would span very many tests.
      const state_index most =
          this->traits_.cycles == 0 || !this->traits_.has_long_run ? small_chain : large_chain;
      if (survives_by_structure() &&
          !as_chain().fits(extent::first_failure, most, context.options)) {
        return may_never_fail(context) ? inexact<T>{infinite_time<T>()}
                                       : mttf_by_quadrature(*this, context);
      }
    }
    return as_chain().mttf(context);
  }

  [[nodiscard]] ctmc<T> chain() const override { return as_chain().chain(); }

 private:
  using number = inexact<T>;
  using rows = std::vector<std::span<const number>>;

  /// In states. A small chain is solved sooner than an integral over the structure. A large one is
  /// still worth generating where that integral would have to follow very many proof tests.
  /// `tests/benchmarks/block_diagrams.cpp` times systems by their structure and as chains.
  static constexpr state_index small_chain = 200;
  static constexpr state_index large_chain = 100'000;
  /// Up to here, a periodic series has its MTTF sooner from its chain than from its blocks.
  static constexpr state_index small_tested_chain = 128;
  /// Up to this many proof tests, a mean is integrated without a look at the chain.
  static constexpr double many_tests = 1000;
  /// Multiply-adds for a node of the diagram: two branches, for up and for down.
  static constexpr double work_per_node = 4;

  /// First derivatives go through the probabilities of being critical, so that they cannot cancel.
  static constexpr bool has_derivatives = [] {
    if constexpr (autodiff_scalar<T>) return autodiff_traits<T>::order == 1;
    return false;
  }();

  /// Whether nothing in it ever fails or is repaired.
  [[nodiscard]] bool is_constant() const {
    return this->traits_.fastest_rate == 0 && this->traits_.boundaries.empty();
  }

  [[nodiscard]] bool survives_by_structure() const { return is_series_ || !this->traits_.recovers; }

  /// Two periodic modules are in step with each other, so their readiness is no product; and no
  /// density shows the restorations that a test makes at once.
  [[nodiscard]] bool needs_chain(const module_query<T>& asked) const {
    switch (asked.how) {
      case view::survival: return !survives_by_structure();
      case view::readiness: return !is_series_ || this->traits_.cycles > 1;
      case view::mean: return asked.restoring && this->traits_.restores_at_boundaries;
      default: return false;
    }
  }

  /// An integral follows each proof test, while a chain skips whole cycles of them. A small chain
  /// also integrates rates that vary sooner than a quadrature over its solves.
  [[nodiscard]] bool skips_tests_by_chain(std::span<const T> times,
                                          const solver_options& options) const {
    const double tests =
        this->traits_.boundaries.count_until(*std::max_element(times.begin(), times.end()));
    const state_index most =
        tests > timetable<T>::max_moments && !this->traits_.varies ? large_chain : small_chain;
    return (tests > many_tests || this->traits_.varies) &&
           as_chain().fits(extent::whole_life, most, options);
  }

  /// Whether periodic rates would take an integral through very many shifts.
  [[nodiscard]] bool spans_many_cycles(std::span<const T> times) const {
    const module_traits<T>& summary = this->traits_;
    return summary.varies && summary.cycles > 0 && has_steady_cycle(summary) &&
           summary.boundaries.count_until(*std::max_element(times.begin(), times.end())) >
               many_tests;
  }

  [[nodiscard]] const chain_module<T>& as_chain() const {
    const std::lock_guard lock(mutex_);
    if (!chain_) chain_ = make_chain_();
    return *chain_;
  }

  bool may_never_fail(solve_context& context) const {
    bdd::diagram_probability<T> immortal(diagram_.get());
    solve_context aside{context.options};
    for (const diagram_input<T>& input : inputs_) {
      const bool lasts = !is_finite(input.source->mttf(aside).value);
      std::fill_n(immortal.yes.begin() + input.first, input.copies, number{T(lasts ? 1 : 0)});
      std::fill_n(immortal.no.begin() + input.first, input.copies, number{T(lasts ? 0 : 1)});
    }
    const bool lasts = T(0) < immortal.of(true).value;
    if (lasts) context.report = aside.report;
    return lasts;
  }

  std::vector<inexact_table<T>> ask_inputs(const module_query<T>& asked,
                                           solve_context& context) const {
    std::vector<inexact_table<T>> answers;
    answers.reserve(inputs_.size());
    module_query<T> inner = asked;
    inner.up = true;
    inner.down = asked.how != view::readiness;
    for (const diagram_input<T>& input : inputs_) {
      inner.roles = asked.roles && input.component == no_node;
      answers.push_back(input.source->answer(inner, context));
    }
    return answers;
  }

  inexact_table<T> from_inputs(const module_query<T>& asked, solve_context& context) const {
    const bool is_coherent = this->traits_.is_coherent;
    const std::vector<inexact_table<T>> answers = ask_inputs(asked, context);
    std::vector<inexact_table<T>> opposites;  // with the flows in the other direction
    if (asked.flow && !is_coherent) {
      opposites =
          ask_inputs({asked.how, asked.times, true, true, true, false, !asked.restoring}, context);
    }
    inexact_table<T> out(asked.times.size(), this->width(asked));
    const bdd::decision_diagram& diagram = diagram_.get();
    bdd::diagram_probability<T> probabilities(diagram);
    const auto critical = [&](bool reverse) {
      return probabilities.critical(diagram_.critical(reverse));
    };
    const auto net_critical = [&](bool reverse) {
      const double allowed = tolerance_of<double>(context.options) * (1 + this->traits_.solves) / 2;
      std::optional<std::vector<number>> net = probabilities.net_critical(reverse, allowed);
      return net ? std::move(*net) : critical(reverse);
    };
    for (std::size_t i = 0; i < out.rows(); ++i) {
      const rows given = rows_at(answers, i);
      for (std::size_t k = 0; k < inputs_.size(); ++k) {
        std::fill_n(probabilities.yes.begin() + inputs_[k].first, inputs_[k].copies,
                    given[k][up_column]);
        std::fill_n(probabilities.no.begin() + inputs_[k].first, inputs_[k].copies,
                    given[k][down_column]);
      }
      context.note({.method = context.report.method, .work = work_per_node * diagram.size()});
      if (asked.up) out[i][up_column] = probabilities.of(true);
      if (asked.down) out[i][down_column] = probabilities.of(false);
      if (!is_coherent) {
        const rows opposite = rows_at(opposites, i);
        if (asked.flow && flows(given)) out[i][flow_column] = flow(critical(false), given);
        if (flows(opposite)) out[i][flow_column] += flow(critical(true), opposite);
        if (asked.roles)
          write_mixed_roles(net_critical(asked.restoring), probabilities, given, asked.restoring,
                            out[i]);
        continue;
      }
      const bool derives = has_derivatives && asked.how != view::readiness;
      if (!(asked.flow && flows(given)) && !asked.roles && !derives) continue;
      const std::vector<number> deciding = net_critical(false);
      if (asked.flow) out[i][flow_column] = flow(deciding, given);
      if (asked.roles) write_roles(deciding, probabilities.false_given(true), given, out[i]);
      if constexpr (has_derivatives) write_derivatives(deciding, given, out[i]);
    }
    return out;
  }

  static rows rows_at(const std::vector<inexact_table<T>>& answers, std::size_t i) {
    rows given;
    given.reserve(answers.size());
    for (const inexact_table<T>& one : answers) given.push_back(one[i]);
    return given;
  }

  /// If no input changes, the costly probabilities of being critical are not needed.
  static bool flows(const rows& given) {
    return std::any_of(given.begin(), given.end(), [](std::span<const number> row) {
      return !is_zero(row[flow_column].value) || row[flow_column].may_be_positive();
    });
  }

  [[nodiscard]] number flow(const std::vector<number>& critical, const rows& given) const {
    number sum;
    for (std::size_t k = 0; k < inputs_.size(); ++k) {
      sum += number{T(inputs_[k].copies)} * critical[inputs_[k].first] * given[k][flow_column];
    }
    return sum;
  }

  void write_derivatives(const std::vector<number>& critical, const rows& given,
                         std::span<number> row) const {
    T derivative(0);
    for (std::size_t k = 0; k < inputs_.size(); ++k) {
      const T& up = given[k][up_column].value;
      const T& down = given[k][down_column].value;
      derivative += T(inputs_[k].copies) * primal(critical[inputs_[k].first].value) *
                    (down < up ? T(down - primal(down)) : T(primal(up) - up));
    }
    row[up_column].value = primal(row[up_column].value) - derivative;
    row[down_column].value = primal(row[down_column].value) + derivative;
  }

  void write_roles(const std::vector<number>& critical, const std::vector<number>& regardless,
                   const rows& given, std::span<number> row) const {
    std::size_t place = first_role;
    for (std::size_t k = 0; k < inputs_.size(); ++k) {
      const std::array<number, role_width> own{number{T(1)}, given[k][down_column], number{}};
      const std::span<const number> inner = inputs_[k].component == no_node
                                                ? given[k].subspan(first_role)
                                                : std::span<const number>(own);
      for (std::size_t j = 0; j < inner.size(); ++j, ++place) {
        row[place] = critical[inputs_[k].first] * inner[j];
        if (j % role_width == down_regardless_role) row[place] += regardless[inputs_[k].first];
      }
    }
  }

  /// The roles under negation. The inputs are coherent, and their being up is the complement of
  /// their roles: the one subtraction, which costs a rounding of the larger conditional value.
  void write_mixed_roles(const std::vector<number>& critical,
                         bdd::diagram_probability<T>& probabilities, const rows& given,
                         bool reverse, std::span<number> row) const {
    const std::vector<number> if_up = probabilities.false_given(true);
    const std::vector<number> if_down = probabilities.false_given(false);
    write_roles(critical, if_up, given, row);
    std::size_t place = std::size_t{first_role} + down_regardless_role;
    for (std::size_t k = 0; k < inputs_.size(); ++k) {
      const node first = inputs_[k].first;
      if (inputs_[k].component != no_node) {
        row[place] = (reverse ? if_down : if_up)[first];
        place += role_width;
        continue;
      }
      for (std::size_t j = first_role; j < given[k].size(); j += role_width, place += role_width) {
        number down = given[k][j + down_regardless_role];
        if (reverse) down += given[k][j + critical_role];
        const number up{down.value < T(1) ? T(T(1) - down.value) : T(0)};
        row[place] = if_up[first] * up + if_down[first] * down;
      }
    }
  }

  bdd::lazy_diagram diagram_;
  std::vector<diagram_input<T>> inputs_;
  bool is_series_;
  std::function<chain_pointer()> make_chain_;
  mutable std::mutex mutex_;
  mutable chain_pointer chain_;
  kept_average<T> average_;
};

}  // namespace ergatic::detail::systems
