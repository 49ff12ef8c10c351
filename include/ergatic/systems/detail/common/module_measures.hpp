#pragma once

/// @file
/// Turns each measure into a query to a module, and checks the answer against the tolerance.

#include <cstddef>
#include <ergatic/measures/measure_solver.hpp>
#include <ergatic/systems/detail/common/module.hpp>
#include <span>

namespace ergatic::detail::systems {

/// The members of `measure_solver` for a model that its `module_maker` turns into a module.
template <class Model>
struct module_measures {
  using T = scalar_of<Model>;
  using times_in = std::span<const T>;
  using results_out = std::span<result<T>>;

  static void point(const Model& model, side wanted, times_in times, results_out out,
                    const solver_options& options) requires real_scalar<T> {
    ask(model, view::instant, column_of(wanted), times, out, options);
  }

  static void mean(const Model& model, side wanted, times_in times, results_out out,
                   const solver_options& options) requires real_scalar<T> {
    ask(model, view::mean, column_of(wanted), times, out, options);
  }

  static void survival(const Model& model, side wanted, times_in times, results_out out,
                       const solver_options& options) requires real_scalar<T> {
    ask(model, view::survival, column_of(wanted), times, out, options);
  }

  static void intensity(const Model& model, times_in times, results_out out,
                        const solver_options& options) requires real_scalar<T> {
    ask(model, view::instant, flow_column, times, out, options);
  }

  static void failures(const Model& model, times_in times, results_out out,
                       const solver_options& options) requires real_scalar<T> {
    count(model, false, times, out, options);
  }

  static void restoration_density(const Model& model, times_in times, results_out out,
                                  const solver_options& options) requires real_scalar<T> {
    ask(model, view::instant, flow_column, times, out, options, true);
  }

  static void restorations(const Model& model, times_in times, results_out out,
                           const solver_options& options) requires real_scalar<T> {
    count(model, true, times, out, options);
  }

  static void readiness(const Model& model, times_in times, results_out out,
                        const solver_options& options) requires real_scalar<T> {
    ask(model, view::readiness, up_column, times, out, options);
  }

  static result<T> limit(const Model& model, side wanted, const solver_options& options) {
    return ask_once(model, column_of(wanted), options);
  }

  static result<T> frequency(const Model& model, const solver_options& options) {
    return ask_once(model, flow_column, options);
  }

  static result<T> mttf(const Model& model, const solver_options& options) {
    const module_pointer<T> whole = module_maker<Model>::make(model);
    solve_context context = context_for(*whole, options);
    return context.finish(whole->mttf(context), options);
  }

 private:
  static void ask(const Model& model, view how, column wanted, times_in times, results_out out,
                  const solver_options& options, bool restoring = false) {
    const module_pointer<T> whole = module_maker<Model>::make(model);
    solve_context context = context_for(*whole, options);
    const inexact_table<T> rows =
        whole->answer({how, times, wanted == up_column, wanted == down_column,
                       wanted == flow_column, false, restoring},
                      context);
    for (std::size_t i = 0; i < times.size(); ++i) {
      out[i] = context.finish(rows[i][wanted], options);
      T& value = out[i].value;  // rounding must not take a probability past 1
      if (wanted != flow_column && T(1) < value) value -= primal(T(value - T(1)));
    }
  }

  static void count(const Model& model, bool restoring, times_in times, results_out out,
                    const solver_options& options) requires real_scalar<T> {
    ask(model, view::mean, flow_column, times, out, options, restoring);
    for (std::size_t i = 0; i < times.size(); ++i) integrate_mean(out[i], times[i], options);
  }

  static column column_of(side wanted) { return wanted == side::up ? up_column : down_column; }

  static result<T> ask_once(const Model& model, column wanted, const solver_options& options) {
    const T never(0);
    result<T> found;
    ask(model, view::long_run, wanted, {&never, 1}, {&found, 1}, options);
    return found;
  }
};

}  // namespace ergatic::detail::systems
