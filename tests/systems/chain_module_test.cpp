#include <chrono>
#include <cmath>
#include <ergatic/measures/availability.hpp>
#include <ergatic/systems/component_system.hpp>
#include <ergatic/systems/detail/modules/chain_module.hpp>
#include <future>
#include <memory>
#include <support/check.hpp>

namespace ergatic::testing::chain_module_test {

namespace systems = detail::systems;

constexpr state_index queue_states = state_index{2} * 91 * 91;

/// Enough states for one notice of progress. The crew serves "a" first, so it is a lone unit.
system_design<> long_queue() {
  return {.components = {{"a", 1e-3, 1}, {"b", 2e-5, 0.5, 90}, {"c", 3e-5, 0.25, 90}},
          .structure = "a",
          .repair = {.crews = 1}};
}

systems::subsystem<double> all_of(const system_design<>& design) {
  const systems::dependency_groups<double> groups(std::make_shared<const systems::layout<double>>(
      systems::layout_maker<double>(design).make()));
  return groups.around(groups.whole().structure);
}

TEST_CASE("a progress callback may ask the system whose chain is being generated") {
  const component_system<> system(long_queue());
  double inner = 0;
  const auto ask = [&](const progress& now) {
    if (now.stage == "generation") inner = unavailability(system, 0.5);
    return true;
  };
  const double expected = -1e-3 * std::expm1(-0.5005) / 1.001;
  CHECK_THAT(unavailability(system, 0.5, {.on_progress = ask}), WithinRel(expected, 1e-9));
  CHECK_THAT(inner, WithinRel(expected, 1e-9));
}

TEST_CASE("a slow progress callback holds up no other thread", "[threads]") {
  const component_system<> system(long_queue());
  std::future<double> other;
  bool finished = false;
  const auto wait = [&](const progress&) {
    other = std::async(std::launch::async, [&] { return mttf(system); });
    finished = other.wait_for(std::chrono::minutes(1)) == std::future_status::ready;
    return false;
  };
  CHECK_THROWS_AS(unavailability(system, 0.5, {.on_progress = wait}), cancelled);
  REQUIRE(finished);
  CHECK_THAT(other.get(), WithinRel(1e3, 1e-9));
}

TEST_CASE("a chain that is found to fit is not generated again") {
  const systems::chain_module<double> queue(all_of(long_queue()));
  constexpr systems::extent reach = systems::extent::whole_life;
  int notices = 0;
  const solver_options counting{.on_progress = [&](const progress&) { return ++notices > 0; }};
  CHECK_FALSE(queue.fits(reach, 200, counting));
  CHECK(queue.fits(reach, queue_states, counting));
  CHECK(notices == 1);
  CHECK(queue.generated(reach, counting).chain.size() == queue_states);
  CHECK(queue.fits(reach, queue_states, counting));
  CHECK_FALSE(queue.fits(reach, queue_states - 1, counting));
  CHECK(notices == 1);
}

TEST_CASE("what a callback throws is not taken for a chain that does not fit") {
  const systems::chain_module<double> queue(all_of(long_queue()));
  const solver_options throwing{.on_progress = [](const progress&) -> bool {
    detail::fail<invalid_model>("from the callback");
  }};
  check_throws<invalid_model>(
      [&] { return queue.fits(systems::extent::whole_life, queue_states, throwing); },
      {"from the callback"});
}

}  // namespace ergatic::testing::chain_module_test
