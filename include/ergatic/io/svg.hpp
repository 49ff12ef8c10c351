#pragma once

/// @file
/// Curves as a self-contained SVG picture.

#include <algorithm>
#include <array>
#include <cmath>
#include <ergatic/io/detail/chart/chart_axis.hpp>
#include <ergatic/io/detail/text/escape.hpp>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic {

/// A line through the points (x[i], y[i]), in their order.
struct chart_curve {
  std::string name{};  ///< For the legend.
  vector_of<double> x{};
  vector_of<double> y{};
};

/// A dashed horizontal line, such as an asymptote.
struct chart_level {
  std::string name{};  ///< For the legend.
  double y = 0;
};

/// Curves over one pair of axes. A logarithmic axis leaves out the values that are not positive.
struct chart {
  std::string title{};
  std::string x_label{};
  std::string y_label{};
  std::vector<chart_curve> curves{};
  std::vector<chart_level> levels{};
  bool log_x = false;
  bool log_y = false;
  std::vector<chart_curve> dots{};  ///< Points that no line joins, such as observations.
};

namespace detail {

/// Okabe and Ito's colours, which the colour-blind can tell apart.
inline constexpr std::array pen_colours = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                           "#e69f00", "#56b4e9", "#000000"};
inline constexpr std::array pen_dashes = {"none", "9 3", "2 3", "9 3 2 3"};
inline constexpr int distinct_pens = static_cast<int>(pen_colours.size() * pen_dashes.size());

inline std::vector<const chart_curve*> curves_and_dots(const chart& drawn) {
  std::vector<const chart_curve*> all;
  for (const auto* list : {&drawn.curves, &drawn.dots}) {
    for (const chart_curve& curve : *list) all.push_back(&curve);
  }
  return all;
}

inline void validate(const chart& drawn) {
  if (drawn.curves.empty() && drawn.dots.empty())
    fail<invalid_argument>("a chart needs at least one curve");
  constexpr double largest = 1e300;  // leaves room to round the axis outward
  const auto require_drawable = [](std::string_view name, double value) {
    if (!is_finite(value) || std::abs(value) > largest) {
      fail<invalid_argument>("the values of ", quote(name), " must be finite, but one is ", value);
    }
  };
  for (const chart_curve* curve : curves_and_dots(drawn)) {
    const auto& [name, x, y] = *curve;
    if (x.size() != y.size() || x.size() == 0) {
      fail<invalid_argument>("the curve ", quote(name), " has ", x.size(), " values of x and ",
                             y.size(), " of y");
    }
    for (const double value : x) require_drawable(name, value);
    for (const double value : y) require_drawable(name, value);
  }
  for (const auto& [name, y] : drawn.levels) require_drawable(name, y);
}

/// The least and the greatest of the values that an axis can show.
struct value_range {
  bool logarithmic;
  double least = std::numeric_limits<double>::infinity();
  double most = -std::numeric_limits<double>::infinity();

  void include(double value) {
    if (logarithmic && value <= 0) return;
    least = std::min(least, value);
    most = std::max(most, value);
  }

  [[nodiscard]] chart_axis axis(bool tight) const {
    if (least > most) return {0.1, 1, logarithmic, tight};
    return {least, most, logarithmic, tight};
  }
};

/// One chart with its axes, drawn into a frame that all charts of a picture share.
class chart_panel {
 public:
  // All lengths are in pixels.
  static constexpr double frame_width = 560;
  static constexpr double legend_gap = 18;
  static constexpr double letter_width = 6.8;  ///< On the wide side, as the font is the viewer's.

  explicit chart_panel(const chart& drawn) : chart_(&drawn), x_(x_axis()), y_(y_axis()) {}

  /// The room needed to the left of the frame.
  [[nodiscard]] double left() const {
    std::size_t letters = 4;
    for (const auto& tick : y_.ticks()) letters = std::max(letters, tick.markup.size());
    return y_title_room + digit_width * static_cast<double>(chart_->log_y ? 4 : letters);
  }

  /// The room needed to its right.
  [[nodiscard]] double right() const {
    double letters = 0;
    for (const auto* curve : curves_and_dots(*chart_))
      letters = std::max(letters, length(curve->name));
    for (const auto& level : chart_->levels) letters = std::max(letters, length(level.name));
    return legend_gap + legend_sample_room + letter_width * letters;
  }

  [[nodiscard]] double top() const { return chart_->title.empty() ? top_margin : title_room; }
  [[nodiscard]] double height() const { return top() + frame_height() + x_axis_room; }

  /// With the frame's top left corner as the origin. `id` is unique in the picture.
  void draw(std::string& svg, std::string_view id, double left_room) const {
    draw_axes(svg, left_room);
    put(svg, R"(<clipPath id=")", id, R"("><rect x="-2" y="-2" width=")", frame_width + 4,
        R"(" height=")", frame_height() + 3, "\"/></clipPath>\n");
    std::size_t entry = 0;
    for (const chart_curve& curve : chart_->curves) {
      const std::string pen = pen_for(entry);
      put(svg, R"(<path clip-path="url(#)", id, ")\" ", pen, " d=\"", outline(curve, true),
          "\"/>\n");
      draw_legend(svg, entry++, pen, curve.name);
    }
    for (const chart_curve& points : chart_->dots) {
      const std::string pen =
          message(R"(fill="none" stroke-width="6" stroke-linecap="round" stroke=")",
                  pen_colours[(pen_colours.size() - 1 + entry - chart_->curves.size()) %
                              pen_colours.size()],
                  R"(" stroke-dasharray="0.1 12")");
      put(svg, "<path ", pen, " d=\"", outline(points, false), "\"/>\n");
      draw_legend(svg, entry++, pen, points.name);
    }
    for (const chart_level& level : chart_->levels) {
      const std::string_view pen = R"(fill="none" stroke="#333" stroke-dasharray="6 4")";
      if (y_.can_show(level.y)) {
        put(svg, "<path ", pen, " d=\"M0 ", down(y_.share(level.y)), 'H', frame_width, "\"/>\n");
      }
      draw_legend(svg, entry++, pen, level.name);
    }
  }

 private:
  static constexpr std::size_t longest_name = 48;  ///< In characters.
  static constexpr std::size_t longest_title = 72;
  static constexpr double least_frame_height = 240;
  static constexpr double top_margin = 14;
  static constexpr double title_room = 44;
  static constexpr double x_axis_room = 54;  ///< For its labels and its title.
  static constexpr double y_title_room = 44;
  static constexpr double digit_width = 7.6;
  static constexpr double legend_sample_room = 48;  ///< For the stroke before a name, and margins.
  static constexpr double legend_row = 20;

  static double length(std::string_view name) {
    return static_cast<double>(character_count(shorten(name, longest_name)));
  }

  /// Each colour in turn; then the same with dashes.
  static std::string pen_for(std::size_t curve) {
    return message(R"(fill="none" stroke-width="2" stroke-linejoin="round" stroke=")",
                   pen_colours[curve % pen_colours.size()], R"(" stroke-dasharray=")",
                   pen_dashes[curve / pen_colours.size() % pen_dashes.size()], '"');
  }

  static void draw_text(std::string& svg, double x, double y, std::string_view style,
                        std::string_view markup) {
    if (markup.empty()) return;
    put(svg, "<text x=\"", with_decimals(x, 1), "\" y=\"", with_decimals(y, 1), '"',
        style.empty() ? "" : " ", style, '>', markup, "</text>\n");
  }

  static void draw_legend(std::string& svg, std::size_t entry, std::string_view pen,
                          std::string_view name) {
    if (name.empty()) return;
    const double y = 10 + legend_row * static_cast<double>(entry);
    put(svg, "<path ", pen, " d=\"M", frame_width + legend_gap, ' ', y, "h26\"/>\n");
    draw_text(svg, frame_width + legend_gap + 33, y + 4, "", xml_text(shorten(name, longest_name)));
  }

  [[nodiscard]] double frame_height() const {
    const auto entries =
        static_cast<double>(chart_->curves.size() + chart_->dots.size() + chart_->levels.size());
    return std::max(least_frame_height, legend_row * entries);
  }

  [[nodiscard]] static std::string across(double share) {
    return with_decimals(frame_width * share, 2);
  }
  [[nodiscard]] std::string down(double share) const {
    return with_decimals(frame_height() * (1 - share), 2);
  }

  [[nodiscard]] chart_axis x_axis() const {
    value_range range{chart_->log_x};
    for (const chart_curve* curve : curves_and_dots(*chart_)) {
      for (const double x : curve->x) range.include(x);
    }
    return range.axis(true);
  }

  /// A probability that starts at 0 rises through any number of decades in the first hundredth of
  /// the width, so that part sets no lower end for a logarithmic axis.
  [[nodiscard]] chart_axis y_axis() const {
    value_range range{chart_->log_y};
    for (const auto& [name, x, y] : chart_->curves) {
      for (Eigen::Index i = 0; i < x.size(); ++i) {
        if (!x_.can_show(x[i])) continue;
        const bool onset =
            chart_->log_y && x_.share(x[i]) < 0.01 && i + 1 < x.size() && y[i] < y[i + 1];
        if (!onset) range.include(y[i]);
      }
    }
    for (const chart_curve& points : chart_->dots) {
      for (const double y : points.y) range.include(y);
    }
    for (const chart_level& level : chart_->levels) range.include(level.y);
    return range.axis(false);
  }

  [[nodiscard]] std::string outline(const chart_curve& curve, bool joins) const {
    std::string path;
    bool joined = false;
    for (Eigen::Index i = 0; i < curve.x.size(); ++i) {
      const bool shown = x_.can_show(curve.x[i]) && y_.can_show(curve.y[i]);
      if (shown) {
        put(path, joined ? 'L' : 'M', across(x_.share(curve.x[i])), ' ', down(y_.share(curve.y[i])),
            joins ? "" : "h0.1");
      }
      joined = shown && joins;
    }
    return path;
  }

  void draw_axes(std::string& svg, double left_room) const {
    constexpr std::string_view centred = R"(text-anchor="middle")";
    const double bottom = frame_height();
    const auto draw_grid = [&](const chart_axis::tick& tick, const std::string& line) {
      put(svg, "<path stroke=\"", tick.markup.empty() ? "#f0f0f0" : "#ddd", "\" d=\"M", line,
          "\"/>\n");
    };
    for (const auto& tick : x_.ticks()) {
      draw_grid(tick, message(across(tick.share), " 0V", bottom));
      draw_text(svg, frame_width * tick.share, bottom + 19, centred, tick.markup);
    }
    for (const auto& tick : y_.ticks()) {
      draw_grid(tick, message("0 ", down(tick.share), 'H', frame_width));
      draw_text(svg, -7, bottom * (1 - tick.share) + 4, R"(text-anchor="end")", tick.markup);
    }
    put(svg, R"(<rect fill="none" stroke="#888" width=")", frame_width, R"(" height=")", bottom,
        "\"/>\n");
    draw_text(svg, 0, -16, R"(font-size="15" font-weight="bold")",
              xml_text(shorten(chart_->title, longest_title)));
    draw_text(svg, frame_width / 2, bottom + 40, centred, xml_text(chart_->x_label));
    draw_text(svg, -bottom / 2, 22 - left_room, message(centred, " transform=\"rotate(-90)\""),
              xml_text(chart_->y_label));
  }

  const chart* chart_;
  chart_axis x_;
  chart_axis y_;
};

}  // namespace detail

/// Charts one above the other, as an SVG document that needs no other file, font or script.
/// @throws invalid_argument for no chart or curve, unequal lengths or a value that is not finite.
inline std::string to_svg(const std::vector<chart>& charts) {
  if (charts.empty()) detail::fail<invalid_argument>("a picture needs at least one chart");
  std::vector<detail::chart_panel> panels;
  double left = 0;
  double right = 0;
  for (const chart& drawn : charts) {
    detail::validate(drawn);
    const detail::chart_panel& panel = panels.emplace_back(drawn);
    left = std::max(left, std::ceil(panel.left()));
    right = std::max(right, std::ceil(panel.right()));
  }
  std::string body;
  double height = 0;
  for (std::size_t k = 0; k < panels.size(); ++k) {
    detail::put(body, "<g transform=\"translate(", left, ' ', height + panels[k].top(), ")\">\n");
    panels[k].draw(body, detail::message("frame", k), left);
    body += "</g>\n";
    height += panels[k].height();
  }
  const double width = left + detail::chart_panel::frame_width + right;
  return detail::message(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\" "
      "width=\"",
      width, "\" height=\"", height, "\" viewBox=\"0 0 ", width, ' ', height,
      R"(" role="img" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#222">)",
      "\n<title>", detail::xml_text(charts.front().title), "</title>\n",
      R"(<rect width="100%" height="100%" fill="#fff"/>)", '\n', body, "</svg>\n");
}

/// One chart as an SVG document.
inline std::string to_svg(const chart& drawn) { return to_svg(std::vector<chart>{drawn}); }

}  // namespace ergatic
