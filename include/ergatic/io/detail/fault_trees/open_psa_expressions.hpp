#pragma once

/// @file
/// Open-PSA's expressions and parameters, translated into those of model files. The mission time
/// becomes `t`, and a random deviate a parameter whose plain value is its mean.

#include <array>
#include <cmath>
#include <cstddef>
#include <ergatic/io/detail/fault_trees/open_psa_documents.hpp>
#include <ergatic/io/detail/json/file_law.hpp>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_set>
#include <utility>
#include <vector>

namespace ergatic::detail::open_psa {

/// An expression, and the container in which its names are looked up.
struct scoped_element {
  element at;
  const std::string* path;
};

class expression_translator {
 public:
  explicit expression_translator(const model_index& index) : index_(&index) {}

  /// A parameter's law, with its arguments not yet linked.
  struct deviate {
    json_node parameter;
    law_form form;
    std::vector<json_node> arguments{};
  };

  std::vector<deviate> deviates;
  std::set<std::string> other_units;  ///< Those that are not hours, and so hint at a conversion.

  /// The expression behind a chain of parameters.
  [[nodiscard]] scoped_element behind_parameters(scoped_element given) const {
    for (std::size_t hops = 0; given.at.tag() == "parameter"; ++hops) {
      if (hops > index_->definitions.size())
        given.at.fail("the parameters are defined in a circle");
      const definition& one =
          index_->definitions[index_->resolve(given.at, "parameter", *given.path)];
      given = {one.at.children(1, 1)[0], &one.path};
    }
    return given;
  }

  /// `item` names it in messages.
  json_node translated(const scoped_element& given, std::string_view item) {
    item_ = item;
    return given.at.origin->places.add(item, text_of(given, 0), given.at.line());
  }

  /// The parameters that the translated expressions use, each with the element of its value: in
  /// the order of the files, and then the deviates that have no name there.
  std::vector<std::pair<element, json_node>> parameters() {
    std::map<std::size_t, json_node> found;
    while (!waiting_.empty()) {
      const std::size_t i = waiting_.back();
      waiting_.pop_back();
      const definition& one = index_->definitions[i];
      note_unit(one.at);
      whole_parameter_ = one.at.children(1, 1)[0].xml;
      found.emplace(i, translated({one.at.children(1, 1)[0], &one.path}, names_.at(i)));
    }
    std::vector<std::pair<element, json_node>> listed;
    listed.reserve(found.size());
    for (const auto& [i, value] : found)
      listed.emplace_back(index_->definitions[i].at.children(1, 1)[0], value);
    listed.insert(listed.end(), unnamed_.begin(), unnamed_.end());
    return listed;
  }

  void note_unit(const element& one) {
    const std::string_view unit = one.find("unit");
    if (unit.starts_with("years") || unit == "fit") other_units.emplace(unit);
  }

 private:
  /// In a pattern, #1 to #4 stand for the arguments. `joins` applies it to any number of them.
  struct pattern {
    std::string_view tag;
    std::size_t arguments;
    std::string_view text;
    bool joins = false;
  };

  static const pattern* pattern_for(std::string_view tag, std::size_t count) {
    static constexpr auto patterns =
        std::to_array<pattern>({{"pi", 0, "pi"},
                                {"system-mission-time", 0, "t"},
                                {"mission-time", 0, "t"},
                                {"neg", 1, "(-#1)"},
                                {"abs", 1, "abs(#1)"},
                                {"sqrt", 1, "sqrt(#1)"},
                                {"exp", 1, "exp(#1)"},
                                {"log", 1, "log(#1)"},
                                {"log10", 1, "(log(#1)/log(10))"},
                                {"pow", 2, "(#1^#2)"},
                                {"sin", 1, "sin(#1)"},
                                {"cos", 1, "cos(#1)"},
                                {"tan", 1, "(sin(#1)/cos(#1))"},
                                {"cosh", 1, "((exp(#1) + exp(-#1))/2)"},
                                {"add", 2, "#1 + #2", true},
                                {"sub", 2, "#1 - #2", true},
                                {"mul", 2, "#1*#2", true},
                                {"div", 2, "#1/#2", true},
                                {"min", 2, "min(#1, #2)", true},
                                {"max", 2, "max(#1, #2)", true},
                                {"and", 2, "if(#1, #2 != 0, 0)", true},
                                {"or", 2, "if(#1, 1, #2 != 0)", true},
                                {"not", 1, "(#1 == 0)"},
                                {"eq", 2, "(#1 == #2)"},
                                {"df", 2, "(#1 != #2)"},
                                {"lt", 2, "(#1 < #2)"},
                                {"gt", 2, "(#1 > #2)"},
                                {"leq", 2, "(#1 <= #2)"},
                                {"geq", 2, "(#1 >= #2)"},
                                {"ite", 3, "if(#1, #2, #3)"},
                                {"uniform-deviate", 2, "((#1 + #2)/2)"},
                                {"normal-deviate", 2, "#1"},
                                {"lognormal-deviate", 3, "#1"},
                                {"lognormal-deviate", 2, "exp(#1 + #2^2/2)"},
                                {"gamma-deviate", 2, "(#1*#2)"},
                                {"beta-deviate", 2, "(#1/(#1 + #2))"}});
    for (const pattern& one : patterns) {
      if (one.tag == tag && (one.joins ? count > 0 : one.arguments == count)) return &one;
    }
    return nullptr;
  }

  static std::string filled(std::string_view form, const std::vector<std::string>& arguments) {
    std::string text;
    for (std::size_t i = 0; i < form.size(); ++i) {
      text += form[i] == '#' ? arguments[static_cast<std::size_t>(form[++i] - '1')]
                             : std::string(1, form[i]);
    }
    return text;
  }

  /// 1 - exp(-x). A small x takes the series, which loses no digit.
  static std::string failed_by(const std::string& x) {
    return filled(
        "if(abs(#1) < 0.02, #1*(1 - #1/2*(1 - #1/3*(1 - #1/4*(1 - #1/5*(1 - #1/6*(1 - #1/7)))))), "
        "1 - exp(-#1))",
        {'(' + x + ')'});
  }

  static std::string number_text(double x) { return x < 0 ? message('(', x, ')') : message(x); }

  /// Each text can stand as an operand without further brackets.
  std::string text_of(const scoped_element& given, std::size_t depth) {
    const element& one = given.at;
    const std::string_view tag = one.tag();
    if (depth > max_expression_depth) one.fail("the expression nests too deep");
    if (tag == "float" || tag == "int") {
      const std::string_view value = one.at("value");
      const std::optional<double> number = parse_number(value);
      if (!number) one.fail("expected a number with a decimal point, but found ", quote(value));
      return number_length(value) == value.size() ? std::string(value) : number_text(*number);
    }
    if (tag == "bool") return one.truth() ? "1" : "0";
    note_unit(one);
    if (tag == "parameter") return name_of(index_->resolve(one, "parameter", *given.path));
    std::vector<std::string> arguments;
    std::size_t length = 0;
    for (const element& child : one.children()) {
      const bool is_pair = child.tag() == (tag == "switch"      ? "case"
                                           : tag == "histogram" ? "bin"
                                                                : "");
      for (const element& part : is_pair ? child.children(2, 2) : std::vector{child}) {
        arguments.push_back(text_of({part, given.path}, depth + 1));
        if ((length += arguments.back().size()) > max_expression_bytes)
          one.fail("the expression is too long");
      }
    }
    const std::string text = applied(one, arguments);
    return tag.ends_with("-deviate") || tag == "histogram" ? add_deviate(one, text, arguments)
                                                           : text;
  }

  /// Returns what stands for it. One that is only a part of an expression is named after that.
  std::string add_deviate(const element& one, const std::string& mean,
                          const std::vector<std::string>& arguments) {
    const std::string_view tag = one.tag();
    const law_form form = tag == "uniform-deviate"  ? law_form::uniform
                          : tag == "normal-deviate" ? law_form::normal
                          : tag == "gamma-deviate"  ? law_form::gamma
                          : tag == "beta-deviate"   ? law_form::beta
                          : tag == "histogram"      ? law_form::histogram
                          : arguments.size() == 3   ? law_form::lognormal_by_mean
                                                    : law_form::lognormal;
    const bool is_whole = one.xml == whole_parameter_;
    std::string& name = deviate_names_[one.xml];
    if (!name.empty()) return is_whole ? mean : name;
    name = is_whole ? item_ : free_name(item_ + "_deviate");
    const auto placed = [&](const std::string& text) {
      return one.origin->places.add(name, text, one.line());
    };
    deviate& made = deviates.emplace_back(deviate{placed(mean), form});
    for (const std::string& argument : arguments) made.arguments.push_back(placed(argument));
    if (!is_whole) unnamed_.emplace_back(one, made.parameter);
    return is_whole ? mean : name;
  }

  static std::string applied(const element& one, const std::vector<std::string>& arguments) {
    const pattern* form = pattern_for(one.tag(), arguments.size());
    if (form == nullptr) return special_text(one, arguments);
    if (!form->joins) return filled(form->text, arguments);
    std::string text = arguments[0];
    for (std::size_t k = 1; k < arguments.size(); ++k)
      text = filled(form->text, {text, arguments[k]});
    return '(' + text + ')';
  }

  static std::string special_text(const element& one, const std::vector<std::string>& x) {
    const std::string_view tag = one.tag();
    if (tag == "exponential" && x.size() == 2) return failed_by(filled("#1*#2", x));
    if (tag == "Weibull" && x.size() == 4)
      return filled("if(#4 > #3, ", x) + failed_by(filled("((#4 - #3)/#1)^#2", x)) + ", 0)";
    if (tag == "GLM" && x.size() == 4) {
      return filled("(#1*exp(-(#2 + #3)*#4) + if(#2 > 0, #2/(#2 + #3)*", x) +
             failed_by(filled("(#2 + #3)*#4", x)) + ", 0))";
    }
    std::string text;
    if (tag == "mean" && !x.empty()) {
      for (const std::string& term : x) text += (text.empty() ? "" : " + ") + term;
      return message("((", text, ")/", x.size(), ')');
    }
    if (tag == "switch" && x.size() % 2 == 1) {
      for (std::size_t k = 0; k + 1 < x.size(); k += 2)
        put(text, "if(", x[k], ", ", x[k + 1], ", ");
      return text + x.back() + std::string(x.size() / 2, ')');
    }
    if (tag == "histogram" && x.size() % 2 == 1 && x.size() > 1) {
      std::string weights = "0";
      for (std::size_t k = 1; k < x.size(); k += 2) {  // a bin's upper end, and then its weight
        put(text, " + ", x[k + 1], "*(", x[k == 1 ? 0 : k - 2], " + ", x[k], ")/2");
        put(weights, " + ", x[k + 1]);
      }
      return message("((0", text, ")/(", weights, "))");
    }
    if (tag == "periodic-test") {
      one.fail(
          "<periodic-test> is supported only as the whole of a basic event, with 4 or 5 "
          "arguments of which the last is the mission time");
    }
    return folded(one, x);
  }

  /// The functions that model files lack can be applied to numbers.
  static std::string folded(const element& one, const std::vector<std::string>& arguments) {
    using function = double (*)(double, double);
    static constexpr auto functions = std::to_array<std::pair<std::string_view, function>>(
        {{"mod", [](double x, double y) { return std::fmod(std::trunc(x), std::trunc(y)); }},
         {"floor", [](double x, double) { return std::floor(x); }},
         {"ceil", [](double x, double) { return std::ceil(x); }},
         {"sinh", [](double x, double) { return std::sinh(x); }},
         {"tanh", [](double x, double) { return std::tanh(x); }},
         {"asin", [](double x, double) { return std::asin(x); }},
         {"acos", [](double x, double) { return std::acos(x); }},
         {"atan", [](double x, double) { return std::atan(x); }}});
    for (const auto& [tag, apply] : functions) {
      if (tag != one.tag() || arguments.size() != (tag == "mod" ? 2U : 1U)) continue;
      double value = 0;
      try {
        value = apply(expression(arguments.front()).evaluate(),
                      expression(arguments.back()).evaluate());
      } catch (const invalid_argument&) {
        one.fail(one.shown(), " is supported only on numbers, not on parameters or the time");
      }
      if (!std::isfinite(value)) one.fail(one.shown(), " has no finite value here");
      return number_text(value);
    }
    one.fail("the expression ", one.shown(), " with ", arguments.size(),
             " argument(s) is not supported");
  }

  std::string name_of(std::size_t i) {
    const auto [known, added] = names_.try_emplace(i);
    if (!added) return known->second;
    waiting_.push_back(i);
    return known->second = free_name(index_->definitions[i].name);
  }

  /// A new name that an expression can hold: '_' stands for any other sign.
  std::string free_name(std::string name) {
    if (name_length(name) == 0) name.insert(0, "_");
    while (name_length(name) < name.size()) {
      const std::size_t bad = name_length(name);
      name[bad] = '_';
      while (bad + 1 < name.size() && is_continuation(name[bad + 1])) name.erase(bad + 1, 1);
    }
    while (!taken_.insert(name).second) name += '_';
    return name;
  }

  const model_index* index_;
  std::map<std::size_t, std::string> names_;  ///< By definition.
  std::unordered_set<std::string> taken_{"t", "pi"};
  std::vector<std::size_t> waiting_;
  std::string item_;                ///< What is being translated.
  pugi::xml_node whole_parameter_;  ///< Its value, if it is a parameter.
  std::map<pugi::xml_node, std::string> deviate_names_;
  std::vector<std::pair<element, json_node>> unnamed_;
};

}  // namespace ergatic::detail::open_psa
