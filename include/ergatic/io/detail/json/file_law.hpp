#pragma once

/// @file
/// A distribution as a file gives it: of a life, of a repair time or of an uncertain parameter.

#include <algorithm>
#include <array>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ergatic/core/detail/compiled.hpp>
#include <ergatic/io/detail/json/parameters.hpp>
#include <ergatic/numeric/named_law.hpp>
#include <ergatic/systems/random_time.hpp>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail {

/// It starts as `law_kind` does.
enum class law_form : std::uint8_t {
  exponential,
  weibull,
  lognormal,
  gamma,
  uniform,
  lognormal_by_median,
  fixed,
  normal,
  beta,
  lognormal_by_mean,  ///< Open-PSA's: the mean, the error factor and the level of that.
  histogram,          ///< Open-PSA's: the lowest value, then each bin's upper end and weight.
};

/// A distribution whose parameters are still expressions.
struct file_law {
  law_form form;
  std::vector<file_expression> arguments;
  json_node source;
};

/// What is drawn for a parameter.
struct uncertain_parameter {
  std::string name;
  file_law law;
};

/// Reads `{"weibull": {"shape": 2, "scale": 1000}}` and the like. A time may be fixed, and a
/// parameter may have a law that a time cannot.
inline file_law read_law(const json_node& source, const parameter_table& parameters, bool is_time) {
  struct spelling {
    law_form form;
    std::string_view name;
    std::vector<std::string_view> keys;
  };
  std::vector<spelling> known;
  for (const law_kind kind : {law_kind::exponential, law_kind::weibull, law_kind::lognormal,
                              law_kind::gamma, law_kind::uniform})
    known.push_back({static_cast<law_form>(kind), to_string(kind), parameter_names(kind)});
  known.push_back({law_form::fixed, "fixed", {}});
  if (!is_time) known.push_back({law_form::normal, "normal", {"mean", "sd"}});
  if (!is_time) known.push_back({law_form::beta, "beta", {"alpha", "beta"}});
  if (!source.is(json_kind::object))
    source.expected(R"(a law, such as {"weibull": {"shape": 2, "scale": 1000}} or {"fixed": 8})");
  std::vector<std::string_view> names{"description"};
  for (const spelling& one : known) names.push_back(one.name);
  source.allow_keys(names);
  std::erase_if(known, [&](const spelling& one) { return !source.find(one.name); });
  if (known.size() != 1) source.fail("give exactly one law");
  const json_node body = source.at(known[0].name);
  if (known[0].form == law_form::fixed) return {law_form::fixed, {parameters.read(body)}, body};
  if (known[0].form == law_form::lognormal && (body.find("median") || body.find("error_factor")))
    known[0] = {law_form::lognormal_by_median, {}, {"median", "error_factor"}};
  body.allow_keys(known[0].keys);
  file_law law{known[0].form, {}, body};
  for (const std::string_view key : known[0].keys)
    law.arguments.push_back(parameters.read(body.at(key)));
  return law;
}

/// The members of the key "uncertainty".
inline std::vector<uncertain_parameter> read_uncertainty(const json_node& object,
                                                         const parameter_table& parameters) {
  std::vector<uncertain_parameter> found;
  for (const json_node& member : object.members()) {
    at_place(member, [&] { static_cast<void>(parameters.index(member.key())); });
    found.push_back({std::string(member.key()), read_law(member, parameters, false)});
  }
  return found;
}

/// The law of a form up to `lognormal_by_median`, or of `lognormal_by_mean`.
template <std::same_as<double> T>
named_law<T> named_law_of(law_form form, const std::vector<T>& x) {
  constexpr T usual_level = T(0.95);
  if (form <= law_form::uniform) return {static_cast<law_kind>(form), x.front(), x.back()};
  const bool by_median = form == law_form::lognormal_by_median;
  const T level = by_median ? usual_level : x[2];
  require_positive(by_median ? "the median" : "the mean", x[0]);
  if (!(x[1] > 1)) fail<invalid_argument>("the error factor must be above 1, but is ", x[1]);
  if (!(2 * level > 1 && level < 1))
    fail<invalid_argument>("the level must lie between 0.5 and 1, but is ", level);
  const T sigma = std::log(x[1]) / (std::sqrt(T(2)) * boost::math::erf_inv(2 * level - 1));
  return {law_kind::lognormal, std::log(x[0]) - (by_median ? 0 : sigma * sigma / 2), sigma};
}

template <std::same_as<double> T>
systems::law_pointer time_law_of(law_form form, const std::vector<T>& x) {
  if (form == law_form::fixed)
    return std::make_shared<const duration_law<T>>("time", fixed_time<T>{x[0]});
  if (form == law_form::uniform) require_non_negative("the low end of a time", x[0]);
  return std::make_shared<const duration_law<T>>("time", named_law_of(form, x));
}
ERGATIC_DETAIL_COMPILED_IO(time_law_of<double>);

/// The life or the repair time that a law gives. @throws file_error.
template <scalar T>
random_time<T> time_of(const file_law& law, const parameter_scope<T>& scope) {
  std::vector<double> values;
  for (const file_expression& argument : law.arguments) {
    const T exact = scope.value(argument);
    if (!is_zero(T(exact - primal(exact))))
      argument.source.fail("a life or a repair_time has no derivative by its own parameters");
    values.push_back(to_double(exact));
  }
  return random_time<T>(
      at_place(law.source, [&] { return time_law_of<double>(law.form, values); }));
}

}  // namespace ergatic::detail
