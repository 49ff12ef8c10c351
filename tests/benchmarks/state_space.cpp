// Builds the workstation cluster from the PRISM language, parsing included, and from rules that are
// compiled in C++. The language may take three times as long.

#include <cstdio>
#include <ergatic/io/read_model.hpp>

#include "../../examples/workstation_cluster.hpp"
#include "stopwatch.hpp"

int main() {
  using ergatic::testing::best_of;
  constexpr double seconds_for_each = 2;
  constexpr double allowed_ratio = 3;
  bool is_met = true;
  std::puts("| N | states | explore | PRISM language | ratio |\n| --- | --- | --- | --- | --- |");
  for (const int n : {64, 256}) {
    const auto rules =
        best_of(seconds_for_each, [&] { return static_cast<double>(cluster::model(n).size()); });
    const auto language = best_of(seconds_for_each, [&] {
      const auto file = ergatic::read_model(ERGATIC_SOURCE_DIR "/tests/benchmarks/cluster.sm");
      return static_cast<double>(file.chain<double>({{"N", n}}).size());
    });
    const double ratio = language.seconds / rules.seconds;
    std::printf("| %d | %.0f | %.3f s | %.3f s | %.2f |\n", n, language.value, rules.seconds,
                language.seconds, ratio);
    is_met = is_met && language.value == rules.value && ratio <= allowed_ratio;
  }
  return is_met ? 0 : 1;
}
