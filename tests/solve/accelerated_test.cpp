// The quick paths of large chains, against product forms and plain row-by-row arithmetic.

#include <cmath>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/numeric/detail/linear/jump_matrix.hpp>
#include <ergatic/solve/detail/stationary/accelerated_sweeps.hpp>
#include <ergatic/solve/detail/transient/mixing_bound.hpp>
#include <random>
#include <support/check.hpp>
#include <vector>

namespace ergatic::testing::accelerated_test {

using detail::node;

struct queue {
  node places;
  double arrival;
  double service;

  [[nodiscard]] long double full() const {
    const long double load = static_cast<long double>(arrival) / service;
    return std::pow(load, places - 1) * (1 - load) / (1 - std::pow(load, places));
  }
};

/// Independent queues, numbered by their lengths. It is down while the first `counted` are full.
ctmc<double> side_by_side(const std::vector<queue>& queues, std::size_t counted) {
  node size = 1;
  for (const queue& one : queues) size *= one.places;
  std::vector<detail::weighted_edge<double>> edges;
  std::vector<bool> up(size, false);
  for (node i = 0; i < size; ++i) {
    node stride = 1;
    for (std::size_t k = 0; k < queues.size(); stride *= queues[k++].places) {
      const node length = i / stride % queues[k].places;
      if (length > 0) edges.push_back({i, i - stride, queues[k].service});
      if (length + 1 == queues[k].places) continue;
      edges.push_back({i, i + stride, queues[k].arrival});
      if (k < counted) up[i] = true;
    }
  }
  return {detail::compress(size, edges), state_space<double>({.up = up})};
}

TEST_CASE("accelerated sweeps enclose the product form, in both orders and for rare events") {
  std::mt19937_64 random(7);
  const auto share = [&] { return static_cast<double>(random() % 1000 + 1) / 1001; };
  const solver_options options;
  int solved = 0;
  for (int round = 0; round < 12; ++round) {
    std::vector<queue> queues;
    for (const node places : {7U, 5U, 9U, 11U}) {
      const double service = std::pow(10, share() - 4 + round);
      queues.push_back({places, service * (0.3 + 1.5 * share()), service});
    }
    const ctmc<double> chain = side_by_side(queues, 2);
    std::vector<double> down;
    for (const bool is_up : chain.up()) down.push_back(is_up ? 0 : 1);
    const std::vector<double> ones(down.size(), 1);
    const auto exact = static_cast<double>(queues[0].full() * queues[1].full());
    for (const bool by_slices : {false, true}) {
      detail::sparse_task task = detail::make_task<double>(options, chain.rows(), {});
      const auto found =
          detail::accelerated_sweeps<double>(chain.rows(), by_slices, {100, 2000}, task)
              .quotient(down, ones);
      if (!found) continue;
      ++solved;
      CHECK(found->report.relative_error <= 1e-9);
      CHECK_THAT(found->value, WithinRel(exact, found->report.relative_error));
    }
    CHECK_THAT(steady_unavailability(chain), WithinRel(exact, 1e-9));
  }
  CHECK(solved >= 22);
}

TEST_CASE("the mean time of a large chain agrees with elimination, on any number of threads",
          "[threads]") {
  const ctmc<double> chain =
      side_by_side({{6, 1, 1.3}, {6, 2, 1.1}, {30, 1, 1.2}, {25, 0.7, 1}}, 1);
  const double exact = evaluate(side_by_side({{6, 1, 1.3}}, 1), measure::mttf).value;
  const result<double> found = evaluate(chain, measure::mttf, {.threads = 2});
  CHECK_THAT(found.value, WithinRel(exact, found.report.relative_error + 1e-14));
  CHECK(found.value == mttf(chain, {.threads = 1}));
}

TEST_CASE("the diagonal format multiplies as the rows do, up to both ends of the vector") {
  const ctmc<double> chain = side_by_side({{13, 1, 2}, {7, 0.5, 3}, {5, 0.25, 4}}, 1);
  const detail::sparse_rows<double>& rows = chain.rows();
  REQUIRE(detail::product_work<double>(rows) < detail::sliced_product_work(rows));
  const std::vector<double> exits = rows.row_sums();
  detail::jump_matrix<double> matrix(rows, exits, 16, 1);
  auto x = matrix.make_vector(2);
  auto y = x;
  for (node i = 0; i < rows.size(); ++i) {
    x(i, 0) = i % 17;
    x(i, 1) = i;
  }
  matrix.apply(x, y);
  for (std::size_t lane = 0; lane < 2; ++lane) {
    for (node i = 0; i < rows.size(); ++i) {
      double sum = (16 - exits[i]) * x(i, lane);  // every term is exact
      for (node e = rows.first[i]; e < rows.first[i + 1]; ++e)
        sum += rows.weight[e] * x(rows.target[e], lane);
      REQUIRE(y(i, lane) == sum / 16);
    }
  }
}

TEST_CASE("a stiff, wide chain is at its limit when a few steps prove it, and not before") {
  std::vector<queue> units(12);
  for (std::size_t k = 0; k < units.size(); ++k)
    units[k] = {2, 0.01 * static_cast<double>(k + 1), 1 + 0.3 * static_cast<double>(k)};
  units[0] = {2, 1e-7, 1e-6};
  const ctmc<double> chain = side_by_side(units, 12);
  long double others = 1;
  for (std::size_t k = 1; k < units.size(); ++k) others *= units[k].full();
  const solver_options options;
  for (const double time : {1e3, 1e6, 1e7, 1e10}) {
    const double slow = std::exp(-1.1e-6 * time);
    detail::sparse_task task = detail::make_task<double>(options, chain.rows(), {});
    const double distance = detail::distance_from_limit(chain.rows(), time, 1e-60, 2000, task);
    CHECK(distance >= slow);
    CHECK((distance <= 1e-60) == (time == 1e10));
  }
  const result<double> late = evaluate(chain, measure::unavailability, 1e10);
  CHECK_THAT(late.value, WithinRel(static_cast<double>(units[0].full() * others), 1e-9));
}

TEST_CASE("passes over the rows call a graph connected only if it is") {
  const ctmc<double> chain = side_by_side({{30, 1, 2}, {30, 1, 2}}, 1);
  CHECK(detail::is_plainly_connected(chain.rows()));
  // 0 and 1 lead to each other, and so do 2 and 3; one more edge joins the pairs in one direction.
  for (const bool onward : {false, true}) {
    const node from = onward ? 1 : 2;
    CHECK(!detail::is_plainly_connected(detail::compress<double>(
        4, {{0, 1, 1}, {1, 0, 1}, {2, 3, 1}, {3, 2, 1}, {from, 3 - from, 1}})));
  }
}

}  // namespace ergatic::testing::accelerated_test
