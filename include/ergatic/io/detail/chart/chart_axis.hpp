#pragma once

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
  std::array<char, 400> text{};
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
      : logarithmic_(logarithmic), low_(scaled(least)), high_(scaled(most)) {
    if (logarithmic) {
      step_ = std::max(1.0, round_step((high_ - low_) / 9));
      if (!(high_ - low_ > 1e-9)) low_ -= 0.5, high_ += 0.5, tight = false;
    } else {
      // Labels could not tell the ends apart: a constant, or a probability that rounds to 1.
      if (high_ - low_ <= 1e-12 * std::abs(high_) + 1e-300) {
        const double margin = std::abs(high_) < 1e-290 ? 1 : std::abs(high_) / 10;
        if (low_ != 0) low_ -= margin;
        if (std::abs(high_ - 1) > 1e-12) high_ += margin;
      }
      step_ = round_step((high_ - low_) / 7);
    }
    if (tight) return;
    low_ = step_ * std::floor(low_ / step_ + 1e-3);
    high_ = std::max(low_ + step_, step_ * std::ceil(high_ / step_ - 1e-3));
  }

  [[nodiscard]] bool can_show(double value) const { return !logarithmic_ || value > 0; }

  /// From 0 at the low end to 1 at the high end; not far outside that for a value off the scale.
  [[nodiscard]] double share(double value) const {
    return std::clamp((scaled(value) - low_) / (high_ - low_), -100.0, 100.0);
  }

  [[nodiscard]] std::vector<tick> ticks() const {
    std::vector<tick> found;
    const auto add = [&](double at, std::string markup) {
      const double share = (at - low_) / (high_ - low_);
      if (share > -1e-3 && share < 1 + 1e-3) found.push_back({share, std::move(markup)});
    };
    const double first = std::floor(low_ / step_);
    for (int i = 0; i <= 12; ++i) {
      const double at = (first + i) * step_ + 0.0;
      add(at, label(at));
      for (int k = 2; logarithmic_ && high_ - low_ <= 5 && k < 10; ++k) add(at + std::log10(k), "");
    }
    return found;
  }

 private:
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

  [[nodiscard]] std::string label(double at) const {
    if (logarithmic_) {
      if (at == 0) return "1";
      return message(R"(10<tspan dy="-5" font-size="9">)", at < 0 ? "−" : "", std::abs(at),
                     "</tspan>");
    }
    const double size = std::max(std::abs(low_), std::abs(high_));
    if (size < 1e-3 || size >= 1e7) return rounded(at, 14);
    return with_decimals(at, std::max(0, -static_cast<int>(std::floor(std::log10(step_) + 1e-9))));
  }

  bool logarithmic_;
  double low_;
  double high_;
  double step_ = 1;
};

}  // namespace ergatic::detail
