#pragma once

#include <algorithm>
#include <cstddef>
#include <ergatic/numeric/detail/bdd/diagram_probability.hpp>
#include <ergatic/systems/detail/modules/chain_module.hpp>
#include <ergatic/systems/detail/modules/module_integrals.hpp>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// One or more variables of a diagram that are independent copies of a part.
template <scalar T>
struct diagram_input {
  part_pointer<T> source;
  node component = no_node;  ///< Set if the part is one unit of this component.
  node first = 0;            ///< Its first variable.
  node copies = 1;
};

/// A structure over independent parts. Whether it is up follows from whether they are, and it
/// fails at the sum of their rates of failing, each times the probability that it decides.
/// Whether it has been up all along follows only in series, or if no part recovers; otherwise
/// that is left to its chain.
template <scalar T>
class diagram_part final : public part<T> {
 public:
  using chain_pointer = std::shared_ptr<const chain_part<T>>;

  diagram_part(decision_diagram diagram, std::vector<diagram_input<T>> inputs, bool is_series,
               std::function<chain_pointer()> make_chain)
      : diagram_(std::move(diagram)),
        inputs_(std::move(inputs)),
        is_series_(is_series),
        make_chain_(std::move(make_chain)) {
    part_traits<T>& known = this->traits_;
    known.recovers = false;
    for (const diagram_input<T>& input : inputs_) {
      const part_traits<T>& inner = input.source->traits();
      if (input.component == no_node) {
        known.components.insert(known.components.end(), inner.components.begin(),
                                inner.components.end());
      } else {
        known.components.push_back(input.component);
      }
      known.boundaries.add(inner.boundaries);
      known.pace += input.copies * inner.pace;
      known.solves += 2.0 * input.copies * inner.solves;
      known.cycles = std::min(2, known.cycles + (input.copies > 1 ? 2 : 1) * inner.cycles);
      known.recovers = known.recovers || inner.recovers;
      known.fails_at_boundaries = known.fails_at_boundaries || inner.fails_at_boundaries;
      known.mends_at_boundaries = known.mends_at_boundaries || inner.mends_at_boundaries;
      known.has_chain = known.has_chain && inner.has_chain;
    }
  }

  inexact_table<T> answer(const inquiry<T>& asked, solve_context& context) const override {
    if (needs_chain(asked)) return as_chain().answer(asked, context);
    if constexpr (real_scalar<T>) {
      if (asked.how == view::mean && skips_tests_by_chain(asked.times))
        return as_chain().answer(asked, context);
      if (asked.how == view::mean)
        return average(*this, asked.as(view::instant, asked.times), context);
      if (asked.how == view::long_run && this->traits_.cycles > 1) {
        const T cycle = this->traits_.boundaries.cycle();
        return average(*this, asked.as(view::settled, {&cycle, 1}), context);
      }
    }
    return from_inputs(asked, context);
  }

  inexact<T> mttf(solve_context& context) const override {
    if (diagram_.variables == 1) return inputs_.front().source->mttf(context);
    if constexpr (real_scalar<T>) {
      // A chain is the quicker while it is small, or if an integral would span countless tests.
      const state_index small = this->traits_.cycles == 0 ? 200 : 100'000;
      if (survives_by_structure() && !as_chain().fits(extent::first_failure, small)) {
        return may_never_fail(context) ? inexact<T>{infinite_time<T>()} : mean_life(*this, context);
      }
    }
    return as_chain().mttf(context);
  }

  [[nodiscard]] ctmc<T> chain() const override { return as_chain().chain(); }

 private:
  using number = inexact<T>;
  using rows = std::vector<std::span<const number>>;

  /// First derivatives go through the probabilities of deciding, so that they cannot cancel.
  static constexpr bool has_slopes = [] {
    if constexpr (autodiff_scalar<T>) return autodiff_traits<T>::order == 1;
    return false;
  }();

  [[nodiscard]] bool survives_by_structure() const { return is_series_ || !this->traits_.recovers; }

  /// Two cycles keep step, so their readiness is no product; and no density shows the restorations
  /// that a test makes at once.
  [[nodiscard]] bool needs_chain(const inquiry<T>& asked) const {
    switch (asked.how) {
      case view::survival: return !survives_by_structure();
      case view::readiness: return !is_series_ || this->traits_.cycles > 1;
      case view::mean: return asked.restoring && this->traits_.mends_at_boundaries;
      default: return false;
    }
  }

  /// An integral follows each proof test, while a chain skips whole cycles of them.
  [[nodiscard]] bool skips_tests_by_chain(std::span<const T> times) const {
    const double tests =
        this->traits_.boundaries.count_until(*std::max_element(times.begin(), times.end()));
    return tests > 1000 &&
           as_chain().fits(extent::whole_life, tests > timetable<T>::max_moments ? 100'000 : 200);
  }

  [[nodiscard]] const chain_part<T>& as_chain() const {
    const std::lock_guard lock(mutex_);
    if (!chain_) chain_ = make_chain_();
    return *chain_;
  }

  bool may_never_fail(solve_context& context) const {
    diagram_probability<T> lasting(diagram_);
    solve_context aside{context.options};
    for (const diagram_input<T>& input : inputs_) {
      const bool lasts = !is_finite(input.source->mttf(aside).value);
      std::fill_n(lasting.yes.begin() + input.first, input.copies, number{T(lasts ? 1 : 0)});
      std::fill_n(lasting.no.begin() + input.first, input.copies, number{T(lasts ? 0 : 1)});
    }
    const bool lasts = T(0) < lasting.of(true).value;
    if (lasts) context.report = aside.report;
    return lasts;
  }

  inexact_table<T> from_inputs(const inquiry<T>& asked, solve_context& context) const {
    const bool up_alone = asked.how == view::readiness;
    std::vector<inexact_table<T>> answers;
    answers.reserve(inputs_.size());
    for (const diagram_input<T>& input : inputs_) {
      const bool roles = asked.roles && input.component == no_node;
      answers.push_back(input.source->answer(
          {asked.how, asked.times, true, !up_alone, asked.flow, roles, asked.restoring}, context));
    }
    inexact_table<T> out(asked.times.size(), this->width(asked));
    diagram_probability<T> chances(diagram_);
    rows given(inputs_.size());
    for (std::size_t i = 0; i < out.rows(); ++i) {
      for (std::size_t k = 0; k < inputs_.size(); ++k) {
        given[k] = answers[k][i];
        std::fill_n(chances.yes.begin() + inputs_[k].first, inputs_[k].copies, given[k][up_column]);
        std::fill_n(chances.no.begin() + inputs_[k].first, inputs_[k].copies,
                    given[k][down_column]);
      }
      context.note({.method = context.report.method,
                    .work = 4 * static_cast<double>(diagram_.nodes.size())});
      if (asked.up) out[i][up_column] = chances.of(true);
      if (asked.down) out[i][down_column] = chances.of(false);
      if (!asked.flow && !asked.roles && (!has_slopes || up_alone)) continue;
      const std::vector<number> decisive = chances.critical();
      if (asked.flow) out[i][flow_column] = flow(decisive, given);
      if (asked.roles) write_roles(decisive, chances.false_despite(), given, out[i]);
      if constexpr (has_slopes) write_slopes(decisive, given, out[i]);
    }
    return out;
  }

  [[nodiscard]] number flow(const std::vector<number>& decisive, const rows& given) const {
    number sum;
    for (std::size_t k = 0; k < inputs_.size(); ++k) {
      sum += number{T(inputs_[k].copies)} * decisive[inputs_[k].first] * given[k][flow_column];
    }
    return sum;
  }

  void write_slopes(const std::vector<number>& decisive, const rows& given,
                    std::span<number> row) const {
    T slope(0);
    for (std::size_t k = 0; k < inputs_.size(); ++k) {
      const T& up = given[k][up_column].value;
      const T& down = given[k][down_column].value;
      slope += T(inputs_[k].copies) * primal(decisive[inputs_[k].first].value) *
               (down < up ? T(down - primal(down)) : T(primal(up) - up));
    }
    row[up_column].value = primal(row[up_column].value) - slope;
    row[down_column].value = primal(row[down_column].value) + slope;
  }

  void write_roles(const std::vector<number>& decisive, const std::vector<number>& regardless,
                   const rows& given, std::span<number> row) const {
    std::size_t place = first_role;
    for (std::size_t k = 0; k < inputs_.size(); ++k) {
      const std::array<number, role_width> own{number{T(1)}, given[k][down_column], number{}};
      const std::span<const number> inner = inputs_[k].component == no_node
                                                ? given[k].subspan(first_role)
                                                : std::span<const number>(own);
      for (std::size_t j = 0; j < inner.size(); ++j, ++place) {
        row[place] = decisive[inputs_[k].first] * inner[j];
        if (j % role_width == regardless_role) row[place] += regardless[inputs_[k].first];
      }
    }
  }

  decision_diagram diagram_;
  std::vector<diagram_input<T>> inputs_;
  bool is_series_;
  std::function<chain_pointer()> make_chain_;
  mutable std::mutex mutex_;
  mutable chain_pointer chain_;
};

}  // namespace ergatic::detail::systems
