#include <compare>
#include <ergatic/numeric/detail/graph/state_numbering.hpp>
#include <string>
#include <support/check.hpp>

namespace ergatic::testing::state_numbering_test {

struct packed {
  int left;
  int right;
  bool operator==(const packed&) const = default;
};

struct with_padding {
  bool flag;
  int count;
  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads a defaulted comparison
  auto operator<=>(const with_padding&) const = default;
};

static_assert(detail::hashable<packed> && !detail::hashable<with_padding>);

template <std::invocable<int> Maker>
void check_numbering(Maker make) {
  detail::state_numbering<decltype(make(0))> seen;
  int misses = 0;
  for (int i = 0; i < 6000; ++i) {
    misses += seen.number(make(i % 2000)) != static_cast<detail::node>(i % 2000);
  }
  CHECK(misses == 0);
  CHECK(seen.size() == 2000);
  const auto states = std::move(seen).release();
  CHECK((states[1234] == make(1234)));
}

TEST_CASE("values of every kind are numbered in order of first sight") {
  check_numbering([](int i) { return i << 16; });
  check_numbering([](int i) { return packed{i / 40, i % 40}; });
  check_numbering([](int i) { return with_padding{i % 2 == 0, i / 2}; });
  check_numbering([](int i) { return std::pair{std::to_string(i % 7), std::vector{i / 7, 0}}; });
}

}  // namespace ergatic::testing::state_numbering_test
