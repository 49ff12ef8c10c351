#pragma once

/// @file
/// The range and the ticks of a linear or logarithmic axis.

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <ergatic/io/detail/text/escape.hpp>
#include <string>
#include <vector>

namespace ergatic::detail {

/// `x` with so many decimals.
inline std::string with_decimals(double x, int decimals) {
  constexpr std::size_t longest = 400;  // characters: the largest double has 309 digits
  std::array<char, longest> text{};
  const auto written =
      std::to_chars(text.data(), text.data() + text.size(), x, std::chars_format::fixed, decimals);
  return {text.data(), written.ptr};
}

/// A scale with round numbers on it.
class chart_axis {
 public:
  struct tick {
    double share;        ///< Of the axis's length.
    std::string markup;  ///< The label, as SVG; empty for a minor tick.
  };

  /// Spans `least` to `most`, which a logarithmic axis needs positive. Unless it is `tight`, it
  /// goes on to the next tick at both ends.
  chart_axis(double least, double most, bool logarithmic, bool tight)
      : logarithmic_(logarithmic), low_(scaled(least)), high_(scaled(most)), tight_(tight) {
    if (logarithmic) {
      step_ = std::max(1.0, round_step((high_ - low_) / log_steps));
      if (!(high_ - low_ > least_decades)) low_ -= 0.5, high_ += 0.5, tight = false;
    } else {
      // Labels could not tell the ends apart: a constant, or a probability that rounds to 1.
      if (high_ - low_ <= least_relative_span * std::abs(high_) + least_span) {
        const double margin = std::abs(high_) < zero_below ? 1 : std::abs(high_) / 10;
        if (low_ != 0) low_ -= margin;
        if (std::abs(high_ - 1) > least_relative_span) high_ += margin;
      }
      step_ = round_step((high_ - low_) / linear_steps);
    }
    if (tight) return;
    low_ = step_ * std::floor(low_ / step_ + slack);
    high_ = std::max(low_ + step_, step_ * std::ceil(high_ / step_ - slack));
  }

  [[nodiscard]] bool can_show(double value) const { return !logarithmic_ || value > 0; }

  /// From 0 at the low end to 1 at the high end; not far outside that for a value off the scale.
  [[nodiscard]] double share(double value) const {
    return std::clamp((scaled(value) - low_) / (high_ - low_), -farthest, farthest);
  }

  [[nodiscard]] std::vector<tick> ticks() const {
    std::vector<tick> found;
    const auto add = [&](double at, std::string markup) {
      const double share = (at - low_) / (high_ - low_);
      if (share > -slack && share < 1 + slack) found.push_back({share, std::move(markup)});
    };
    const double first = std::floor(low_ / step_);
    for (int i = 0; i <= most_steps; ++i) {
      const double at = (first + i) * step_ + 0.0;
      add(at, label(at));
      for (int k = 2; logarithmic_ && high_ - low_ <= minor_tick_decades && k < 10; ++k)
        add(at + std::log10(k), is_labelled(k) ? rounded(k * std::pow(10, at), label_digits) : "");
    }
    return found;
  }

 private:
  /// The most steps between labels that a span is cut into, and the most after rounding its ends.
  static constexpr double linear_steps = 7;
  static constexpr double log_steps = 9;
  static constexpr int most_steps = 12;
  /// A longer logarithmic axis has no room for minor ticks.
  static constexpr double minor_tick_decades = 5;
  /// Differences that count as none: in decades, relative to the values, and near underflow.
  static constexpr double least_decades = 1e-9;
  static constexpr double least_relative_span = 1e-12;
  static constexpr double least_span = 1e-300;
  /// A constant below this is drawn as 0 is.
  static constexpr double zero_below = 1e-290;
  /// The share of a step or of the axis by which a value may pass a tick: less than a pixel.
  static constexpr double slack = 1e-3;
  /// In lengths of the axis: keeps the coordinates of a value off the scale small.
  static constexpr double farthest = 100;
  /// Labels of this size have no exponent. Others have digits that hide the rounding of a step.
  static constexpr double fixed_from = 1e-3;
  static constexpr double fixed_below = 1e7;
  static constexpr int label_digits = 14;

  /// The first of 1, 2, 5, 10, 20 and so on that is no less than `least`.
  static double round_step(double least) {
    if (!(least > 0)) return 1;
    const double decade = std::pow(10, std::floor(std::log10(least)));
    for (const double factor : {1, 2, 5}) {
      if (factor * decade >= least) return factor * decade;
    }
    return 10 * decade;
  }

  [[nodiscard]] double scaled(double value) const {
    return logarithmic_ ? std::log10(value) : value;
  }

  /// Whether a multiple of a power of ten needs a label: a tight axis may hold no power at all.
  [[nodiscard]] bool is_labelled(int multiple) const {
    constexpr double decades_for_some = 2;
    constexpr double decades_for_all = 0.7;
    return tight_ &&
           high_ - low_ < (multiple == 2 || multiple == 5 ? decades_for_some : decades_for_all);
  }

  [[nodiscard]] std::string label(double at) const {
    if (logarithmic_) {
      if (at == 0) return "1";
      return message(R"(10<tspan dy="-5" font-size="9">)", at < 0 ? "−" : "", std::abs(at),
                     "</tspan>");
    }
    const double size = std::max(std::abs(low_), std::abs(high_));
    if (size < fixed_from || size >= fixed_below) return rounded(at, label_digits);
    return with_decimals(
        at, std::max(0, -static_cast<int>(std::floor(std::log10(step_) + least_decades))));
  }

  bool logarithmic_;
  double low_;
  double high_;
  bool tight_;
  double step_ = 1;
};

}  // namespace ergatic::detail
