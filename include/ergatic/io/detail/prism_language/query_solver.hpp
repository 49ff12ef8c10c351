#pragma once

/// @file
/// Gives each query and formula of a property its values, in the states where they are needed.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/io/detail/explicit/explicit_chain.hpp>
#include <ergatic/io/detail/prism_language/property_compiler.hpp>
#include <ergatic/measures/detail/path_values.hpp>
#include <ergatic/measures/reward.hpp>
#include <ergatic/model/detail/packed/command_chain.hpp>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace ergatic::detail::prism_language {

/// The arguments of its constructor must outlive it. Its members throw `located_fault` and what
/// the solvers throw. Values come in the order of the states that are `wanted`.
class query_solver {
 public:
  using column = state_values<double>;

  query_solver(const packed::command_chain<double>& built, const label_map& labels,
               const packed::expression_pool& pool, const std::vector<query>& queries,
               const solver_options& options)
      : built_(built),
        labels_(labels),
        pool_(pool),
        queries_(queries),
        paths_(built.chain, options),
        first_slot_(built.states ? built.states->variables().size() : 0) {}

  /// A filter's property in each of its states, and those states.
  std::pair<column, std::vector<node>> filtered(const query& asked) {
    const std::vector<bool> marks = members(asked.left);
    std::vector<node> states;
    for (node i = 0; i < marks.size(); ++i) {
      if (marks[i]) states.push_back(i);
    }
    if (states.empty()) reject(asked.place, "no reachable state meets the filter's condition");
    if (asked.name == "state" && states.size() > 1) {
      reject(asked.place, "the filter needs one state, but ", states.size(),
             " meet its condition; use min, max, avg or first");
    }
    if (asked.name == "first") states.resize(1);
    return {values(asked.right, states), states};
  }

  /// Whether a comparison since the last call was too close for the accuracy of its sides.
  bool take_doubt() { return std::exchange(has_doubt_, false); }

 private:
  std::vector<bool> members(const state_formula& condition) {
    if (condition.inputs.size() == 1 && pool_[condition.root].op == opcode::variable) {
      const query& only = queries_[condition.inputs[0]];
      if (only.kind == query_kind::label) return labels_.at(only.name);
    }
    const std::vector<double> found =
        values(condition, all_nodes(built_.chain.rows().size())).values;
    return {found.begin(), found.end()};
  }

  column values(const state_formula& formula, const std::vector<node>& wanted) {
    std::vector<column> inputs;
    column found;
    std::size_t slots = first_slot_;
    for (const std::uint32_t index : formula.inputs) {
      inputs.push_back(values(queries_[index], wanted));
      found.report = combine(inputs.back().report, found.report);
      slots = std::max(slots, first_slot_ + index + 1);
    }
    if (!inputs.empty() && pool_[formula.root].op == opcode::variable) return std::move(inputs[0]);
    found.report.relative_error = 0;
    found.values.reserve(wanted.size());
    std::vector<double> variables(slots);
    for (std::size_t k = 0; k < wanted.size(); ++k) {
      if (built_.states) built_.states->unpack(wanted[k], variables.data());
      for (std::size_t n = 0; n < inputs.size(); ++n) {
        variables[first_slot_ + formula.inputs[n]] = inputs[n].values[k];
      }
      const double value = found.values.emplace_back(pool_.value(formula.root, variables.data()));
      const double spread = spread_of(formula, inputs, variables, value);
      if (spread == 0) continue;
      if (pool_[formula.root].type != value_type::real) {
        has_doubt_ = true;
      } else {
        found.report.kind = error_kind::estimate;
        found.report.relative_error =
            std::max(found.report.relative_error, spread / std::abs(value));
      }
    }
    return found;
  }

  /// How far a formula's value moves, in all, as each input moves by its error.
  [[nodiscard]] double spread_of(const state_formula& formula, const std::vector<column>& inputs,
                                 std::vector<double>& variables, double value) const {
    double spread = 0;
    for (std::size_t n = 0; n < inputs.size() && std::isfinite(value); ++n) {
      const double error = inputs[n].report.relative_error;
      if (error == 0) continue;
      double& input = variables[first_slot_ + formula.inputs[n]];
      const double centre = input;
      double most = 0;
      for (const double sign : {-1.0, 1.0}) {
        input = centre * (1 + sign * (error + epsilon<double>()));
        most = std::max(most, std::abs(pool_.value(formula.root, variables.data()) - value));
      }
      input = centre;
      // A change may be lost in the rounding of the result.
      const bool rounds = pool_[formula.root].type == value_type::real;
      spread += most + (rounds ? epsilon<double>() * std::abs(value) : 0);
    }
    return spread;
  }

  column values(const query& asked, const std::vector<node>& wanted) {
    if (asked.kind == query_kind::label) {
      const std::vector<bool>& marks = labels_.at(asked.name);
      column found;
      found.values.reserve(wanted.size());
      for (const node i : wanted) found.values.push_back(marks[i] ? 1 : 0);
      return found;
    }
    if (asked.kind == query_kind::property) {
      auto& known = properties_[asked.name];
      if (known.first != wanted) known = {wanted, values(asked.right, wanted)};
      return known.second;
    }
    if (asked.kind == query_kind::filter) return filter_values(asked, wanted);
    const bool is_reward = asked.kind >= query_kind::reward_at;
    if (asked.relation == opcode::number) {
      return is_reward ? rewards(asked, wanted) : probabilities(asked, false, false, wanted);
    }
    if (is_reward) return compared(rewards(asked, wanted), asked.relation, asked.threshold, 0);
    // A bound near 1 is put to the opposite, which has all its digits. The graph decides 0 and 1.
    const bool opposite = asked.threshold > 0.5;
    const double bound = opposite ? 1 - asked.threshold : asked.threshold;
    column found = probabilities(asked, opposite, bound == 0, wanted);
    if (!opposite) return compared(std::move(found), asked.relation, bound, 0);
    for (double& value : found.values) value = -value;
    return compared(std::move(found), asked.relation, -bound,
                    bound == 0 ? 0 : epsilon<double>() / 2);
  }

  /// A value that cannot be told from the bound counts as equal to it.
  column compared(column found, opcode relation, double bound, double bound_error) {
    const bool wants_more = relation == opcode::greater || relation == opcode::greater_equal;
    const bool takes_equal = relation == opcode::less_equal || relation == opcode::greater_equal;
    const double error = std::exchange(found.report.relative_error, 0);
    for (double& value : found.values) {
      const double margin =
          std::isfinite(value) && value != 0 ? error * std::abs(value) + bound_error : 0;
      const bool is_equal = value == bound || std::abs(value - bound) <= margin;
      has_doubt_ = has_doubt_ || (is_equal && margin > 0);
      value = (is_equal ? takes_equal : (value > bound) == wants_more) ? 1 : 0;
    }
    return found;
  }

  column probabilities(const query& asked, bool opposite, bool only_signs,
                       const std::vector<node>& wanted) {
    const bool negated = asked.negated != opposite;
    std::vector<bool> target = members(asked.right);
    if (asked.kind == query_kind::until) {
      return paths_.until({members(asked.left), std::move(target), asked.from, asked.to, negated},
                          only_signs, wanted);
    }
    if (negated) target.flip();
    if (asked.kind == query_kind::next) return paths_.next(target, built_.loops, wanted);
    return paths_.long_run(std::vector<double>(target.begin(), target.end()), only_signs, wanted);
  }

  /// Gains and losses are solved apart.
  column rewards(const query& asked, const std::vector<node>& wanted) {
    const split_reward<ctmc<double>> parts(
        asked.name.empty() ? built_.chain : built_.chain.with_reward(asked.name),
        asked.kind != query_kind::reward_at);
    const auto solve = [&](std::span<const double> rates) {
      switch (asked.kind) {
        case query_kind::reward_at: return paths_.reward_at(rates, asked.to, false, wanted);
        case query_kind::reward_within: return paths_.reward_at(rates, asked.to, true, wanted);
        case query_kind::reward_until:
          return paths_.reward_until(rates, members(asked.right), wanted);
        case query_kind::reward_in_all: return paths_.reward_in_all(rates, wanted);
        default: return paths_.long_run(rates, false, wanted);
      }
    };
    const column gains = solve(as_span(parts.gain));
    column net = gains;
    if (!parts.any_loss) return net;
    const column losses = solve(as_span(parts.loss));
    net.report = combine(gains.report, losses.report);
    for (std::size_t k = 0; k < wanted.size(); ++k) {
      if (std::isinf(gains.values[k]) && std::isinf(losses.values[k])) {
        if (asked.kind == query_kind::reward_until) continue;
        reject(asked.place, "the total reward has no value, as gains and losses are both infinite");
      }
      const result<double> one =
          difference<double>({gains.values[k], gains.report}, {losses.values[k], losses.report});
      net.values[k] = one.value;
      if (std::isinf(one.value) || gains.values[k] + losses.values[k] == 0) continue;
      net.report.relative_error = std::max(net.report.relative_error, one.report.relative_error);
    }
    return net;
  }

  column filter_values(const query& asked, const std::vector<node>& wanted) {
    auto [found, states] = filtered(asked);
    const std::vector<double>& all = found.values;
    if (std::any_of(all.begin(), all.end(), [](double x) { return std::isnan(x); })) {
      reject(asked.place, "the property is not a number in some states of the filter");
    }
    double& error = found.report.relative_error;
    const std::string& name = asked.name;
    double value = name.ends_with("max") || name == "exists"
                       ? *std::max_element(all.begin(), all.end())
                       : *std::min_element(all.begin(), all.end());
    if (name.starts_with("arg")) {
      std::vector<double> marks(built_.chain.rows().size(), 0);
      const double margin =
          std::isfinite(value) ? 2 * std::exchange(error, 0) * std::abs(value) : 0;
      for (std::size_t k = 0; k < states.size(); ++k) {
        if (all[k] == value || std::abs(all[k] - value) <= margin) marks[states[k]] = 1;
      }
      return {pick<double>(marks, wanted), found.report};
    }
    if (name == "sum" || name == "count" || name == "avg") {
      const std::vector<double> ones(all.size(), 1);
      value = pairwise_product<double, double>(all, ones);
      double size = 0;
      for (const double term : all) size += std::abs(term);
      if (error > 0 && size > 0 && std::isfinite(size)) error *= size / std::abs(value);
      if (name == "avg") value /= static_cast<double>(all.size());
    }
    return {std::vector<double>(wanted.size(), value), found.report};
  }

  const packed::command_chain<double>& built_;
  const label_map& labels_;
  const packed::expression_pool& pool_;
  const std::vector<query>& queries_;
  path_values paths_;
  std::size_t first_slot_;
  /// The latest values of each named property, with their states.
  std::map<std::string, std::pair<std::vector<node>, column>> properties_;
  bool has_doubt_ = false;
};

}  // namespace ergatic::detail::prism_language
