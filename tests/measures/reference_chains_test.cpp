#include <ergatic/measures/evaluate.hpp>
#include <support/check.hpp>
#include <support/reference_chains.hpp>
#include <support/sample_models.hpp>

namespace ergatic::testing::reference_chains_test {

void check_result(const result<double>& found, long double want) {
  CHECK(relative_error<long double>(found.value, want) <= found.report.relative_error);
  CHECK(found.report.relative_error <= 1e-12);
}

template <int N>
void check_chain(const ctmc<double, N>& model, const reference_chain& chain) {
  const solver_options options{.tolerance = 1e-12};
  for (const auto& [name, when, want] : chain.expected) {
    const double time = when.value_or(-1);
    INFO(chain.name << ", size " << N << ": " << name << " at " << time);
    const measure which = measure_named(name);
    if (!when) {
      check_result(evaluate(model, which, options), want);
      continue;
    }
    check_result(evaluate(model, which, time, options), want);
    check_result(evaluate(model, which, time_grid(0, time, 30), options).back(), want);
    std::vector<double> times{time};
    for (const reference_value& other : chain.expected) {
      if (other.measure == name) times.push_back(*other.time);
    }
    check_result(evaluate(model, which, times, options).front(), want);
  }
}

TEST_CASE("every reference value is met to 1e-12, within the reported error") {
  REQUIRE(reference_chains().size() == 24);
  for (const reference_chain& chain : reference_chains()) {
    check_chain(chain.model(), chain);
    if (chain.size() <= 4) check_chain(padded(chain, 4).model<double, 4>(), chain);
  }
}

}  // namespace ergatic::testing::reference_chains_test
