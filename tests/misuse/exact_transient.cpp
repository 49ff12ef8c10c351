// The error names: has_availability
#include <boost/multiprecision/cpp_int.hpp>
#include <ergatic/measures/availability.hpp>

using rational = boost::multiprecision::cpp_rational;

void solve(const ergatic::ctmc<rational>& unit) { ergatic::availability(unit, rational(100)); }
