#pragma once

/// @file
/// Loops over blocks on OpenMP threads, with results that do not depend on their number.

#include <algorithm>
#include <concepts>
#include <cstddef>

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

}  // namespace ergatic::detail
