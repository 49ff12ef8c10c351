// A dispatcher as a queue: how the probability of an error grows with the load.

#include <cstdio>
#include <ergatic/catalog/operator_queue.hpp>

int main() {
  std::puts("3 tasks a minute can be done, 5 kept in mind, and each has 2 minutes.\n");
  std::puts("tasks a minute   memory overflow   time shortage       error");
  for (const double arrival : {0.5, 1.0, 2.0, 3.0, 4.0}) {
    const ergatic::operator_queue_rates<double> per_minute{
        .arrival = arrival, .service = 3, .capacity = 5};
    const double overflow = ergatic::memory_overflow_probability(per_minute);
    const double shortage = ergatic::time_shortage_probability(per_minute, 2);
    const double error = ergatic::operator_error_probability(
        {{.probability = overflow, .error = 0.8}, {.probability = shortage, .error = 0.3}});
    std::printf("%14.1f %17.6f %15.6f %11.6f\n", arrival, overflow, shortage, error);
  }
}
