#pragma once

/// @file
/// Birnbaum's importance of the variables of a large diagram, without the far larger diagram of
/// when each is critical:
///
///     Bₓ = Σ P(reach n) · (P(high of n) - P(low of n))  over the nodes n of x
///
/// The differences cancel, so the probabilities are kept to 106 bits, as sums of two doubles
/// (Joldes, Muller and Popescu, "Tight and rigorous error bounds for basic building blocks of
/// double-word arithmetic"). The result is used only if a bound shows that 13 digits are left.

#include <algorithm>
#include <cmath>
#include <ergatic/numeric/detail/bdd/decision_diagram.hpp>
#include <ergatic/numeric/detail/scalars/inexact.hpp>
#include <optional>
#include <vector>

namespace ergatic::detail::bdd {

struct double_word {
  double head = 0;
  double tail = 0;

  static double_word exact_sum(double a, double b) {
    const double sum = a + b;
    const double part = sum - a;
    return {sum, (a - (sum - part)) + (b - part)};
  }

  /// Of numbers that are not negative.
  friend double_word operator+(const double_word& a, const double_word& b) {
    const double_word heads = exact_sum(a.head, b.head);
    return exact_sum(heads.head, heads.tail + (a.tail + b.tail));
  }

  friend double_word operator*(const double_word& a, const double_word& b) {
    const double top = a.head * b.head;
    return exact_sum(top, std::fma(a.head, b.head, -top) + (a.head * b.tail + a.tail * b.head));
  }
};

/// For each variable, the probability that it is critical less that of the reverse; nothing if too
/// much of that cancels. Its relative error is `error`, which under negation is of the two
/// together.
struct critical_differences {
  /// The epsilons of a result that cancellation may take.
  static constexpr double most_lost = 1000;

  std::vector<double> values;
  double error = 0;

  /// `yes` and `no` are the probabilities of each variable. The side of the function that is
  /// `rarely` its value is summed, as its differences cancel least.
  static std::optional<critical_differences> of(const decision_diagram& diagram,
                                                const std::vector<inexact<double>>& yes,
                                                const std::vector<inexact<double>>& no,
                                                bool rarely) {
    constexpr double roundings = 8;  // of a double in the end, and of a double word at each level
    const double loss = roundings * (diagram.variables + 1) * epsilon<double>();
    critical_differences found{std::vector<double>(diagram.variables),
                               (roundings + most_lost) * epsilon<double>()};
    std::vector<double_word> up(diagram.variables);
    std::vector<double_word> down(diagram.variables);
    for (node x = 0; x < diagram.variables; ++x) {  // the two must add up to 1 in all their bits
      const bool mostly_true = no[x].value < yes[x].value;
      const inexact<double>& smaller = mostly_true ? no[x] : yes[x];
      (mostly_true ? down : up)[x] = {smaller.value};
      (mostly_true ? up : down)[x] = double_word::exact_sum(1, -smaller.value);
      found.error += smaller.relative_error();
    }
    std::vector<double_word> below(diagram.size());
    below[rarely ? 1 : 0] = {1};
    for (node i = 2; i < diagram.size(); ++i) {
      const auto [x, low, high] = diagram.nodes[i];
      below[i] = down[x] * below[low] + up[x] * below[high];
    }
    std::vector<double_word> above(diagram.size());
    std::vector<double_word> gains(diagram.variables);
    std::vector<double_word> losses(diagram.variables);
    std::vector<double> operands(diagram.variables);
    above[diagram.root] = {1};
    for (node i = diagram.root; i >= 2; --i) {
      const auto [x, low, high] = diagram.nodes[i];
      above[low] = above[low] + above[i] * down[x];
      above[high] = above[high] + above[i] * up[x];
      const double change =
          (below[high].head - below[low].head) + (below[high].tail - below[low].tail);
      double_word& sum = (change > 0) == rarely ? gains[x] : losses[x];
      sum = sum + double_word{above[i].head * std::abs(change)};
      operands[x] +=
          above[i].head * (below[high].head + below[low].head) + smallest_accurate<double>();
    }
    for (node x = 0; x < diagram.variables; ++x) {
      const double size = gains[x].head + losses[x].head;
      if (operands[x] > 0 &&
          size < std::max(loss * operands[x] / most_lost, underflow_threshold<double>()))
        return std::nullopt;
      found.values[x] = gains[x].head - losses[x].head;
    }
    return found.error < 1 ? std::optional(found) : std::nullopt;
  }
};

}  // namespace ergatic::detail::bdd
