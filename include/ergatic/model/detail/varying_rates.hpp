#pragma once

#include <algorithm>
#include <ergatic/model/rate_function.hpp>
#include <ergatic/model/state_space.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <tuple>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The edges of a time-varying chain, and their checked rates at any time. Repeated edges stay
/// apart, next to each other.
template <real_scalar T>
class varying_rates {
 public:
  using edge = weighted_edge<rate_function<T>>;

  /// No edge is a self-loop. @throws invalid_model for a bad constant or piecewise rate.
  varying_rates(state_space<T> states, std::vector<edge> edges, std::vector<T> breakpoints)
      : states_(std::move(states)), edges_(std::move(edges)), breakpoints_(std::move(breakpoints)) {
    std::stable_sort(edges_.begin(), edges_.end(), [](const edge& a, const edge& b) {
      return std::tie(a.from, a.to) < std::tie(b.from, b.to);
    });
    std::unordered_map<const rate_shape<T>*, node> known;
    graph_.first.assign(static_cast<std::size_t>(states_.size()) + 1, 0);
    for (node e = 0; e < edges_.size(); ++e) {
      ++graph_.first[edges_[e].from + 1];
      graph_.target.push_back(edges_[e].to);
      const rate_function<T>& rate = edges_[e].weight;
      if (!is_finite_non_negative(rate.factor())) {
        throw invalid_model(fault(e, rate.factor()) + (rate.shape() ? " times a function" : ""));
      }
      if (rate.shape() && known.emplace(rate.shape(), shape_count()).second) add_shape(e);
      shape_of_.push_back(rate.shape() ? known[rate.shape()] : no_node);
    }
    std::partial_sum(graph_.first.begin(), graph_.first.end(), graph_.first.begin());
    std::sort(breakpoints_.begin(), breakpoints_.end());
    breakpoints_.erase(std::unique(breakpoints_.begin(), breakpoints_.end()), breakpoints_.end());
  }

  [[nodiscard]] const digraph& graph() const { return graph_; }
  [[nodiscard]] const std::vector<edge>& edges() const { return edges_; }
  [[nodiscard]] const std::vector<T>& breakpoints() const { return breakpoints_; }

  /// The number of distinct functions of time.
  [[nodiscard]] node shape_count() const { return static_cast<node>(first_user_.size()); }
  /// Which of them an edge follows; `no_node` for a constant.
  [[nodiscard]] node shape_of(node e) const { return shape_of_[e]; }
  [[nodiscard]] bool is_stepwise(node shape) const {
    return edges_[first_user_[shape]].weight.is_piecewise_constant();
  }

  /// The first edge that follows a function, for a message.
  [[nodiscard]] std::string edge_name(node shape) const {
    const edge& user = edges_[first_user_[shape]];
    return message("'", states_.name(user.from), "' -> '", states_.name(user.to), "'");
  }

  /// @throws invalid_model with an edge and the time, if the value cannot be a rate.
  [[nodiscard]] T shape_at(node shape, const T& time) const {
    const node e = first_user_[shape];
    T value = (*edges_[e].weight.shape())(time);
    if (!is_finite_non_negative(value)) reject(e, T(value * edges_[e].weight.factor()), time);
    return value;
  }

  /// The rate of each edge. `shapes` is left with the value of each function.
  void rates_at(const T& time, std::vector<T>& shapes, std::vector<T>& rates) const {
    shapes.resize(shape_count());
    rates.resize(edges_.size());
    for (node k = 0; k < shapes.size(); ++k) shapes[k] = shape_at(k, time);
    for (node e = 0; e < rates.size(); ++e) {
      rates[e] = edges_[e].weight.factor();
      if (shape_of_[e] == no_node) continue;
      rates[e] *= shapes[shape_of_[e]];
      if (!is_finite(rates[e])) reject(e, rates[e], time);
    }
  }

 private:
  void add_shape(node e) {
    first_user_.push_back(e);
    const rate_shape<T>& shape = *edges_[e].weight.shape();
    breakpoints_.insert(breakpoints_.end(), shape.breakpoints.begin(), shape.breakpoints.end());
    for (std::size_t k = 0; k < shape.values.size(); ++k) {
      if (is_finite_non_negative(shape.values[k])) continue;
      reject(e, T(shape.values[k] * edges_[e].weight.factor()),
             k == 0 ? T(0) : shape.breakpoints[k - 1]);
    }
  }

  [[nodiscard]] std::string fault(node e, const T& rate) const {
    return rate_fault(states_.name(edges_[e].from), states_.name(edges_[e].to), rate);
  }

  [[noreturn]] void reject(node e, const T& rate, const T& time) const {
    fail<invalid_model>(fault(e, rate), " at time ", time);
  }

  state_space<T> states_;
  std::vector<edge> edges_;
  std::vector<T> breakpoints_;
  digraph graph_;
  std::vector<node> shape_of_;
  std::vector<node> first_user_;
};

}  // namespace ergatic::detail
