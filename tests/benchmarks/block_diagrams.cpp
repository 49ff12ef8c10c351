// How long large systems take, from their design to the answer. The first table has a peer: the
// same system solved as its product chain.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <ergatic/measures/availability.hpp>
#include <ergatic/systems/importance.hpp>
#include <functional>
#include <string>
#include <vector>

namespace {

using design = ergatic::system_design<double>;
using plant = ergatic::component_system<double>;

/// The best of five runs, in milliseconds.
double milliseconds(const std::function<void()>& run) {
  double best = INFINITY;
  for (int i = 0; i < 5; ++i) {
    const auto start = std::chrono::steady_clock::now();
    run();
    best = std::min(
        best, std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
                  .count());
  }
  return best;
}

/// Components that all differ, arranged by `arrange`.
design arranged(int count, double failure_rate,
                const std::function<ergatic::block(const std::vector<ergatic::block>&)>& arrange) {
  design made;
  std::vector<ergatic::block> names;
  for (int i = 0; i < count; ++i) {
    made.components.push_back({std::to_string(i), failure_rate * (1 + i / 1024.0), 1});
    names.emplace_back(made.components.back().name);
  }
  made.structure = arrange(names);
  return made;
}

design voting(int needed, int count, double failure_rate) {
  return arranged(count, failure_rate,
                  [&](const auto& names) { return ergatic::at_least(needed, names); });
}

ergatic::block bridges(const std::vector<ergatic::block>& x) {
  using ergatic::series;
  std::vector<ergatic::block> row;
  for (std::size_t i = 0; i + 4 < x.size(); i += 5) {
    row.push_back(ergatic::parallel({series({x[i], x[i + 1]}), series({x[i + 2], x[i + 3]}),
                                     series({x[i], x[i + 4], x[i + 3]}),
                                     series({x[i + 2], x[i + 4], x[i + 1]})}));
  }
  return series(row);
}

ergatic::block ring(const std::vector<ergatic::block>& x) {
  std::vector<ergatic::block> pairs;
  for (std::size_t i = 0; i < x.size(); ++i)
    pairs.push_back(ergatic::parallel({x[i], x[(i + 1) % x.size()]}));
  return ergatic::series(pairs);
}

bool compare_with_chain() {
  std::puts("all but two of n       structure (ms)   product chain (ms)     ratio");
  bool agree = true;
  for (const int count : {6, 10, 14}) {
    const design given = voting(count - 2, count, 1e-3);
    double direct = 0;
    double by_chain = 0;
    const double fast =
        milliseconds([&] { direct = ergatic::steady_unavailability(plant(given)); });
    const double slow = milliseconds(
        [&] { by_chain = ergatic::steady_unavailability(ergatic::generate_chain(plant(given))); });
    std::printf("n = %-18d %14.3f %20.3f %9.0f\n", count, fast, slow, slow / fast);
    agree = agree && std::abs(direct / by_chain - 1) < 1e-9;
  }
  return agree;
}

void time_large(const char* name, const design& given) {
  double value = 0;
  const double steady = milliseconds([&] { value = ergatic::steady_unavailability(plant(given)); });
  const double frequency = milliseconds([&] { ergatic::failure_frequency(plant(given)); });
  const double ranking = milliseconds([&] { ergatic::importance(plant(given)); });
  std::printf("%-22s %14.2f %16.2f %17.2f %16.3e\n", name, steady, frequency, ranking, value);
}

}  // namespace

int main() {
  const bool agree = compare_with_chain();
  std::puts(
      "\n1000 components   unavailability (ms)   frequency (ms)   importance (ms)   "
      "unavailability");
  time_large("in series", voting(1000, 1000, 1e-6));
  time_large("200 bridges", arranged(1000, 1e-3, bridges));
  time_large("a ring of pairs", arranged(1000, 1e-3, ring));
  time_large("990 out of 1000", voting(990, 1000, 1e-3));
  time_large("500 out of 1000", voting(500, 1000, 0.3));
  if (!agree) std::puts("the structure and the chain disagree");
  return agree ? 0 : 1;
}
