#pragma once

/// @file
/// Piecewise Legendre series, with their integrals and convolutions by the Gauss-Lobatto rule.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/numeric/detail/quadrature/lobatto_rule.hpp>
#include <vector>

namespace ergatic::detail {

/// A function that is a polynomial on each of some adjoining panels from 0 on, and zero elsewhere.
template <std::floating_point T>
class panel_function {
 public:
  using array = lobatto_array<T>;

  struct panel {
    T left;
    T right;
    array series;
    T mass;      ///< The integral over the panel.
    T peak;      ///< The largest value at a node.
    array head;  ///< Masses at the nodes of [0, right] that stand for the function up to here.

    [[nodiscard]] T width() const { return right - left; }
  };

  [[nodiscard]] const std::vector<panel>& panels() const { return panels_; }
  [[nodiscard]] T end() const { return panels_.empty() ? 0 : panels_.back().right; }

  /// Adds a panel from the end to `right`, with these values at its nodes.
  void push(T right, const array& values) {
    const auto& rule = lobatto_rule<T>::get();
    const T left = end();
    panel added{left,
                right,
                rule.series_through(values),
                0,
                *std::max_element(values.begin(), values.end()),
                {}};
    added.mass = added.series[0] * added.width();
    array moments{};
    if (left > 0) rule.add_moments(panels_.back().head, 0, left / right, moments);
    rule.add_moments(masses_on(added, left, right), left / right, added.width() / right, moments);
    added.head = rule.masses_with(moments);
    panels_.push_back(added);
  }

  void pop() { panels_.pop_back(); }

  /// The integral between two points.
  [[nodiscard]] T integral(T from, T to) const {
    T sum = 0;
    for (std::size_t i = ending_by(from); i < panels_.size() && panels_[i].left < to; ++i) {
      const panel& part = panels_[i];
      if (from <= part.left && part.right <= to) {
        sum += part.mass;
      } else {
        for (const T mass : masses_on(part, std::max(from, part.left), std::min(to, part.right))) {
          sum += mass;
        }
      }
    }
    return sum;
  }

  /// For a density, a bound on the probability of any interval of this width.
  [[nodiscard]] T concentration(T width) const {
    T sum = 0;
    for (const panel& part : panels_) sum += std::min(std::abs(part.mass), width * part.peak);
    return std::min(sum, T(1));
  }

  /// Cuts the integral of f(x) other(t - x) over x from 0 to `limit` into pieces on which both are
  /// polynomials. For each it calls `take(panel of other, first, span, masses of f)`; the masses
  /// lie at the shares `first + span * node` of that panel. The many small panels near 0, where a
  /// density is singular, make one piece.
  template <std::invocable<const panel&, T, T, const array&> Consumer>
  void for_each_piece(const panel_function& other, T t, T limit, Consumer&& take) const {
    limit = std::min(limit, end());
    T x = std::max(T(0), t - other.end());
    if (other.panels_.empty() || !(x < limit)) return;
    std::size_t i = ending_by(x);
    for (std::size_t j = std::min(other.ending_by(t), other.panels_.size() - 1) + 1; x < limit;) {
      const panel& far = other.panels_[--j];
      const T cut = j == 0 ? limit : std::min(limit, t - far.left);
      const auto take_until = [&](T stop, const array& masses) {
        take(far, (t - far.left - x) / far.width(), (x - stop) / far.width(), masses);
        x = stop;
      };
      if (x == 0 && (i = ending_by(cut)) > 0) take_until(panels_[i - 1].right, panels_[i - 1].head);
      while (x < cut) {
        const T stop = std::min(cut, panels_[i].right);
        take_until(stop, masses_on(panels_[i], x, stop));
        if (stop == panels_[i].right) ++i;
      }
    }
  }

  /// That integral.
  [[nodiscard]] T partial_convolution(const panel_function& other, T t, T limit) const {
    const auto& rule = lobatto_rule<T>::get();
    T sum = 0;
    for_each_piece(other, t, limit, [&](const panel& far, T first, T span, const array& masses) {
      sum += rule.dot(masses, rule.evaluate(far.series, first, span));
    });
    return sum;
  }

 private:
  /// The number of panels that end at or before x.
  [[nodiscard]] std::size_t ending_by(T x) const {
    const auto after = std::partition_point(panels_.begin(), panels_.end(),
                                            [&](const panel& one) { return !(x < one.right); });
    return static_cast<std::size_t>(after - panels_.begin());
  }

  static array masses_on(const panel& part, T from, T to) {
    const auto& rule = lobatto_rule<T>::get();
    array masses =
        rule.evaluate(part.series, (from - part.left) / part.width(), (to - from) / part.width());
    for (std::size_t i = 0; i < lobatto_size; ++i) masses[i] *= rule.weight[i] * (to - from);
    return masses;
  }

  std::vector<panel> panels_;
};

/// The convolution at t. Each half is integrated over the argument that is small in it, which
/// t - x could not resolve.
template <std::floating_point T>
T convolution(const panel_function<T>& a, const panel_function<T>& b, T t) {
  return a.partial_convolution(b, t, t / 2) + b.partial_convolution(a, t, t / 2);
}

}  // namespace ergatic::detail
