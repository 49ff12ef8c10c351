#pragma once

/// @file
/// What the parts of a report share. A part is a function from this to its markup, which is empty
/// if the part has no meaning for the model.

#include <algorithm>
#include <cmath>
#include <ergatic/io/any_model.hpp>
#include <ergatic/io/detail/report/html_markup.hpp>
#include <ergatic/io/model_file.hpp>
#include <functional>
#include <map>
#include <new>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail::html {

/// Significant digits of a result, and of a figure that is only for comparing.
inline constexpr int result_digits = 10;
inline constexpr int rough_digits = 4;

inline std::string key_in_words(std::string_view key) {
  std::string words(key);
  std::replace(words.begin(), words.end(), '_', ' ');
  return words;
}

struct report_context {
  const model_file& file;
  any_model<> model;
  solver_options options;
  std::optional<time_unit> unit;
  std::optional<double> mission;  ///< The user's end of time.
  std::vector<std::string> small;
  std::function<std::string(const std::string&)> draw;
  std::optional<component_system<>> system{};  ///< Where the file has one.
  std::map<measure, double> long_run{};        ///< What the results have found.
  std::optional<double> until{};     ///< The mission, or else a span that suits the model.
  std::vector<std::string> notes{};  ///< What is left out, and why.

  /// Says in place of `what` why it is missing.
  markup omitted(std::string_view what, std::string_view cause) {
    notes.push_back(message("Left out: ", what, ": ", printable(cause)));
    return block_element("p class=\"omitted\"", message("Left out: ", what, ", because: ", cause));
  }

  /// What `make` gives, or else why it failed.
  markup attempt(std::string_view what, const std::function<markup()>& make) {
    try {
      return make();
    } catch (const cancelled&) {
      throw;
    } catch (const std::bad_alloc&) {
      return omitted(what, "there is not enough memory");
    } catch (const std::exception& fault) {
      return omitted(what, fault.what());
    }
  }

  [[nodiscard]] std::optional<double> found(measure which) const {
    const auto known = long_run.find(which);
    return known == long_run.end() ? std::nullopt : std::optional(known->second);
  }

  /// Whether the long run tells anything: it does not if the system ends up down for good.
  [[nodiscard]] bool has_long_run() const {
    return found(measure::steady_availability) > 0 && found(measure::steady_unavailability) > 0;
  }

  /// Whether all components have fixed probabilities, so that nothing changes with time.
  [[nodiscard]] bool is_timeless() const {
    return system &&
           std::all_of(system->design().components.begin(), system->design().components.end(),
                       [](const component<>& one) { return one.probability.has_value(); });
  }

  /// When components and cut sets are ranked: in the long run if that tells anything, and otherwise
  /// at the end of the mission or at the MTTF.
  [[nodiscard]] std::optional<double> ranking_time() const {
    if (has_long_run() || !until) return std::nullopt;
    const double time = mission.value_or(found(measure::mttf).value_or(0));
    return time > 0 && std::isfinite(time) ? time : until;
  }

  /// Such as "at 8760 h, the MTTF".
  [[nodiscard]] std::string ranking_text() const {
    const std::optional<double> time = ranking_time();
    if (!time) return "in the long run";
    return message("at ", time_text(*time), time == found(measure::mttf) ? ", the MTTF" : "");
  }

  /// Such as "8760 h".
  [[nodiscard]] std::string time_text(double time) const {
    return message(rounded(time, result_digits), unit ? " " : "", unit ? unit->symbol : "");
  }
};

}  // namespace ergatic::detail::html
