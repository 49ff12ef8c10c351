#pragma once

/// @file
/// Observed lives, some of which had not ended when observation did.

#include <algorithm>
#include <cstddef>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/estimate/operating_period.hpp>
#include <limits>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

namespace ergatic {

/// So many units whose lives ended after `from` and by `to`, or just then if the two are equal.
struct life_observation {
  double from = 0;   ///< 0 if they had failed by their first inspection.
  double to = 0;     ///< Infinite if they were still working.
  double count = 1;  ///< The number of such units.

  [[nodiscard]] bool is_exact() const { return from == to; }
  [[nodiscard]] bool is_survivor() const { return !detail::is_finite(to); }

  bool operator==(const life_observation&) const = default;
};

/// Observations in any order, all in one unit of time.
using life_data = std::vector<life_observation>;

/// Units that failed at this age.
inline life_observation failed_at(double age, double count = 1) { return {age, age, count}; }

/// Units that were still working at this age: right-censored ones.
inline life_observation working_at(double age, double count = 1) {
  return {age, std::numeric_limits<double>::infinity(), count};
}

/// Units that failed between two inspections: interval-censored or, from 0, left-censored ones.
inline life_observation failed_between(double from, double to, double count = 1) {
  return {from, to, count};
}

/// What `up_times` takes a log to mean.
struct up_time_options {
  /// Whether a unit is as new when its record begins. If not, its first life is left out.
  bool starts_new = true;
  /// Whether maintenance makes it as new. If not, its life goes on afterwards.
  bool maintenance_renews = false;
};

/// The time that each unit was up from one repair to its next failure. A life that the log does not
/// see to its end is censored. A failure without any up time before it is left out.
inline life_data up_times(std::span<const operating_period<double>> periods,
                          const up_time_options& options = {}) {
  struct life {
    double age;
    bool is_known;
  };
  life_data data;
  std::map<std::string_view, life> lives;
  for (const operating_period<double>& period : periods) {
    life& now = lives.try_emplace(period.unit, life{0, options.starts_new}).first->second;
    const bool fails = period.state == operating_state::repair;
    if (period.state == operating_state::up) {
      now.age += period.duration;
    } else if (fails || options.maintenance_renews) {
      if (now.is_known && now.age > 0)
        data.push_back(fails ? failed_at(now.age) : working_at(now.age));
      now = {0, true};
    }
  }
  for (const auto& [unit, last] : lives) {
    if (last.is_known && last.age > 0) data.push_back(working_at(last.age));
  }
  return data;
}

/// The length of each repair. One that is unfinished is censored, and one of no length is left out.
inline life_data repair_times(std::span<const operating_period<double>> periods) {
  life_data data;
  for (const operating_period<double>& period : periods) {
    if (period.state != operating_state::repair || period.duration == 0) continue;
    data.push_back(period.unfinished ? working_at(period.duration) : failed_at(period.duration));
  }
  return data;
}

namespace detail::lives {

/// Why an observation is none; empty if it is one.
inline std::string fault_of(const life_observation& one) {
  if (!is_finite_non_negative(one.from))
    return message("an age must be finite and not negative, but is ", one.from);
  if (is_nan(one.to) || one.to < one.from)
    return message("the interval from ", one.from, " to ", one.to, " ends before it begins");
  if (!is_finite_non_negative(one.count))
    return message("a count must be finite and not negative, but is ", one.count);
  return {};
}

/// In order, with equal observations merged and those that say nothing left out.
/// @throws invalid_argument for one that is none, or if none is left.
inline life_data tidied(life_data data) {
  for (std::size_t k = 0; k < data.size(); ++k) {
    if (const std::string fault = fault_of(data[k]); !fault.empty())
      fail<invalid_argument>("observation ", k + 1, ": ", fault);
  }
  std::erase_if(data, [](const life_observation& one) {
    return one.count == 0 || (one.from == 0 && one.is_survivor());
  });
  if (data.empty()) fail<invalid_argument>("there are no observations");
  std::sort(data.begin(), data.end(), [](const life_observation& a, const life_observation& b) {
    return std::tie(a.from, a.to) < std::tie(b.from, b.to);
  });
  life_data merged;
  for (const life_observation& one : data) {
    if (!merged.empty() && merged.back().from == one.from && merged.back().to == one.to) {
      merged.back().count += one.count;
    } else {
      merged.push_back(one);
    }
  }
  return merged;
}

}  // namespace detail::lives
}  // namespace ergatic
