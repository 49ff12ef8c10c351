#pragma once

/// @file
/// The period of a model file: the one that its rates show, and the one that it states.

#include <ergatic/io/detail/json/expression_rate.hpp>
#include <ergatic/model/detail/period_check.hpp>
#include <optional>
#include <string>
#include <vector>

namespace ergatic::detail {

/// The time after which all of `rates` repeat, if some vary and their expressions prove one.
/// @throws file_error if they do not bear out the key "period" of `root`.
template <real_scalar T>
std::optional<T> file_period(const json_node& root, const std::vector<file_expression>& rates,
                             const parameter_scope<T>& scope) {
  const std::optional<file_expression> key = scope.table().read(root, "period");
  const T stated = key ? T(primal(scope.positive(*key))) : T(0);
  std::optional<T> common = T(0);
  for (const file_expression& item : rates) {
    if (!scope.table().varies(item)) continue;
    const rate_function<T> rate = rate_of(item, scope);
    if (rate.is_constant()) continue;
    const T& own = rate.shape()->period;
    common = common && T(0) < own ? common_period(*common, own) : std::nullopt;
    if (!key) continue;
    if (!(T(0) < own)) {
      item.source.fail("the file states the period ", stated, ", but ", quote(item.formula.text()),
                       " is not seen to repeat; write t only inside sin, cos or mod, as in mod(t, ",
                       stated, ")");
    }
    const auto value = [&rate](const T& time) { return T(primal(rate(time))); };
    const std::string fault = period_fault<T>(value, stated, rate.breakpoints());
    if (!fault.empty()) item.source.fail(quote(item.formula.text()), ' ', fault);
  }
  return common && T(0) < *common ? common : std::nullopt;
}

}  // namespace ergatic::detail
