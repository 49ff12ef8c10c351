// Expressions: parsed, typeset, and evaluated in a floating and in an exact scalar.

#include <boost/multiprecision/cpp_int.hpp>
#include <ergatic/io/dot.hpp>
#include <ergatic/io/expression.hpp>
#include <support/fuzz.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ergatic;
  using namespace ergatic::testing;
  using exact = boost::multiprecision::cpp_rational;
  const auto formula = unless_refused([&] { return expression(fuzz_bytes(data, size)); });
  if (!formula) return 0;
  if (detail::typeset(formula->text()).empty()) forbid("nothing was typeset");
  unless_refused([&] { return formula->evaluate<double>({{"a", 0.5}, {"t", 0.0}}); });
  unless_refused([&] { return formula->evaluate<exact>({{"a", exact(1, 2)}, {"t", exact(0)}}); });
  return 0;
}
