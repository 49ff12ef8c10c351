#pragma once

/// Catch2, version 2 or 3, and the checks that all tests share.

#ifdef ERGATIC_CATCH2_V3
#include <catch2/catch_template_test_macros.hpp>
#include <catch2/catch_test_macros.hpp>
#include <catch2/generators/catch_generators.hpp>
#include <catch2/generators/catch_generators_range.hpp>
#include <catch2/matchers/catch_matchers_floating_point.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <cmath>
#include <ergatic/core/scalar.hpp>
#include <initializer_list>
#include <string>
#include <string_view>

namespace ergatic::testing {

using Catch::Matchers::WithinAbs;
using Catch::Matchers::WithinRel;

/// |got / want - 1| in the precision of the arguments: 0 if they are equal, even if both are 0.
template <scalar T>
double relative_error(const T& got, const std::type_identity_t<T>& want) {
  if (got == want) return 0;
  return want == T(0) ? INFINITY : std::abs(detail::to_double(T((got - want) / want)));
}

/// Checks that `action` throws `Error` with a message that holds each of `words`.
template <class Error, std::invocable Action>
void check_throws(Action&& action, std::initializer_list<std::string_view> words) {
  try {
    action();
  } catch (const Error& thrown) {
    const std::string text = thrown.what();
    for (const std::string_view word : words) {
      INFO("the message is: " << text << "\nit should hold: " << word);
      CHECK(text.find(word) != std::string::npos);
    }
    return;
  }
  FAIL_CHECK("nothing was thrown; expected a message with: " << *words.begin());
}

}  // namespace ergatic::testing
