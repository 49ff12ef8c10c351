#pragma once

#include <algorithm>
#include <ergatic/core/report.hpp>
#include <ergatic/model/detail/clocked_changes.hpp>
#include <ergatic/model/rate_function.hpp>
#include <ergatic/model/state_space.hpp>
#include <ergatic/numeric/detail/graph/sparse_rows.hpp>
#include <map>
#include <mutex>
#include <optional>
#include <tuple>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The periodic steady states that have been solved for, as most long-run measures need the same.
/// One is reused only for the same start, method and tolerance, so no result depends on the others.
template <real_scalar T>
class steady_state_cache {
 public:
  using accuracy = std::pair<solver_method, double>;

  [[nodiscard]] std::optional<solution<T>> find(const vector_of<T>& initial,
                                                const accuracy& wanted) const {
    const std::lock_guard lock(mutex_);
    const auto found = kept_.find(wanted);
    if (found == kept_.end()) return std::nullopt;
    const auto same = [](const T& a, const T& b) { return is_zero(T(a - b)); };
    if (!std::equal(initial.begin(), initial.end(), found->second.first.begin(), same))
      return std::nullopt;
    return found->second.second;
  }

  void keep(const vector_of<T>& initial, const accuracy& reached, const solution<T>& steady) const {
    const std::lock_guard lock(mutex_);
    kept_[reached] = {initial, steady};
  }

 private:
  mutable std::mutex mutex_;
  mutable std::map<accuracy, std::pair<vector_of<T>, solution<T>>> kept_;
};

/// The edges of a time-varying chain, and their checked rates at any time. Repeated edges stay
/// apart, next to each other.
template <real_scalar T>
class varying_rates {
 public:
  using edge = weighted_edge<rate_function<T>>;

  /// No edge is a self-loop. @throws invalid_model for a bad constant or piecewise rate.
  varying_rates(state_space<T> states, std::vector<edge> edges, std::vector<T> breakpoints,
                clocked_changes<T> changes = {})
      : states_(std::move(states)),
        edges_(std::move(edges)),
        breakpoints_(std::move(breakpoints)),
        changes_(std::move(changes)),
        period_(changes_.cycle()) {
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
    if (!changes_.moments.empty()) link_changes();
  }

  [[nodiscard]] const digraph& graph() const { return graph_; }
  [[nodiscard]] const std::vector<edge>& edges() const { return edges_; }
  [[nodiscard]] const clocked_changes<T>& changes() const { return changes_; }
  /// The edges and the clocked changes together: where each state can lead.
  [[nodiscard]] const digraph& links() const { return changes_.moments.empty() ? graph_ : links_; }

  /// Whether all that depends on the time has a common period.
  [[nodiscard]] bool repeats() const { return period_.has_value(); }
  /// The least such period; zero if there is none, or if nothing depends on the time.
  [[nodiscard]] T period() const { return period_.value_or(T(0)); }
  [[nodiscard]] const steady_state_cache<T>& steady_states() const { return steady_states_; }

  /// The breakpoints that come only once.
  [[nodiscard]] const std::vector<T>& breakpoints() const { return breakpoints_; }

  /// All breakpoints and clocked changes after 0 and before `horizon`, in rising order.
  /// @throws convergence_error if they are too many to list.
  [[nodiscard]] std::vector<T> breakpoints_until(const T& horizon) const {
    require_few_cycles(horizon, changes_.cycle(), changes_.moments.size());
    std::vector<T> times;
    for (double cycles = 0; !changes_.moments.empty() && (times.empty() || times.back() < horizon);
         ++cycles) {
      for (std::size_t k = 0; k < changes_.moments.size(); ++k)
        times.push_back(changes_.time_of(cycles, k));
    }
    times.insert(times.end(), breakpoints_.begin(), breakpoints_.end());
    for (const node e : first_user_) {
      const rate_shape<T>& shape = *edges_[e].weight.shape();
      if (!(T(0) < shape.period)) continue;
      require_few_cycles(horizon, shape.period, shape.breakpoints.size() + 1);
      for (const T& time : shape.breakpoints_until(horizon)) times.push_back(time);
    }
    std::erase_if(times, [&](const T& time) { return !(T(0) < time && time < horizon); });
    std::stable_sort(times.begin(), times.end());
    times.erase(std::unique(times.begin(), times.end()), times.end());
    return times;
  }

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
  /// The most breakpoints of one periodic rate that are listed: 80 MB of doubles.
  static constexpr double most_breakpoints = 1e7;

  static void require_few_cycles(const T& horizon, const T& period, std::size_t per_cycle) {
    if (!(T(0) < period)) return;
    const double cycles = to_double(T(horizon / period));
    if (cycles * static_cast<double>(per_cycle) <= most_breakpoints) return;
    fail<convergence_error>("time ", horizon, " is ", roughly(cycles), " cycles of ", period,
                            " on, too many to follow one by one; whole cycles are skipped only if ",
                            "all rates have a common period and the chain is small");
  }

  void link_changes() {
    std::vector<weighted_edge<int>> all;
    for (const edge& one : edges_) all.push_back({one.from, one.to, 0});
    for (const sparse_rows<T>& change : changes_.matrices) {
      for (node i = 0; i < change.size(); ++i) {
        for (const node j : change.successors(i)) all.push_back({i, j, 0});
      }
    }
    const sparse_rows<int> rows = compress(graph_.size(), all);
    links_ = {rows.first, rows.target};
  }

  void add_shape(node e) {
    first_user_.push_back(e);
    const rate_shape<T>& shape = *edges_[e].weight.shape();
    if (T(0) < shape.period) {
      if (period_) period_ = common_period(*period_, shape.period);
    } else {
      period_.reset();
      breakpoints_.insert(breakpoints_.end(), shape.breakpoints.begin(), shape.breakpoints.end());
    }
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
  clocked_changes<T> changes_;
  std::optional<T> period_;
  steady_state_cache<T> steady_states_;
  digraph graph_;
  digraph links_;
  std::vector<node> shape_of_;
  std::vector<node> first_user_;
};

}  // namespace ergatic::detail
