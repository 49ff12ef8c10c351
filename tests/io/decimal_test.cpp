#include <bit>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/io/detail/text/decimal.hpp>
#include <random>
#include <support/check.hpp>

namespace decimal_test {

using ergatic::detail::read_decimal;
using ergatic::detail::read_decimal_by_strtod;

TEST_CASE("decimals are read alike with any standard library") {
  for (const auto read : {read_decimal<double>, read_decimal_by_strtod<double>}) {
    CHECK(read("-12.5E+2") == -1250);
    CHECK(read(".5") == 0.5);
    CHECK(read("5.") == 5);
    CHECK(read("5e-324") == 5e-324);
    CHECK(read("0e99999999999999999999") == 0);
    CHECK(read("9007199254740993.0000000000000000000001") == 9007199254740994.0);
    for (const char* text : {"", ".", "-", "+1", " 1", "1 ", "1,5", "1e", "1e+-2", "e5", "1.2.3",
                             "0x10", "inf", "nan", "1e309", "1e-400", "1e99999999999999999999"}) {
      INFO(text);
      CHECK(!read(text));
    }
    std::mt19937_64 random(1);
    for (int k = 0; k < 200; ++k) {
      const auto x = std::bit_cast<double>(random());
      if (std::isfinite(x)) CHECK(read(ergatic::detail::message(x)) == x);
    }
  }
  CHECK(read_decimal_by_strtod<float>("0.1") == 0.1F);
  CHECK(read_decimal_by_strtod<long double>("0.1") == 0.1L);
}

}  // namespace decimal_test
