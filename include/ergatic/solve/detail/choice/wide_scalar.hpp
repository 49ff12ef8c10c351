#pragma once

/// @file
/// The scalar for derivatives that `long double` cannot resolve.

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <ergatic/solve/detail/choice/ctmc_solver.hpp>

namespace ergatic::detail {

template <unsigned Digits>
using wide_float = boost::multiprecision::number<
    boost::multiprecision::cpp_bin_float<Digits, boost::multiprecision::digit_base_10, void, int,
                                         -wide_exponent, wide_exponent>,
    boost::multiprecision::et_off>;

}  // namespace ergatic::detail
