#pragma once

/// @file
/// A system is solved as a tree of modules: sets of components on which nothing outside depends but
/// through whether the set is up. See Birnbaum and Esary, "Modules of coherent binary systems".
/// A module is a single unit, a model, a generated chain, or a diagram over other modules. All
/// answer the same few queries, and each number in an answer carries its own error.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/model/ctmc.hpp>
#include <ergatic/numeric/detail/scalars/inexact.hpp>
#include <ergatic/solve/detail/common/chain_solver.hpp>
#include <ergatic/solve/detail/common/work_meter.hpp>
#include <ergatic/solve/detail/varying/phase_stepper.hpp>
#include <ergatic/systems/detail/common/timetable.hpp>
#include <memory>
#include <span>
#include <vector>

namespace ergatic::detail::systems {

enum class view : std::uint8_t {
  instant,    ///< At each time.
  mean,       ///< Averaged from 0 to each time.
  survival,   ///< At each time, if the first failure were final.
  readiness,  ///< The same from a random moment of the long run; only `up` has a meaning.
  periodic,   ///< At each time of a cycle in the periodic steady state.
  long_run,   ///< Averaged over all time. It takes one time, which it ignores.
};

/// The columns of an answer. `flow` is failures per unit of time. Then come `role_width` columns
/// for each component of the module: the probabilities that one of its units is critical, in
/// Birnbaum's sense that the module works if and only if the unit does; that it is critical and
/// down; and that the module would be down even with it up. A module that is not coherent answers
/// a `restoring` query with the reverse roles: that it works if and only if the unit does not; that
/// and the unit down; and that it would be down with the unit down.
enum column : std::uint8_t { up_column, down_column, flow_column, first_role };
enum role : std::uint8_t {
  critical_role,
  critical_and_down_role,
  down_regardless_role,
  role_width
};

template <scalar T>
struct module_query {
  view how{};
  std::span<const T> times{};
  bool up = false;  ///< Which columns are wanted. The others may hold anything.
  bool down = false;
  bool flow = false;
  bool roles = false;
  bool restoring = false;   ///< Whether `flow` counts restorations in place of failures.
  bool undetected = false;  ///< Whether `flow` leaves out the failures that diagnostics act on.

  [[nodiscard]] module_query as(view other, std::span<const T> other_times) const {
    return {other, other_times, up, down, flow, roles, restoring, undetected};
  }
};

/// The options of the solves within one question, and what they did together.
struct solve_context {
  /// By default, all the solves together may take the work of this many.
  static constexpr double solves_per_question = 10;

  solver_options options{};
  solver_report report{};

  /// @throws convergence_error once all the solves together are past `max_work`.
  void note(const solver_report& done) {
    report = combine(report, done);
    const double limit = options.max_work.value_or(solves_per_question * default_max_work());
    if (report.work > limit) {
      fail<convergence_error>(to_string(report.method),
                              " cannot meet the tolerance within max_work = ", roughly(limit),
                              " multiply-adds; ask for fewer or earlier times, or raise max_work");
    }
  }

  template <scalar T>
  inexact<T> take(const T& value, const solver_report& done) {
    note(done);
    return inexact<T>::within(value, done.relative_error);
  }

  /// @throws convergence_error if the value misses the tolerance of `asked`.
  template <scalar T>
  [[nodiscard]] result<T> finish(const inexact<T>& found, const solver_options& asked) const {
    result<T> done{found.value, report};
    done.report.relative_error = is_finite(found.value) ? found.relative_error() : 0;
    require_accuracy(done.value, done.report, asked);
    return done;
  }
};

/// The largest total rate out of a state.
template <scalar T>
double fastest_exit(const ctmc<T>& chain) {
  double fastest = 0;
  for (node i = 0; i < chain.size(); ++i)
    fastest = std::max(fastest, to_double(chain.rows().row_sum(i)));
  return fastest;
}

/// What is known of a module without solving it.
template <scalar T>
struct module_traits {
  std::vector<node> components{};       ///< Those that have roles, in the order of their columns.
  timetable<T> boundaries{};            ///< Where its values jump.
  double fastest_rate = 0;              ///< About its fastest rate; infinite if unknown.
  double solves = 0;                    ///< How many numerical solves add their errors in it.
  int cycles = 0;                       ///< How many modules within it are periodic, up to 2.
  bool recovers = true;                 ///< Whether it can be up again after a failure.
  bool fails_at_boundaries = false;     ///< Whether a change of phase can be a failure.
  bool restores_at_boundaries = false;  ///< Whether it can be a restoration.
  bool has_chain = true;                ///< Whether its rates are constant.
  bool varies = false;                  ///< Whether a rate within it is a function of time.
  bool has_long_run = true;             ///< False if such a rate does not repeat.
  bool is_coherent = true;              ///< Whether no failure of a component can restore it.
};

/// Whether a module has a long run: its rates are constant, or have a common period.
template <scalar T>
bool has_steady_cycle(const module_traits<T>& traits) {
  return traits.has_long_run && (!traits.varies || traits.boundaries.has_cycle());
}

template <scalar T>
class system_module {
 public:
  system_module(const system_module&) = delete;
  system_module& operator=(const system_module&) = delete;
  virtual ~system_module() = default;

  [[nodiscard]] const module_traits<T>& traits() const { return traits_; }

  [[nodiscard]] std::size_t width(const module_query<T>& asked) const {
    return first_role + (asked.roles ? role_width * traits_.components.size() : 0);
  }

  /// A row for each time.
  virtual inexact_table<T> answer(const module_query<T>& asked, solve_context& context) const = 0;
  virtual inexact<T> mttf(solve_context& context) const = 0;
  /// The module as a chain with constant rates, if its traits say that it has one.
  [[nodiscard]] virtual ctmc<T> chain() const = 0;

 protected:
  system_module() = default;

  module_traits<T> traits_;
};

template <scalar T>
using module_pointer = std::shared_ptr<const system_module<T>>;

/// `make(model)` turns a model into a module.
template <class Model>
struct module_maker;

/// Shares the tolerance among the solves in a module. None is asked for more than rounding allows:
/// what counts in the end is the error that they report.
template <scalar T>
solve_context context_for(const system_module<T>& whole, const solver_options& options) {
  solve_context context{options};
  if constexpr (real_scalar<T>) {
    const double tolerance = tolerance_of<T>(options);
    const double share = tolerance / std::max(1.0, whole.traits().solves);
    context.options.tolerance =
        std::max(share, std::min(tolerance, least_inner_tolerance * epsilon<T>()));
  }
  return context;
}

/// The relative error to ask of each panel of an integral over time. The margin leaves most of the
/// tolerance to the values that are integrated; a panel's own sums round by a few epsilons.
template <real_scalar T>
double quadrature_tolerance(const solver_options& options) {
  constexpr double margin = 64;
  return std::max(8 * epsilon<T>(), tolerance_of<T>(options) / margin);
}

}  // namespace ergatic::detail::systems
