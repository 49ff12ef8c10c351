#pragma once

/// @file
/// Integrals of several functions at once, none of them negative, each to a relative tolerance.
/// Panels take Fejér's second rule, whose nodes are interior and nested and whose weights are
/// positive and known in closed form at any precision. The error is estimated as the difference
/// from the rule on every other node.

#include <algorithm>
#include <boost/math/constants/constants.hpp>
#include <cmath>
#include <cstddef>
#include <ergatic/numeric/detail/scalars/inexact.hpp>
#include <functional>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// Nodes and weights on [0, 1], for `order` - 1 points.
template <real_scalar R>
std::vector<std::pair<R, R>> fejer_rule(int order) {
  using std::sin;
  const R step = boost::math::constants::pi<R>() / R(order);
  std::vector<std::pair<R, R>> rule;
  for (int k = 1; k < order; ++k) {
    R sum(0);
    for (int j = 1; j < order; j += 2) sum += sin(R(step * R(j * k % (2 * order)))) / R(j);
    const R half = sin(R(step * R(k) / R(2)));
    rule.emplace_back(R(half * half), R(R(2) * sin(R(step * R(k))) * sum / R(order)));
  }
  return rule;
}

/// The integrals from the first of some rising `edges` up to each of the later ones.
template <real_scalar T>
class running_integral {
 public:
  /// Gives a row of values for each time. It is called with many times at once, in rising order.
  using integrand = std::function<inexact_table<T>(std::span<const T>)>;

  /// An integrand for which each call is costly gets `batches` times as many times in one.
  running_integral(integrand f, std::size_t width, double tolerance, std::size_t batches = 1)
      : f_(std::move(f)),
        width_(width),
        batches_(batches),
        tolerance_(static_cast<bound>(tolerance)) {}

  /// A row for each edge. The tolerance is sought at those that are `wanted`, as the last must be;
  /// where it is out of reach, the rows' errors say so.
  inexact_table<T> operator()(std::span<const T> edges, const std::vector<bool>& wanted) const {
    std::vector<panel> panels;
    for (std::size_t i = 1; i < edges.size(); ++i) panels.push_back({edges[i - 1], edges[i], i});
    const std::size_t most = panels_per_edge * panels.size() + spare_panels;
    for (int round = 0;; ++round) {
      evaluate(panels);
      inexact_table<T> sums = add_up(panels, edges.size());
      if (round == max_rounds || panels.size() > most || !split(panels, sums, wanted)) return sums;
    }
  }

 private:
  using bound = typename inexact<T>::bound_type;
  static constexpr int order = std::numeric_limits<bound>::digits > 64 ? 128 : 32;
  // Refinement ends at these limits, and the rows' errors then say how far it got.
  static constexpr std::size_t panels_per_edge = 8;
  static constexpr std::size_t spare_panels = 2000;
  static constexpr int max_rounds = 200;
  // One call of the integrand covers at most so many panels, and integrals over a panel.
  static constexpr std::size_t batch_panels = 64;
  static constexpr std::size_t batch_integrals = 4096;

  struct panel {
    T from;
    T to;
    std::size_t edge;  ///< The first edge at or after its end.
    std::vector<inexact<T>> area{};
    std::vector<bound> rule_error{};
  };

  void evaluate(std::vector<panel>& panels) const {
    static const auto fine = fejer_rule<bound>(order);
    const std::size_t batch =
        batches_ * std::clamp<std::size_t>(batch_integrals / width_, 1, batch_panels);
    for (auto next = panels.begin(); next != panels.end();) {
      std::vector<panel*> open;
      std::vector<T> times;
      for (; next != panels.end() && open.size() < batch; ++next) {
        if (!next->area.empty()) continue;
        open.push_back(&*next);
        for (const auto& point : fine) {
          times.push_back(T(next->from + (next->to - next->from) * point.first));
        }
      }
      if (open.empty()) return;
      const inexact_table<T> values = f_(times);
      for (std::size_t i = 0; i < open.size(); ++i) apply(fine, values, i * fine.size(), *open[i]);
    }
  }

  void apply(const std::vector<std::pair<bound, bound>>& fine, const inexact_table<T>& values,
             std::size_t first, panel& one) const {
    using std::abs;
    static const auto coarse = fejer_rule<bound>(order / 2);
    const T length = one.to - one.from;
    one.area.resize(width_);
    one.rule_error.assign(width_, bound(0));
    for (std::size_t j = 0; j < fine.size(); ++j) {
      const auto weight = inexact<T>::within(T(length * fine[j].second), 8 * epsilon<T>());
      add_scaled<T>(one.area, weight, values[first + j]);
      for (std::size_t k = 0; j % 2 == 1 && k < width_; ++k) {
        one.rule_error[k] +=
            primal(length) * coarse[j / 2].second * primal(values[first + j][k].value);
      }
    }
    for (std::size_t k = 0; k < width_; ++k) {
      one.rule_error[k] = abs(bound(one.rule_error[k] - primal(one.area[k].value)));
    }
  }

  [[nodiscard]] inexact_table<T> add_up(const std::vector<panel>& panels, std::size_t rows) const {
    inexact_table<T> sums(rows, width_);
    std::vector<inexact<T>> total(width_);
    for (const panel& one : panels) {
      for (std::size_t k = 0; k < width_; ++k) {
        total[k] += {one.area[k].value, bound(one.area[k].error + one.rule_error[k])};
      }
      sums.set_row(one.edge, total);
    }
    return sums;
  }

  /// Halves each panel whose error is more than its share, and than the noise in its values.
  bool split(std::vector<panel>& panels, const inexact_table<T>& sums,
             const std::vector<bool>& wanted) const {
    const std::size_t count = panels.size();
    std::vector<panel> finer;
    std::size_t goal = 0;
    for (panel& one : panels) {
      while (goal < one.edge || !wanted[goal]) ++goal;
      bool rough = false;
      for (std::size_t k = 0; k < width_ && !rough; ++k) {
        const bound share =
            primal(one.area[k].value) + primal(sums[goal][k].value) / static_cast<bound>(count);
        rough = tolerance_ * share < one.rule_error[k] && one.area[k].error < one.rule_error[k];
      }
      if (rough) {
        const T middle = (one.from + one.to) / T(2);
        finer.push_back({one.from, middle, one.edge});
        finer.push_back({middle, one.to, one.edge});
      } else {
        finer.push_back(std::move(one));
      }
    }
    panels = std::move(finer);
    return panels.size() > count;
  }

  integrand f_;
  std::size_t width_;
  std::size_t batches_;
  bound tolerance_;
};

}  // namespace ergatic::detail
