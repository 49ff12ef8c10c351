// Reported errors where a value passes through very many states, and is rounded in each.

#include <ergatic/measures/evaluate.hpp>
#include <support/check.hpp>
#include <support/random_chains.hpp>

namespace ergatic::testing::long_paths_test {

TEST_CASE("the reported error covers the rounding along stages in series") {
  constexpr std::size_t stages = 20'000;
  const auto method = GENERATE(solver_method::gauss_seidel, solver_method::elimination);
  random_chains random(1);
  for (const bool equal : {true, false}) {
    chain_data data{.up = std::vector<bool>(stages + 1, true)};
    data.up.back() = false;
    double life = 0;
    double lost = 0;
    for (std::size_t i = 0; i < stages; ++i) {
      data.edges.push_back({i, i + 1, equal ? 0.3 : random.log_uniform(0.1, 10)});
      detail::add_compensated(life, lost, 1 / data.edges.back().rate);
    }
    data.edges.push_back({stages, 0, 0.5});
    const ctmc<double> chain = data.model();
    for (const auto& [which, want] : {std::pair{measure::mttf, life},
                                      std::pair{measure::steady_unavailability, 2 / (life + 2)}}) {
      const result<double> got = evaluate(chain, which, {.method = method});
      CAPTURE(equal, to_string(which), to_string(got.report.method));
      CHECK(relative_error(got.value, want) <= got.report.relative_error);
      CHECK(got.report.method == method);
    }
  }
}

TEST_CASE("Gauss-Seidel is not charged for a long path that the chain seldom takes") {
  // A unit whose repair, once in 1e12 times, leads through 5,000 quick stages.
  constexpr std::size_t stages = 5000;
  constexpr double seldom = 1e-12;
  chain_data data{.up = std::vector<bool>(stages + 2, true),
                  .edges = {{0, 1, 0.25}, {1, 0, 1}, {1, 2, seldom}}};
  data.up[1] = false;
  for (std::size_t i = 2; i < stages + 2; ++i) data.edges.push_back({i, (i + 1) % (stages + 2), 2});
  const result<double> got = evaluate(data.model(), measure::steady_unavailability,
                                      {.method = solver_method::gauss_seidel, .tolerance = 1e-11});
  CHECK(got.report.method == solver_method::gauss_seidel);
  CHECK(relative_error(got.value, 1 / (1 + 4 * (1 + seldom) + seldom * stages / 2)) <=
        got.report.relative_error);
}

}  // namespace ergatic::testing::long_paths_test
