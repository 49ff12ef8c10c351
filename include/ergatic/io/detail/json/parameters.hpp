#pragma once

/// @file
/// The parameters of a model file, and the expressions over them.

#include <cstdint>
#include <ergatic/io/detail/json/json_node.hpp>
#include <ergatic/io/expression.hpp>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// An expression of a file, which knows its place and what its variables stand for.
struct file_expression {
  static constexpr std::size_t time = std::numeric_limits<std::size_t>::max();
  static constexpr std::size_t pi = time - 1;

  expression formula;
  std::vector<std::size_t> slots;  ///< For each variable: a parameter's index, `time` or `pi`.
  json_node source;                ///< Its `fail` throws at the expression's place.

  /// Whether it has been given another value than the file's.
  [[nodiscard]] bool is_set() const { return formula.text() != source.text(); }
};

/// Calls `action`; what it throws gets the place of `source`, unless it has a place already.
template <class Action>
decltype(auto) at_place(const json_node& source, const Action& action) {
  try {
    return action();
  } catch (const file_error&) {
    throw;
  } catch (const invalid_argument& fault) {
    source.fail(fault.what());
  } catch (const invalid_model& fault) {
    source.fail(fault.what());
  }
}

/// Named expressions that may use one another, in any order, and the time `t`.
class parameter_table {
 public:
  parameter_table() = default;

  /// From the object under "parameters".
  explicit parameter_table(const json_node& object) : parameter_table(object.members()) {}

  /// From definitions whose keys are their names.
  explicit parameter_table(const std::vector<json_node>& members) {
    for (const json_node& member : members) {
      const std::string_view name = member.key();
      if (name == "t") member.fail("'t' is the time; give the parameter another name");
      if (name.empty() || name_length(name) != name.size()) {
        member.fail("a parameter's name holds letters, digits and '_', and starts with no digit");
      }
      index_.emplace(name, names_.size());
      names_.emplace_back(name);
    }
    for (const json_node& member : members) definitions_.push_back(read(member));
    sort();
  }

  /// The names in the file's order.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const file_expression& definition(std::size_t i) const { return definitions_[i]; }
  /// The indices, each after those that it uses.
  [[nodiscard]] const std::vector<std::size_t>& order() const { return order_; }

  /// @throws invalid_argument, suggesting a known name.
  [[nodiscard]] std::size_t index(std::string_view name) const {
    const auto found = index_.find(std::string(name));
    if (found != index_.end()) return found->second;
    fail<invalid_argument>("undefined parameter ", quote(name),
                           suggestion(name, names_, "parameters"));
  }

  /// A number or an expression of the file. @throws file_error for its syntax or an unknown name.
  [[nodiscard]] file_expression read(const json_node& source) const {
    if (!source.is(json_kind::number) && !source.is(json_kind::string)) {
      source.expected("a number, or an expression in double quotes");
    }
    return at_place(source, [&] { return link(expression(source.text()), source); });
  }

  /// The same for a member that may be left out.
  [[nodiscard]] std::optional<file_expression> read(const json_node& object,
                                                    std::string_view key) const {
    const std::optional<json_node> member = object.find(key);
    return member ? std::optional(read(*member)) : std::nullopt;
  }

  /// Gives a parameter another definition. @throws invalid_argument, or file_error for a circle.
  void set(std::string_view name, const expression& formula) {
    file_expression& old = definitions_[index(name)];
    old = link(formula, old.source);
    sort();
  }

  /// Whether a variable of a `file_expression` is the time or depends on it.
  [[nodiscard]] bool varies(std::size_t slot) const {
    return slot == file_expression::time || (slot < varies_.size() && varies_[slot]);
  }

  [[nodiscard]] bool varies(const file_expression& value) const {
    return std::any_of(value.slots.begin(), value.slots.end(),
                       [&](std::size_t slot) { return varies(slot); });
  }

 private:
  [[nodiscard]] file_expression link(const expression& formula, const json_node& source) const {
    file_expression linked{formula, {}, source};
    for (const std::string& name : formula.variables()) {
      if (name == "t") {
        linked.slots.push_back(file_expression::time);
      } else {
        const bool is_pi = name == "pi" && !index_.contains(name);
        linked.slots.push_back(is_pi ? file_expression::pi : index(name));
      }
    }
    return linked;
  }

  /// Depth first, on a stack of its own: a chain of definitions may be as long as the file.
  void sort() {
    enum class mark : std::uint8_t { fresh, open, done };
    std::vector<mark> marks(names_.size(), mark::fresh);
    std::vector<std::pair<std::size_t, std::size_t>> path;  // a parameter and its next variable
    order_.clear();
    varies_.assign(names_.size(), false);
    const auto enter = [&](std::size_t i) {
      if (i >= marks.size() || marks[i] == mark::done) return;
      if (marks[i] == mark::open) refuse_circle(path, i);
      marks[i] = mark::open;
      path.emplace_back(i, 0);
    };
    for (std::size_t root = 0; root < names_.size(); ++root) {
      for (enter(root); !path.empty();) {
        const auto [i, next] = path.back();
        if (next < definitions_[i].slots.size()) {
          ++path.back().second;
          enter(definitions_[i].slots[next]);
        } else {
          marks[i] = mark::done;
          varies_[i] = varies(definitions_[i]);
          order_.push_back(i);
          path.pop_back();
        }
      }
    }
  }

  [[noreturn]] void refuse_circle(const std::vector<std::pair<std::size_t, std::size_t>>& path,
                                  std::size_t start) const {
    std::string circle;
    for (const auto& step : path) {
      if (step.first == start || !circle.empty()) circle += names_[step.first] + " -> ";
    }
    definitions_[start].source.fail("circular definition: ", shorten(circle + names_[start], 200));
  }

  std::vector<std::string> names_;
  std::unordered_map<std::string, std::size_t> index_;
  std::vector<file_expression> definitions_;
  std::vector<std::size_t> order_;
  std::vector<bool> varies_;
};

/// The values of a table's parameters in one scalar. It refers to the table, which must outlive it.
template <scalar T>
class parameter_scope {
 public:
  /// `given` replaces definitions; parameters that use those follow.
  /// @throws invalid_argument for a name in `given` that is unknown or varies; file_error.
  parameter_scope(const parameter_table& table, const named_parameters<T>& given)
      : table_(&table), values_(table.names().size(), T(0)) {
    for (const auto& entry : given.entries()) {
      if (table.varies(table.index(entry.first))) {
        fail<invalid_argument>("the parameter ", quote(entry.first), " varies with time");
      }
    }
    for (const std::size_t i : table.order()) {
      if (table.varies(i)) continue;
      const std::string& name = table.names()[i];
      values_[i] = given.contains(name) ? given[name] : value(table.definition(i));
    }
  }

  [[nodiscard]] const parameter_table& table() const { return *table_; }

  /// The value of a variable that does not vary.
  [[nodiscard]] T variable(std::size_t slot) const {
    return slot == file_expression::pi ? pi_as<T>() : values_[slot];
  }

  /// A finite value. Each of these throws a `file_error` at the expression's place.
  [[nodiscard]] T value(const file_expression& item) const {
    if (table_->varies(item)) item.source.fail("only a transition's rate may depend on the time t");
    T x = at_place(item.source, [&] {
      return item.formula.evaluate_with<T>([&](std::size_t i) { return variable(item.slots[i]); });
    });
    if (!is_finite(x)) refuse(item, x, "be finite");
    return x;
  }

  [[nodiscard]] T non_negative(const file_expression& item) const {
    T x = value(item);
    if (x < T(0)) refuse(item, x, "not be negative");
    return x;
  }

  [[nodiscard]] T positive(const file_expression& item) const {
    T x = value(item);
    if (!(T(0) < x)) refuse(item, x, "be positive");
    return x;
  }

  [[nodiscard]] T probability(const file_expression& item) const {
    T x = value(item);
    if (x < T(0) || T(1) < x) refuse(item, x, "be a probability, from 0 to 1");
    return x;
  }

 private:
  [[noreturn]] static void refuse(const file_expression& item, const T& x, std::string_view rule) {
    const std::string& text = item.formula.text();
    const std::string found = is_nan(x)      ? "NaN (undefined)"
                              : is_finite(x) ? message(x)
                                             : "infinite";
    item.source.fail("must ", rule, ", but ", parse_number(text) ? "" : quote(text) + ' ', "is ",
                     found);
  }

  const parameter_table* table_;
  std::vector<T> values_;
};

}  // namespace ergatic::detail
