#pragma once

/// @file
/// A model of any kind as a module. Its values and their errors are those of its own measures.

#include <cstddef>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/systems/detail/common/module.hpp>
#include <limits>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail::systems {

/// Any model as a module, through its measures.
template <measurable Model>
class model_module final : public system_module<scalar_of<Model>> {
 public:
  using T = scalar_of<Model>;

  explicit model_module(Model model) : model_(std::move(model)) {
    module_traits<T>& summary = this->traits_;
    summary = {
        .fastest_rate = std::numeric_limits<double>::infinity(), .solves = 1, .has_chain = false};
    if constexpr (constant_rate_chain<Model>) {
      summary.fastest_rate = fastest_exit(ctmc<T>(model_));
      summary.has_chain = true;
      summary.recovers = false;
      model_.for_each_transition([&](state_index i, state_index j, const auto&) {
        if (!model_.is_up(i) && model_.is_up(j)) summary.recovers = true;
      });
    }
  }

  inexact_table<T> answer(const module_query<T>& asked, solve_context& context) const override {
    inexact_table<T> out(asked.times.size(), first_role);
    const auto fill = [&](measure up, measure down, measure flow) {
      if (asked.up) fill_column(up, up_column, asked.times, out, context);
      if (asked.down) fill_column(down, down_column, asked.times, out, context);
      if (asked.flow) fill_column(flow, flow_column, asked.times, out, context);
    };
    using enum measure;
    switch (asked.how) {
      case view::instant:
        fill(availability, unavailability, asked.restoring ? renewal_density : failure_intensity);
        break;
      case view::mean:
        fill(mean_availability, mean_unavailability,
             asked.restoring ? expected_restorations : expected_failures);
        break;
      case view::survival: fill(reliability, unreliability, failure_intensity); break;
      case view::readiness:
        fill_column(operational_readiness, up_column, asked.times, out, context);
        break;
      default: fill(steady_availability, steady_unavailability, failure_frequency);
    }
    return out;
  }

  inexact<T> mttf(solve_context& context) const override {
    require(measure::mttf);
    const result<T> found = evaluate(model_, measure::mttf, context.options);
    return context.take(found.value, found.report);
  }

  [[nodiscard]] ctmc<T> chain() const override {
    if constexpr (constant_rate_chain<Model>) {
      return ctmc<T>(model_);
    } else {
      fail<invalid_argument>("this kind of model is not a chain with constant rates");
    }
  }

 private:
  static void require(measure which) {
    if (!has_measure<Model>(which)) {
      fail<invalid_argument>("the system needs the ", to_string(which),
                             " of a component whose kind of model has none");
    }
  }

  void fill_column(measure which, column place, std::span<const T> times, inexact_table<T>& out,
                   solve_context& context) const {
    require(which);
    if (!takes_time(which)) {
      const result<T> found = evaluate(model_, which, context.options);
      const inexact<T> value = context.take(found.value, found.report);
      for (std::size_t i = 0; i < times.size(); ++i) out[i][place] = value;
      return;
    }
    std::vector<result<T>> found = evaluate(model_, which, times, context.options);
    context.note(found.back().report);
    const bool is_count =
        which == measure::expected_failures || which == measure::expected_restorations;
    for (std::size_t i = 0; i < times.size(); ++i) {
      if (is_count && T(0) < times[i]) found[i].value /= times[i];
      out[i][place] = inexact<T>::within(found[i].value, found[i].report.relative_error);
    }
  }

  Model model_;
};

template <class Model>
struct module_maker {
  static module_pointer<scalar_of<Model>> make(Model model) {
    return std::make_shared<const model_module<Model>>(std::move(model));
  }
};

}  // namespace ergatic::detail::systems
