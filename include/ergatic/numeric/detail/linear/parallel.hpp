#pragma once

/// @file
/// Loops over blocks on OpenMP threads, with results that do not depend on their number.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <utility>

#ifdef _OPENMP
#include <omp.h>
#endif
#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace ergatic::detail {

/// While it lives, this thread rounds results below 1e-308 to zero. The far tail of a distribution
/// passes through that range, where some processors take a hundred times as long.
class without_denormals {
 public:
#ifdef __SSE2__
  without_denormals() { _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON); }
  ~without_denormals() { _MM_SET_FLUSH_ZERO_MODE(before_); }
#else
  without_denormals() = default;
#endif
  without_denormals(const without_denormals&) = delete;
  without_denormals& operator=(const without_denormals&) = delete;

#ifdef __SSE2__
 private:
  unsigned before_ = _MM_GET_FLUSH_ZERO_MODE();
#endif
};

/// Calls `body(0)` to `body(count - 1)`, on threads if OpenMP is on. The caller cuts its work into
/// blocks by the size of the problem alone, so the number of threads never changes a result.
template <std::invocable<std::size_t> Body>
void for_each_block(std::size_t count, [[maybe_unused]] int threads, const Body& body) {
#ifdef _OPENMP
  const int team = std::min(static_cast<int>(count), threads > 0 ? threads : omp_get_max_threads());
  if (team > 1) {
#pragma omp parallel for schedule(static) num_threads(team)
    for (int block = 0; block < static_cast<int>(count); ++block) {
      [[maybe_unused]] const without_denormals guard;
      body(static_cast<std::size_t>(block));
    }
    return;
  }
#endif
  [[maybe_unused]] const without_denormals guard;
  for (std::size_t block = 0; block < count; ++block) body(block);
}

/// Runs the passes of one iteration on threads, for as long as those gain time.
///
/// Every pass ends with all threads waiting for the last. If another program holds a core, that
/// wait can take longer than the pass. So the team compares its passes with one on a single thread,
/// and after a loss it stays on one thread for many times as long as that loss.
class thread_team {
 public:
  /// 0 leaves the number of threads to OpenMP.
  explicit thread_team(int threads) : threads_(threads) {}

  /// As the free function, for a pass that takes `work`. A pass is compared only with those of its
  /// own `kind`, which is 0 or 1.
  template <std::invocable<std::size_t> Body>
  void for_each_block(std::size_t count, [[maybe_unused]] double work, const Body& body,
                      [[maybe_unused]] std::size_t kind = 0) {
#ifdef _OPENMP
    if (count > 1 && threads_ != 1) {
      const bool together = alone_for_ <= 0 && alone_[kind].passes >= timed_passes;
      const double start = omp_get_wtime();
      detail::for_each_block(count, together ? threads_ : 1, body);
      return record(together, omp_get_wtime() - start, work, alone_[kind]);
    }
#endif
    detail::for_each_block(count, 1, body);
  }

  /// The threads for a pass that is too rare to be timed.
  [[nodiscard]] int threads() const { return alone_for_ > 0 ? 1 : threads_; }

 private:
  struct pace {
    std::int64_t passes = 0;
    double seconds = 0;  ///< For a unit of work.
  };

  /// The passes on one thread with which it starts, of which the first warms the cache.
  static constexpr int timed_passes = 2;
  /// In seconds: the loss that ends a spell on threads, and the most gain that is set against it.
  static constexpr double tolerated_loss = 3e-3;
  static constexpr double most_credit = 0.1;
  /// The time on one thread after a loss, over that loss.
  static constexpr double penalty = 12;

  void record(bool together, double seconds, double work, pace& alone) {
    if (!together) {
      alone_for_ -= seconds;
      alone.seconds =
          ++alone.passes <= timed_passes ? seconds / work : (alone.seconds + seconds / work) / 2;
      return;
    }
    credit_ = std::min(most_credit, credit_ + alone.seconds * work - seconds);
    if (credit_ < -tolerated_loss) alone_for_ = penalty * -std::exchange(credit_, 0);
  }

  int threads_;
  std::array<pace, 2> alone_{};
  double credit_ = 0;
  double alone_for_ = 0;
};

}  // namespace ergatic::detail
