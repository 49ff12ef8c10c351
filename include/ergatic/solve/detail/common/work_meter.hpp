#pragma once

/// @file
/// The limit on a solve's work, and its progress reports.

#include <algorithm>
#include <concepts>
#include <ergatic/core/options.hpp>

namespace ergatic::detail {

/// The multiply-adds that one solve may take unless `max_work` is given: some minutes' work, and
/// on a large model a fixed number of passes, each of which costs `size`.
inline double default_max_work(double size = 0) {
  constexpr double some_minutes = 2e11;
  constexpr double passes = 2e4;
  return std::max(some_minutes, passes * size);
}

/// Counts a solve's multiply-adds, reports progress every few milliseconds' worth of them, and
/// ends the solve at its limit.
class work_meter {
 public:
  /// `size` is the cost of one pass over the model: large models get a higher default limit.
  /// `options` must outlive the meter.
  explicit work_meter(const solver_options& options, double size = 0)
      : callback_(&options.on_progress),
        limit_(options.max_work.value_or(default_max_work(size))) {}
  explicit work_meter(const solver_options&&, double = 0) = delete;

  [[nodiscard]] double spent() const { return spent_; }
  [[nodiscard]] double left() const { return limit_ - spent_; }

  /// Lets the solve go on for at most so much more `work`.
  void restrict_to(double work) { limit_ = std::min(limit_, spent_ + work); }

  /// `reached` is the relative error so far, for the message.
  void spend(double work, solver_method method, double fraction, double reached = 1) {
    spent_ += work;
    if (spent_ > limit_) give_up(method, reached);
    if (spent_ >= next_notice_) {
      next_notice_ = spent_ + notice_interval;
      notify(*callback_, to_string(method), fraction);
    }
  }

  [[noreturn]] void give_up(solver_method method, double reached) const {
    fail<convergence_error>(to_string(method), " cannot finish within max_work = ", roughly(limit_),
                            " multiply-adds, having reached a relative error of ",
                            roughly(std::min(1.0, reached)),
                            "; loosen the tolerance, raise max_work or try another method");
  }

 private:
  static constexpr double notice_interval = 1e7;  // multiply-adds

  const progress_callback* callback_;
  double limit_;
  double spent_ = 0;
  double next_notice_ = notice_interval;
};

/// What a multiply-add in a dense product costs, in those of a sparse sweep. Only `float` and
/// `double` are vectorised. `tests/benchmarks/method_choice.cpp` checks the ratio.
template <class T>
inline constexpr double dense_work = std::same_as<T, double> || std::same_as<T, float> ? 0.1 : 1;

}  // namespace ergatic::detail
