#pragma once

#include <concepts>
#include <future>
#include <support/check.hpp>
#include <vector>

namespace ergatic::testing {

/// Checks that threads which run `solve` at once, on a model that none has solved yet, get the
/// very answer of one that runs it afterwards.
template <std::invocable Solve>
void check_concurrent(const Solve& solve) {
  std::vector<std::future<double>> answers(4);
  for (auto& answer : answers) answer = std::async(std::launch::async, solve);
  for (auto& answer : answers) answer.wait();
  const double alone = solve();
  for (auto& answer : answers) CHECK(answer.get() == alone);
}

}  // namespace ergatic::testing
