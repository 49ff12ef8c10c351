#pragma once

/// @file
/// Keeps a module's averages over its cycle of tests. One walk through the periodic steady state
/// gives them all, and the long-run measures are most often asked for one after another.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/systems/detail/common/module.hpp>
#include <memory>
#include <mutex>
#include <optional>
#include <tuple>
#include <utility>

namespace ergatic::detail::systems {

/// Safe to share between threads. An answer does not depend on what was asked before.
template <scalar T>
class kept_average {
 public:
  /// The answer of `owner` to a long-run query without roles. `solve` gives it if it is not kept.
  template <std::invocable<const module_query<T>&, solve_context&> Solve>
  inexact_table<T> answer(const system_module<T>& owner, module_query<T> asked,
                          solve_context& context, const Solve& solve) const {
    solve_context own{context.options};
    // A mean up or down time asks for half the default tolerance, so all looser queries do too.
    own.options.tolerance =
        std::min(tolerance_of<T>(own.options),
                 tolerance_of<T>(context_for(owner, with_share<T>(solver_options{}, 0.5)).options));
    const question key{own.options.method, own.options.tolerance, own.options.max_work,
                       asked.restoring, asked.undetected};
    inexact_table<T> out(asked.times.size(), first_role);
    std::shared_ptr<const entry> known = last();
    if (!known || known->asked != key) {
      asked.up = asked.down = asked.flow = true;
      inexact_table<T> row = solve(asked.as(asked.how, asked.times.first(1)), own);
      known = std::make_shared<const entry>(entry{key, std::move(row), own.report});
      const std::lock_guard lock(mutex_);
      last_ = known;
    }
    context.note(known->report);
    for (std::size_t i = 0; i < out.rows(); ++i) out.set_row(i, known->row[0]);
    return out;
  }

 private:
  using question =
      std::tuple<solver_method, std::optional<double>, std::optional<double>, bool, bool>;

  struct entry {
    question asked;
    inexact_table<T> row;
    solver_report report;
  };

  [[nodiscard]] std::shared_ptr<const entry> last() const {
    const std::lock_guard lock(mutex_);
    return last_;
  }

  mutable std::mutex mutex_;
  mutable std::shared_ptr<const entry> last_;
};

}  // namespace ergatic::detail::systems
