#include <cmath>
#include <ergatic/io/text.hpp>
#include <support/check.hpp>

namespace text_test {

using namespace ergatic;
using namespace ergatic::testing;

TEST_CASE("a tool's numbers are written to so many digits and read back") {
  CHECK(text::concat("t = ", 0.1, ' ', 3) == "t = 0.1 3");
  CHECK(text::number(1234.5678, 6) == "1234.57");
  CHECK(text::number(0.9999987, 4) == "1");
  CHECK(text::measure_value(0.9999987, 4) == "0.9999987");
  CHECK(text::measure_value(0.123456, 4) == "0.1235");
  check_throws<invalid_argument>([] { return text::number(1, 0); }, {"from 1 to 17", "0"});
  check_throws<invalid_argument>([] { return text::measure_value(0.99, 99); }, {"99"});
  CHECK(text::parse_number("2.5e-1") == 0.25);
  CHECK(!text::parse_number("2,5"));
}

TEST_CASE("a user's words are quoted, split and chosen") {
  CHECK(text::quote("a\nb") == "'a b'");
  CHECK(text::one_line("λμ\tx", 3) == "λμ ...");
  CHECK(text::width("λμ") == 2);
  CHECK(text::split("a, b,", ',') == std::vector<std::string_view>{"a", "b", ""});
  CHECK(text::choose("format", "JSON", {"csv", "json"}, "formats") == 1);
  check_throws<invalid_argument>(
      [] {
        return text::choose("format", "cvs", {"csv", "json"}, "formats");
      },
      {"unknown format 'cvs' (did you mean 'csv'?); the formats are 'csv', 'json'"});
}

TEST_CASE("a tool's values stay values in JSON, CSV and LaTeX") {
  CHECK(text::to_json("a\"b") == R"("a\"b")");
  CHECK(text::to_json(HUGE_VAL) == R"("inf")");
  CHECK(text::to_csv("=a,b") == R"("'=a,b")");
  CHECK(text::to_csv(-0.5) == "-0.5");
  CHECK(text::to_latex("a_1") == R"(\text{a\_1})");
}

}  // namespace text_test
