#pragma once

/// @file
/// A model file as a value. `read_model.hpp` makes one, and `write_model.hpp` writes one.

#include <concepts>
#include <ergatic/io/detail/explicit/explicit_chain.hpp>
#include <ergatic/io/detail/fault_trees/tree_file.hpp>
#include <ergatic/io/detail/json/component_file.hpp>
#include <ergatic/io/detail/json/file_period.hpp>
#include <ergatic/io/detail/json/graph_file.hpp>
#include <ergatic/io/detail/json/parameters.hpp>
#include <ergatic/io/detail/prism_language/prism_file.hpp>
#include <ergatic/io/time_unit.hpp>
#include <ergatic/measures/evaluate.hpp>
#include <ergatic/solve/time_varying_solver.hpp>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

namespace ergatic {

/// Chooses among the labels and rewards of a file. An empty name leaves the file's own choice.
struct model_options {
  std::string up{};      ///< The label of the up states; in the PRISM language, or a condition.
  std::string down{};    ///< Or the same for those that are down.
  std::string reward{};  ///< The named reward that the reward measures use.
  std::string gate{};    ///< The top event of a fault tree.
  bool listed_order = false;  ///< That of `tree_design`, for a dynamic fault tree.
  /// A model in the PRISM language with more states than this is refused.
  state_index max_states = 20'000'000;
  /// Hears how far the exploration of such a model is, and can cancel it.
  progress_callback on_progress{};
};

namespace detail {

inline bool chooses(const model_options& options) {
  return !options.up.empty() || !options.down.empty() || !options.reward.empty();
}

inline void require_tree_options(const std::string& file, const model_options& options) {
  if (!chooses(options)) return;
  fail_at({.file = file}, "a fault tree has no labels or rewards to choose from; it is down while ",
          "its top event holds, which --gate picks");
}

/// What a file says, whatever its parameters are set to.
struct model_content {
  std::variant<ctmc<double>, graph_file, component_file, tree_file, prism_language::prism_file>
      model;
  std::string file{};
  std::optional<json_node> root{};
  std::string title{};
  std::optional<time_unit> unit{};
  model_options choice{};
  std::vector<std::string> notes{};
  std::vector<uncertain_parameter> uncertain{};
};

template <scalar T>
ctmc<T> with_scalar(const ctmc<double>& chain) {
  if constexpr (std::same_as<T, double>) {
    return chain;
  } else {
    const auto converted = [](const vector_of<double>& from) {
      vector_of<T> to(from.size());
      for (state_index i = 0; i < from.size(); ++i) to[i] = static_cast<T>(from[i]);
      return to;
    };
    state_table<T> table{.up = chain.up(),
                         .initial = converted(chain.initial()),
                         .reward = converted(chain.reward()),
                         .labels = chain.labels()};
    T sum(0);  // in a wider scalar, thirds of a double no longer add up to 1
    for (const T& share : table.initial) sum += share;
    for (T& share : table.initial) share /= sum;
    for (const auto& [name, values] : chain.named_rewards()) {
      table.named_rewards[name] = converted(values);
    }
    std::vector<weighted_edge<T>> edges;
    chain.for_each_transition([&](state_index from, state_index to, double rate) {
      edges.push_back({static_cast<node>(from), static_cast<node>(to), static_cast<T>(rate)});
    });
    return ctmc<T>(compress(chain.rows().size(), edges), state_space<T>(std::move(table)))
        .with_transition_rewards_of(chain,
                                    [](const auto& earned) { return static_cast<T>(earned.rate); });
  }
}

}  // namespace detail

/// The content of a model file, from which models are made in any scalar. An immutable value.
///
/// Expressions are evaluated when a model is made. `given` then replaces the definitions of some
/// parameters, and those that depend on them follow: pass autodiff variables to get derivatives.
/// Making a model throws `file_error` at the place of a bad value, and `invalid_argument` for an
/// unknown name in `given`.
class model_file {
 public:
  /// @cond
  model_file(detail::model_content content, detail::parameter_table parameters)
      : content_(std::make_shared<const detail::model_content>(std::move(content))),
        parameters_(std::move(parameters)) {}

  [[nodiscard]] const detail::model_content& content() const { return *content_; }
  [[nodiscard]] const detail::parameter_table& table() const { return parameters_; }
  /// The state graph of a JSON file; null for any other content.
  [[nodiscard]] const detail::graph_file* graph() const {
    return std::get_if<detail::graph_file>(&content_->model);
  }
  /// The fault tree of a file; null for any other content.
  [[nodiscard]] const detail::tree_file* tree_content() const {
    return std::get_if<detail::tree_file>(&content_->model);
  }
  /// A model in the PRISM language, which keeps its own constants; null for any other content.
  [[nodiscard]] const detail::prism_language::prism_file* prism() const {
    return std::get_if<detail::prism_language::prism_file>(&content_->model);
  }
  /// @endcond

  /// The name of the file.
  [[nodiscard]] const std::string& name() const { return content_->file; }
  /// The file's "title"; empty without one.
  [[nodiscard]] const std::string& title() const { return content_->title; }
  /// The file's "time_unit", if it states one.
  [[nodiscard]] std::optional<time_unit> unit() const { return content_->unit; }
  /// A sentence for each thing that the reader assumed, or found doubtful. Show them to the user.
  [[nodiscard]] const std::vector<std::string>& notes() const { return content_->notes; }

  /// Whether the file describes components, and not a state graph. The events of a fault tree count
  /// as components.
  [[nodiscard]] bool has_components() const { return components() != nullptr || has_tree(); }
  /// Whether it describes a fault tree.
  [[nodiscard]] bool has_tree() const { return tree_content() != nullptr; }

  /// Whether a rate depends on the time `t`.
  [[nodiscard]] bool is_time_varying() const {
    if (components() != nullptr) return components()->varies(parameters_);
    return graph() != nullptr && graph()->varies(parameters_);
  }

  /// The time after which all rates repeat, if some vary and their expressions show one.
  /// @throws file_error if they contradict the file's "period".
  template <real_scalar T = double>
  [[nodiscard]] std::optional<T> period(const named_parameters<T>& given = {}) const;

  /// The names of the parameters in the file's order.
  [[nodiscard]] const std::vector<std::string>& parameter_names() const {
    return prism() != nullptr ? prism()->constant_names() : parameters_.names();
  }

  /// The values of the parameters in that order, without those that depend on `t`, and without
  /// the constants of a PRISM model that have none.
  template <scalar T = double>
  [[nodiscard]] named_parameters<T> parameters(const named_parameters<T>& given = {}) const {
    if (prism() != nullptr) return prism()->constants(given);
    const detail::parameter_scope<T> scope(parameters_, given);
    std::vector<typename named_parameters<T>::entry> values;
    for (std::size_t i = 0; i < parameter_names().size(); ++i) {
      if (!parameters_.varies(i)) values.emplace_back(parameter_names()[i], scope.variable(i));
    }
    return named_parameters<T>(std::move(values));
  }

  /// The same file with another definition of one parameter, which may use the others and `t`.
  /// @throws invalid_argument for an unknown name or a circular definition.
  [[nodiscard]] model_file with_parameter(std::string_view name, const expression& value) const {
    if (prism() != nullptr) {
      detail::model_content changed = *content_;
      changed.model = prism()->with_setting(name, value);
      return {std::move(changed), {}};
    }
    model_file copy = *this;
    copy.parameters_.set(name, value);
    return copy;
  }

  /// The chain with constant rates; for components, their generated chain.
  /// @throws file_error if a rate depends on `t`, or the components make no such chain.
  template <scalar T = double>
  [[nodiscard]] ctmc<T> chain(const named_parameters<T>& given = {}) const;

  /// The chain in the form whose rates may depend on time.
  template <real_scalar T = double>
  [[nodiscard]] time_varying_ctmc<T> time_varying_chain(
      const named_parameters<T>& given = {}) const;

  /// The system of a file with components.
  /// @throws file_error for any other file, or if a rate depends on `t`.
  template <scalar T = double>
  [[nodiscard]] component_system<T> system(const named_parameters<T>& given = {}) const;

  /// The same, whether or not a rate depends on `t`.
  template <real_scalar T = double>
  [[nodiscard]] component_system<T> time_varying_system(
      const named_parameters<T>& given = {}) const;

  /// The fault tree of a file. @throws file_error for any other file.
  template <scalar T = double>
  [[nodiscard]] fault_tree<T> tree(const named_parameters<T>& given = {}) const;

  /// Makes the kind of model that suits the file and returns `visitor(model)`. The visitor takes
  /// any `measurable` model, and gives the same type for each.
  template <real_scalar T = double, std::invocable<const ctmc<T>&> Visitor>
  std::invoke_result_t<Visitor&, const ctmc<T>&> visit(
      Visitor&& visitor, const named_parameters<T>& given = {}) const {
    if (has_components()) return visitor(time_varying_system(given));
    if (!is_time_varying()) return visitor(chain(given));
    if (const std::optional<T> cycle = period(given))
      return visitor(periodic_ctmc<T>(time_varying_chain(given), *cycle));
    return visitor(time_varying_chain(given));
  }

  /// @cond
  /// `visit` for a file that is not time-varying. It compiles nothing for rates that vary.
  template <real_scalar T, std::invocable<const ctmc<T>&> Visitor>
  std::invoke_result_t<Visitor&, const ctmc<T>&> visit_with_constant_rates(
      Visitor&& visitor, const named_parameters<T>& given) const {
    if (has_components()) return visitor(system(given));
    return visitor(chain(given));
  }

  /// A chain of this file, with the sides and the reward that the options choose.
  template <state_model Model>
  [[nodiscard]] Model chosen(Model model) const {
    const model_options& choice = content_->choice;
    const auto require = [&](const auto& known, const std::string& wanted, std::string_view kind) {
      if (known.contains(wanted)) return;
      detail::fail_at(
          {.file = name()}, "unknown ", kind, ' ', detail::quote(wanted),
          detail::suggestion(wanted, detail::keys_of(known), detail::message(kind, 's')));
    };
    const bool is_condition = prism() != nullptr && prism()->syntax().up_condition.is_present();
    if (!is_condition && (!choice.up.empty() || !choice.down.empty())) {
      require(model.labels(), choice.up + choice.down, "label");
      model = choice.up.empty() ? model.with_down(choice.down) : model.with_up(choice.up);
    }
    if (graph() == nullptr) {
      const auto& named = model.named_rewards();
      const bool own = model.earns_reward();
      if (choice.reward.empty() && !own && named.size() > 1) return model.with_reward_unchosen();
      if (choice.reward == detail::own_reward_name && own && !named.contains(choice.reward))
        return model;
    }
    if (choice.reward.empty()) return model;
    require(model.named_rewards(), choice.reward, "reward");
    return model.with_reward(choice.reward);
  }
  /// @endcond

 private:
  [[nodiscard]] const detail::component_file* components() const {
    return std::get_if<detail::component_file>(&content_->model);
  }

  std::shared_ptr<const detail::model_content> content_;
  detail::parameter_table parameters_;
};

// These are not inline, so that `extern template` spares a source file from compiling them.

template <scalar T>
ctmc<T> model_file::chain(const named_parameters<T>& given) const {
  if (prism() != nullptr) {
    const model_options& choice = content_->choice;
    return chosen(prism()->chain(given, !choice.up.empty() || !choice.down.empty(),
                                 {choice.max_states, choice.on_progress}));
  }
  const detail::parameter_scope<T> scope(parameters_, given);
  if (graph() != nullptr) return chosen(graph()->chain(scope));
  if (has_tree()) return tree_content()->chain(scope);
  if (has_components()) return components()->chain(scope);
  return chosen(detail::with_scalar<T>(std::get<ctmc<double>>(content_->model)));
}

template <real_scalar T>
std::optional<T> model_file::period(const named_parameters<T>& given) const {
  if (!is_time_varying()) return std::nullopt;
  return detail::file_period(*content_->root,
                             has_components() ? components()->rates() : graph()->rates(),
                             detail::parameter_scope<T>(parameters_, given));
}

template <real_scalar T>
time_varying_ctmc<T> model_file::time_varying_chain(const named_parameters<T>& given) const {
  if (prism() == nullptr) {
    static_cast<void>(period(given));  // a stated one is checked
    const detail::parameter_scope<T> scope(parameters_, given);
    if (graph() != nullptr) return chosen(graph()->varying_chain(scope));
    if (is_time_varying()) return components()->varying_chain(scope);
  }
  return {chain(given), [](state_index, state_index, const T& rate) { return rate; }};
}

template <scalar T>
component_system<T> model_file::system(const named_parameters<T>& given) const {
  if (!has_components()) detail::fail_at({.file = name()}, "this model has no components");
  if (has_tree()) return tree(given).system();
  return components()->system(detail::parameter_scope<T>(parameters_, given));
}

template <real_scalar T>
component_system<T> model_file::time_varying_system(const named_parameters<T>& given) const {
  if (!is_time_varying() || !has_components()) return system(given);
  static_cast<void>(period(given));  // a stated one is checked
  return components()->varying_system(detail::parameter_scope<T>(parameters_, given));
}

template <scalar T>
fault_tree<T> model_file::tree(const named_parameters<T>& given) const {
  if (!has_tree()) detail::fail_at({.file = name()}, "this model is not a fault tree");
  return tree_content()->tree(detail::parameter_scope<T>(parameters_, given));
}

#ifdef ERGATIC_COMPILED_IO
/// @cond
extern template std::optional<double> model_file::period(const named_parameters<double>&) const;
extern template ctmc<double> model_file::chain(const named_parameters<double>&) const;
extern template time_varying_ctmc<double> model_file::time_varying_chain(
    const named_parameters<double>&) const;
extern template fault_tree<double> model_file::tree(const named_parameters<double>&) const;
extern template component_system<double> model_file::system(const named_parameters<double>&) const;
extern template component_system<double> model_file::time_varying_system(
    const named_parameters<double>&) const;
/// @endcond
#endif

}  // namespace ergatic
