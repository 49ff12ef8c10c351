#include <cstdlib>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/measures/states.hpp>
#include <support/check.hpp>

// Both `operator new` and Eigen end in malloc, which glibc lets a program replace. The sanitizers
// replace it themselves.
#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define ERGATIC_SANITIZED
#endif
#endif
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__) && \
    !defined(ERGATIC_SANITIZED)

namespace ergatic::testing::no_allocation_test {

thread_local volatile std::size_t allocations = 0;

extern "C" void* __libc_malloc(std::size_t size);
extern "C" void* __libc_memalign(std::size_t alignment, std::size_t size);

extern "C" void* malloc(std::size_t size) noexcept {
  allocations = allocations + 1;
  return __libc_malloc(size);
}

extern "C" void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  allocations = allocations + 1;
  return __libc_memalign(alignment, size);
}

TEST_CASE("a fixed-size model is built and solved without the heap") {
  const std::size_t before = allocations;
  ctmc_builder<double, 4> graph;
  graph.up_state("sound, in a name too long for a short string");
  for (const char* name : {"ageing", "tiring", "failed"}) graph.down_state(name);
  graph.transition(0, "ageing", 0.002);
  graph.transition(0, "tiring", 0.001);
  graph.transition("ageing", "failed", 0.01);
  graph.transition("tiring", "failed", 0.02);
  graph.transition("failed", 0, 0.5);
  graph.reward(0, 1);
  graph.reward(3, -1);
  const ctmc<double, 4> model = graph.build();
  const double at_100 = availability(model, 100.0);
  double others = state_probability(model, "tiring", 0.0) + mean_time_to_absorption(model) +
                  transient_distribution(model, 5.0).probabilities.sum() +
                  steady_distribution(model).probabilities.sum() + availability(model, 1e300) +
                  mttf(ctmc<double, 4>(model.generator() * 1e-200, model.up()));
  for (std::size_t i = 0; i < detail::measure_names.size(); ++i) {
    const auto which = static_cast<measure>(i);
    others += (takes_time(which) ? evaluate(model, which, 7.0) : evaluate(model, which)).value;
  }
  const std::size_t after = allocations;
  const Eigen::VectorXd curve = availability(model, {1.0, 2.0});
  const std::size_t after_curve = allocations;

  CHECK(after == before);
  CHECK(after_curve > after);  // so the count does see the heap
  CHECK_THAT(at_100, WithinRel(0.8454100285106329, 1e-14));
  CHECK(std::isfinite(others + curve.sum()));
}

}  // namespace ergatic::testing::no_allocation_test

#endif
