#pragma once

/// @file
/// Turns properties into queries, and refuses those that are not supported before any is solved.
///
/// An operator P, S or R, a filter and a label of the chain each become a query. To the expression
/// around it, its value is one more variable of the state.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/prism_language/binder.hpp>
#include <limits>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::prism_language {

struct state_formula {
  expression_id root = none;
  std::vector<std::uint32_t> inputs{};  ///< The queries that it uses.
};

enum class query_kind : std::uint8_t {
  label,
  property,  ///< `right`, under a name.
  filter,    ///< Of `right`, over the states of `left`.
  until,
  next,
  long_run,
  reward_at,
  reward_within,
  reward_until,
  reward_in_all,
  reward_rate,
};

struct query {
  query_kind kind = query_kind::label;
  value_type type = value_type::real;
  source_place place{};
  std::string name{};  ///< Of the label, the reward or the filter's operator.
  state_formula left{};
  state_formula right{};
  bool negated = false;  ///< The probability is that of the opposite.
  double from = 0;
  double to = std::numeric_limits<double>::infinity();
  opcode relation = opcode::number;  ///< How the value is compared with `threshold`, if it is.
  double threshold = 0;
};

/// What the chain offers to properties.
struct chain_names {
  std::vector<std::string> labels{};
  std::vector<std::string> rewards{};  ///< In the order of their numbers.
  /// That of a plain `R`: one of the others, or empty for the chain's own.
  std::optional<std::string> usual_reward{};
};

/// The arguments of its constructor must outlive it. Its members throw `located_fault`.
class property_compiler {
 public:
  property_compiler(const model_syntax& syntax, const std::vector<property_syntax>& properties,
                    binder& names, packed::command_model& model, chain_names offered)
      : names_(names),
        pool_(model.expressions),
        first_slot_(static_cast<std::uint32_t>(model.variables.size())),
        offered_(std::move(offered)),
        quotable_(names_in(syntax.labels)) {
    quotable_.insert(quotable_.end(), offered_.labels.begin(), offered_.labels.end());
    for (const property_syntax& property : properties) {
      const identifier& name = property.name;
      if (name.text.empty()) continue;
      if (!named_.emplace(name.text, &property).second) {
        reject(name.place, "there are two properties ", quote(name.text));
      }
      quotable_.push_back(name.text);
    }
    names.extend([this](const term& written) { return variable_for(written); });
  }
  property_compiler(const property_compiler&) = delete;
  property_compiler& operator=(const property_compiler&) = delete;
  ~property_compiler() { names_.extend({}); }

  [[nodiscard]] const std::vector<query>& queries() const { return queries_; }

  /// The filter that gives a property's result. Unless that is a range, it is taken over the
  /// initial states: a condition must hold in all of them, and a number has the operator "initial".
  query compile(const term& written) {
    if (written.kind == term_kind::filter && written.text == "range") return filter(written);
    const term start{term_kind::quoted, written.place, std::string(packed::start_label)};
    query made{.kind = query_kind::filter, .place = written.place, .left = condition(start)};
    made.right = formula_of(names_.any(written));
    made.type = pool_[made.right.root].type;
    made.name = made.type == value_type::boolean ? "forall" : "initial";
    return made;
  }

 private:
  static constexpr std::size_t max_queries = 100'000;

  [[nodiscard]] state_formula formula_of(expression_id root) const {
    state_formula made{root};
    std::set<expression_id> seen;
    for (std::vector<expression_id> open = {root}; !open.empty();) {
      const expression_id id = open.back();
      const packed::expression_node& at = pool_[id];
      open.pop_back();
      if (at.variables <= first_slot_ || !seen.insert(id).second) continue;
      if (at.op == opcode::variable) {
        made.inputs.push_back(at.operands[0] - first_slot_);
        continue;
      }
      const int count = at.op <= opcode::round ? 1 : at.op == opcode::choice ? 3 : 2;
      open.insert(open.end(), at.operands.begin(), at.operands.begin() + count);
    }
    return made;
  }

  state_formula condition(const term& written) {
    if (!written.is_present()) return {pool_.exact(value_type::boolean, 1)};
    return formula_of(names_.typed(written, value_type::boolean, "a condition on states"));
  }

  state_formula opposite(const state_formula& inner) {
    return {pool_.operation(opcode::logical_not, value_type::boolean, std::array{inner.root}, {}),
            inner.inputs};
  }

  state_formula both(const state_formula& a, const state_formula& b) {
    return formula_of(
        pool_.operation(opcode::conjunction, value_type::boolean, std::array{a.root, b.root}, {}));
  }

  expression_id add(query made) {
    if (queries_.size() == max_queries) reject(made.place, too_many("operators", max_queries));
    queries_.push_back(std::move(made));
    return pool_.variable(first_slot_ + static_cast<std::uint32_t>(queries_.size() - 1),
                          queries_.back().type);
  }

  expression_id variable_for(const term& written) {
    const nesting_level level(depth_, max_expression_depth, written.place);
    if (written.kind == term_kind::quoted) return quoted(written);
    if (written.kind == term_kind::query) return add(operator_query(written));
    if (written.kind == term_kind::filter) {
      if (written.text == "range") reject(written.place, "a range cannot be part of a property");
      return add(filter(written));
    }
    if (written.kind == term_kind::unsupported) {
      reject(written.place, written.text, " is not supported");
    }
    reject(written.place, "LTL is not supported: the path operator ", written.text,
           " must stand alone in the brackets of a P, or F in those of an R");
  }

  /// A label of the chain, or another property.
  expression_id quoted(const term& written) {
    const std::string& name = written.text;
    const auto [entry, is_new] = quoted_.emplace(name, none);
    if (!is_new && entry->second == none) {
      reject(written.place, "the property ", quote(name), " is circular");
    }
    if (!is_new) return entry->second;
    query made{.type = value_type::boolean, .place = written.place, .name = name};
    if (std::count(offered_.labels.begin(), offered_.labels.end(), name) == 0) {
      if (!named_.contains(name)) {
        reject(written.place, "unknown label ", quote(name),
               suggestion(name, quotable_, "labels and named properties"));
      }
      made.kind = query_kind::property;
      made.right = formula_of(names_.any(named_.at(name)->formula));
      made.type = pool_[made.right.root].type;
    }
    return entry->second = add(std::move(made));
  }

  query filter(const term& written) {
    const std::string& name = written.text;
    if (is_among(name, " print printall store ")) {
      reject(written.place, "the filter ", quote(name), " is not supported");
    }
    const bool takes_number = is_among(name, " min max sum avg range argmin argmax ");
    const bool takes_either = is_among(name, " first state ");
    if (!takes_number && !takes_either && !is_among(name, " count forall exists ")) {
      reject(written.place, "unknown filter ", quote(name),
             "; there are min, max, sum, avg, range, ",
             "argmin, argmax, first, state, count, forall and exists");
    }
    query made{.kind = query_kind::filter, .place = written.place, .name = name};
    const term& inner = written.operands[0];
    made.right = formula_of(
        takes_either ? names_.any(inner)
                     : names_.typed(inner, takes_number ? value_type::real : value_type::boolean,
                                    "the property in the filter " + quote(name)));
    made.left = condition(written.operands[1]);
    made.type = pool_[made.right.root].type;
    if (name == "avg") made.type = value_type::real;
    if (name == "count") made.type = value_type::integer;
    if (name.starts_with("arg")) made.type = value_type::boolean;
    return made;
  }

  query operator_query(const term& written) {
    query made{.place = written.place, .relation = written.op};
    const term& inner = written.operands[0];
    if (written.text == "S") {
      made.kind = query_kind::long_run;
      made.right = condition(inner);
    } else if (written.text == "P") {
      read_path(inner, made);
    } else {
      made.name = reward_named(written);
      read_reward_path(inner, made);
    }
    const term& bound = written.operands[1];
    if (!bound.is_present()) return made;
    made.type = value_type::boolean;
    made.threshold = names_.constant(bound, value_type::real, "a bound");
    if (written.text == "R" ? std::isnan(made.threshold)
                            : !(made.threshold >= 0 && made.threshold <= 1)) {
      reject(bound.place, "the bound must be ", written.text == "R" ? "a number" : "from 0 to 1",
             ", but is ", made.threshold);
    }
    return made;
  }

  void read_interval(const term& path, query& made) {
    const auto time = [&](const term& written) {
      const double value = names_.constant(written, value_type::real, "a time");
      if (is_finite_non_negative(value)) return value;
      reject(written.place, "a time must be finite and not negative, but is ", value);
    };
    if (path.operands[2].is_present()) made.from = time(path.operands[2]);
    if (path.operands[3].is_present()) made.to = time(path.operands[3]);
    if (made.to < made.from || (path.op == opcode::less && made.to == 0)) {
      reject(path.place, "the interval from ", made.from, " to ", made.to, " is empty");
    }
  }

  /// Every path but X is an until, or the opposite of one.
  void read_path(const term& path, query& made) {
    if (path.kind == term_kind::operation && path.op == opcode::logical_not) {
      made.negated = !made.negated;
      return read_path(path.operands[0], made);
    }
    made.kind = query_kind::until;
    if (path.kind != term_kind::temporal) {  // a condition on the first state
      made.left = made.right = condition(path);
      made.to = 0;
      return;
    }
    made.left = condition(path.operands[0]);
    made.right = condition(path.operands[1]);
    read_interval(path, made);
    if (path.text == "X") {
      made.kind = query_kind::next;
      if (path.operands[2].is_present() || path.operands[3].is_present()) {
        reject(path.place, "X with a time bound is not supported");
      }
    }
    if (!is_among(path.text, " G R W ")) return;
    made.negated = !made.negated;
    made.right = opposite(made.right);
    if (path.text == "R") made.left = opposite(made.left);
    if (path.text == "W") {
      const state_formula held = std::exchange(made.left, both(made.left, made.right));
      made.right = both(opposite(held), made.right);
    }
  }

  void read_reward_path(const term& path, query& made) {
    const bool is_temporal = path.kind == term_kind::temporal;
    if (is_temporal) read_interval(path, made);
    const bool has_time = made.from > 0 || std::isfinite(made.to);
    if (is_temporal && path.text == "I") {
      made.kind = query_kind::reward_at;
    } else if (is_temporal && path.text == "C") {
      made.kind = has_time ? query_kind::reward_within : query_kind::reward_in_all;
    } else if (is_temporal && path.text == "S") {
      made.kind = query_kind::reward_rate;
    } else if (is_temporal && path.text == "F" && !has_time) {
      made.kind = query_kind::reward_until;
      made.right = condition(path.operands[1]);
    } else {
      reject(path.place, "a reward over a co-safe LTL formula or a bounded path is not supported; ",
             "R takes I=t, C<=t, C, S or F");
    }
  }

  std::string reward_named(const term& written) {
    const term& which = written.operands[2];
    const std::vector<std::string>& known = offered_.rewards;
    if (!which.is_present()) {
      if (offered_.usual_reward) return *offered_.usual_reward;
      reject(written.place, "R needs a reward, as in R{\"cost\"}",
             suggestion("", known, "rewards"));
    }
    if (which.kind == term_kind::quoted) {
      if (std::count(known.begin(), known.end(), which.text) > 0) return which.text;
      reject(which.place, "unknown reward ", quote(which.text),
             suggestion(which.text, known, "rewards"));
    }
    const double number = names_.constant(which, value_type::integer, "the number of a reward");
    if (number < 1 || number > static_cast<double>(known.size())) {
      reject(which.place, "there is no reward ", number, "; the model has ", known.size(),
             ", counted from 1");
    }
    return known[static_cast<std::size_t>(number) - 1];
  }

  binder& names_;
  packed::expression_pool& pool_;
  std::uint32_t first_slot_;
  chain_names offered_;
  std::vector<std::string> quotable_;
  std::map<std::string, const property_syntax*> named_;
  std::map<std::string, expression_id> quoted_;  // none while open
  std::vector<query> queries_;
  std::size_t depth_ = 0;
};

}  // namespace ergatic::detail::prism_language
