#pragma once

/// @file
/// Checks properties in PRISM's language, such as `P=? [ F<=100 "down" ]`, on the model of a file.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/prism_language/model_compiler.hpp>
#include <ergatic/io/detail/prism_language/property_parser.hpp>
#include <ergatic/io/detail/prism_language/query_solver.hpp>
#include <ergatic/io/model_file.hpp>
#include <ergatic/io/text_file.hpp>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace ergatic {

/// Which properties `check_properties` checks.
struct property_request {
  /// Each is the text of a property, and may use what `file` defines.
  std::vector<std::string> properties{};
  /// A file of properties, with its own constants and labels. Its properties come first.
  std::filesystem::path file{};
  /// If not empty, only these of the file's properties: each a name, or a number from 1.
  std::vector<std::string> only{};
  /// Definitions of constants, of the model or of `file`.
  std::vector<std::pair<std::string, expression>> constants{};
};

/// The answer to one property.
struct property_result {
  std::string property{};  ///< Its name, or else its text.
  /// A number, a truth value, or the least and the greatest of a range. A range is the answer to
  /// the filter `range`, and where the initial states of a PRISM model differ in their values.
  std::variant<double, bool, std::pair<double, double>> value{};
  solver_report report{};
};

/// A property on which a solver missed its tolerance.
struct unsolved_property {
  std::string property{};
  std::string cause{};
};

/// What `check_properties` finds.
struct property_summary {
  std::vector<property_result> rows{};  ///< In the order of the request. Never empty.
  std::vector<unsolved_property> unsolved{};
  /// A sentence for each thing that bears on the results, such as a bound that was too close.
  std::vector<std::string> notes{};
};

namespace detail::prism_language {

/// A model with properties: parsed, compiled and built. Its members throw `located_fault`.
class property_check {
 public:
  /// `syntax` has the model's definitions, and gains those of the properties. It must outlive this.
  property_check(model_syntax& syntax, const property_request& request) : syntax_(syntax) {
    if (!request.file.empty()) {
      add_text(read_text(request.file, {.max_bytes = max_source_bytes}), request.file.string());
    }
    const std::size_t in_file = properties_.size();
    for (const std::string& wanted : request.only) chosen_.push_back(place_of(wanted));
    for (const std::string& text : request.properties) {
      const std::size_t before = properties_.size();
      add_text(text, "the property " + quote(text));
      if (properties_.size() == before) fail<invalid_argument>(quote(text), " holds no property");
    }
    for (std::size_t k = request.only.empty() ? 0 : in_file; k < properties_.size(); ++k) {
      chosen_.push_back(k);
    }
    if (chosen_.empty()) fail<invalid_argument>("there is no property to check");
  }

  /// The properties are compiled before the chain is built, so that a slip in one shows at once.
  void prepare_language(const model_file& file, const property_request& request) {
    setting_map settings = file.prism()->settings();
    for (const auto& [name, value] : request.constants) add_setting(settings, syntax_, name, value);
    const model_options& choice = file.content().choice;
    const std::vector<std::string> rewards = reward_names(syntax_);
    chain_names offered{{std::string(packed::start_label), std::string(packed::deadlock_label)},
                        rewards};
    if (!rewards.empty()) offered.usual_reward = choice.reward.empty() ? rewards[0] : choice.reward;
    has_sides_ = !choice.up.empty() || !choice.down.empty();
    if (has_sides_) offered.labels.insert(offered.labels.end(), {"up", "down"});
    compile(settings, {}, std::move(offered));
    built_ = packed::build_command_chain<double>(model_.commands,
                                                 {choice.max_states, choice.on_progress}, {});
    const std::vector<bool>& stuck = built_->chain.label(packed::deadlock_label);
    if (const auto first = std::find(stuck.begin(), stuck.end(), true); first != stuck.end()) {
      const auto count = std::count(first, stuck.end(), true);
      summary_.notes.push_back(
          message("No command is enabled in ", count, count == 1 ? " state, " : " states, such as ",
                  built_->chain.name(first - stuck.begin()), ", where the chain then stays."));
    }
    built_->chain = file.chosen(built_->chain);
    collect_labels();
  }

  /// For any other file: its parameters become constants.
  void prepare_chain(model_file file, const property_request& request) {
    const std::vector<std::string> parameters = file.parameter_names();
    const std::vector<std::string> declared = names_in(syntax_.constants);
    for (const std::string& name : parameters) {
      if (std::count(declared.begin(), declared.end(), name) > 0) {
        fail<invalid_argument>("the constant ", quote(name), " is a parameter of the model too");
      }
      syntax_.constants.push_back({.name = {name}, .type = value_type::real});
    }
    setting_map settings;
    for (const auto& [name, value] : request.constants) {
      if (std::count(parameters.begin(), parameters.end(), name) > 0) {
        file = file.with_parameter(name, value);
      } else {
        add_setting(settings, syntax_, name, value);
      }
    }
    const ctmc<double> chain = file.chain<double>();
    // An explicit file may have been read with every state up, for want of a label.
    has_sides_ = !std::holds_alternative<ctmc<double>>(file.content().model) ||
                 std::count(chain.up().begin(), chain.up().end(), false) > 0;
    built_ = {chain, nullptr, {}};
    collect_labels();
    chain_names offered;
    for (const auto& label : labels_) offered.labels.push_back(label.first);
    for (const auto& reward : chain.named_rewards()) offered.rewards.push_back(reward.first);
    if (chain.earns_reward() || !file.content().choice.reward.empty()) offered.usual_reward = "";
    compile(settings, file.parameters<double>(), std::move(offered));
  }

  [[nodiscard]] const ctmc<double>& chain() const { return built_->chain; }

  property_summary solve(const solver_options& options) && {
    query_solver solver(*built_, labels_, model_.commands.expressions, queries_, options);
    for (std::size_t k = 0; k < chosen_.size(); ++k) {
      const property_syntax& written = properties_[chosen_[k]];
      const std::string& name = written.name.text.empty() ? written.text : written.name.text;
      try {
        summary_.rows.push_back(answer(solver, name, results_[k]));
      } catch (const convergence_error& fault) {
        if (k + 1 == chosen_.size() && summary_.rows.empty()) throw;
        summary_.unsolved.push_back({name, fault.what()});
      }
      if (solver.take_doubt()) {
        summary_.notes.push_back(
            "In " + quote(name) +
            ", a value lies within its own error of what it is compared with, so the answer may "
            "depend on rounding. With the bound of a P, S or R, it was taken to be equal.");
      }
    }
    return std::move(summary_);
  }

 private:
  void add_text(std::string_view text, std::string name) {
    const auto file = static_cast<std::uint32_t>(syntax_.files.size());
    syntax_.files.push_back(std::move(name));
    for (property_syntax& one : property_parser(text, file, syntax_).parse()) {
      properties_.push_back(std::move(one));
    }
  }

  [[nodiscard]] std::size_t place_of(const std::string& wanted) const {
    std::vector<std::string_view> names;
    for (std::size_t k = 0; k < properties_.size(); ++k) {
      const std::string& name = properties_[k].name.text;
      if (message(k + 1) == wanted || (!name.empty() && name == wanted)) return k;
      if (!name.empty()) names.push_back(name);
    }
    fail<invalid_argument>("none of the file's ", properties_.size(), " properties is ",
                           quote(wanted), suggestion(wanted, names, "names"));
  }

  void compile(const setting_map& settings, const named_parameters<double>& given,
               chain_names offered) {
    model_compiler compiler(syntax_, settings, given, model_);
    compiler.compile();
    property_compiler properties(syntax_, properties_, compiler.names(), model_.commands,
                                 std::move(offered));
    for (const std::size_t k : chosen_)
      results_.push_back(properties.compile(properties_[k].formula));
    queries_ = properties.queries();
  }

  /// The chain's labels, the built-in ones, and "up" and "down" if it has those sides.
  void collect_labels() {
    const ctmc<double>& chain = built_->chain;
    labels_ = chain.labels();
    std::vector<bool> stuck(chain.up().size());
    for (node i = 0; i < stuck.size(); ++i) stuck[i] = chain.rows().successors(i).empty();
    labels_.emplace(packed::deadlock_label, std::move(stuck));
    labels_[std::string(packed::start_label)].assign(chain.initial().begin(),
                                                     chain.initial().end());
    if (has_sides_) {
      labels_.emplace("up", chain.up());
      labels_.emplace("down", flipped(chain.up()));
    }
  }

  property_result answer(query_solver& solver, const std::string& name, const query& asked) const {
    const auto [found, states] = solver.filtered(asked);
    const std::vector<double>& values = found.values;
    if (std::any_of(values.begin(), values.end(), [](double x) { return std::isnan(x); })) {
      reject(asked.place, "the value of this property is not a number");
    }
    const double least = *std::min_element(values.begin(), values.end());
    const double greatest = *std::max_element(values.begin(), values.end());
    property_result row{name, std::pair(least, greatest), found.report};
    if (asked.name == "range") return row;
    const double error = found.report.relative_error;
    if (asked.type == value_type::boolean) {
      row.value = least != 0;
    } else if (least == greatest || (greatest - least <= error * std::abs(least) && error < 1)) {
      row.value = least;
      if (least != greatest) row.report.relative_error += (greatest - least) / std::abs(least);
    } else if (!built_->states) {  // the initial probabilities are the model's own
      double mean = 0;
      double size = 0;
      for (std::size_t k = 0; k < states.size(); ++k) {
        mean += built_->chain.initial()[states[k]] * values[k];
        size += built_->chain.initial()[states[k]] * std::abs(values[k]);
      }
      row.value = mean;
      if (std::isfinite(size)) {
        row.report.relative_error = (error + 2 * epsilon<double>()) * size / std::abs(mean);
      }
    }
    return row;
  }

  model_syntax& syntax_;
  std::vector<property_syntax> properties_;
  std::vector<std::size_t> chosen_;
  compiled_model model_;
  std::vector<query> queries_;
  std::vector<query> results_;  // of each chosen property
  bool has_sides_ = false;
  std::optional<packed::command_chain<double>> built_;
  label_map labels_;
  property_summary summary_;
};

}  // namespace detail::prism_language

/// Checks properties on the chain of a file. Of a PRISM model they may use every name. Of any other
/// they may use the parameters, the rewards, the labels, and "up" and "down".
///
/// It is a template only so that a source file which does not call it does not compile it.
/// @throws file_error with the place of a fault, or of what is not supported, before anything is
/// solved; invalid_argument for a bad option or name; convergence_error if no property is solved.
template <std::same_as<double> T = double>
property_summary check_properties(const model_file& file, const property_request& request,
                                  const solver_options& options = {}) {
  namespace language = detail::prism_language;
  detail::validate<T>(options);
  language::model_syntax syntax{.files = {file.name()}};
  if (file.prism() != nullptr) syntax = file.prism()->syntax();
  return language::in_files(syntax.files, [&] {
    language::property_check check(syntax, request);
    if (file.prism() != nullptr) {
      check.prepare_language(file, request);
    } else {
      check.prepare_chain(file, request);
    }
    return std::move(check).solve(options);
  });
}

/// @cond
ERGATIC_DETAIL_COMPILED_IO(check_properties<double>);
/// @endcond

}  // namespace ergatic
