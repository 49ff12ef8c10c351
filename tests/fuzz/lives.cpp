// A table of lives. What is read has a fit and a curve, or is told why not.

#include <ergatic/estimate/life_fit.hpp>
#include <ergatic/estimate/survival_curve.hpp>
#include <ergatic/io/life_file.hpp>
#include <support/fuzz.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ergatic;
  using namespace ergatic::testing;
  const auto table =
      unless_refused<file_error>([&] { return parse_lives(fuzz_bytes(data, size)); });
  if (!table) return 0;
  unless_refused<error>([&] { return survival_curve(table->lives); });
  const auto fit = unless_refused<error>([&] { return fit_life(table->lives, law_kind::weibull); });
  forbid(fit && !(fit->b10.lower <= fit->b10.upper) ? "an interval that is none" : "");
  return 0;
}
