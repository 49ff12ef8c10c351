#pragma once

/// @file
/// Writes a laid-out formula as text, LaTeX or MathML.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <ergatic/core/detail/message.hpp>
#include <ergatic/numeric/detail/symbolic/math_node.hpp>
#include <string>
#include <string_view>
#include <utility>

namespace ergatic::detail::algebra {

enum class notation : std::uint8_t { text, latex, mathml };

/// A name as a book prints it: `lambda_pump`, `mu2` and `λ′₀` are a letter with marks.
class symbol_name {
 public:
  /// Its ASCII characters are letters, digits and underscores.
  explicit symbol_name(std::string_view name) {
    std::size_t end = 1;
    for (; end < name.size(); ++end) {
      const std::string_view rest = name.substr(end);
      const bool is_number = rest.find_first_not_of("0123456789") == std::string_view::npos;
      if (is_number || (rest[0] == '_' && rest.size() > 1) || primes_at(rest) > 0 ||
          subscript_at(rest) != 0) {
        break;
      }
    }
    stem_ = name.substr(0, end);
    name.remove_prefix(end);
    for (; primes_at(name) > 0; name.remove_prefix(mark_bytes)) primes_ += primes_at(name);
    if (name.size() > 1 && name[0] == '_') name.remove_prefix(1);
    while (!name.empty()) {
      const char digit = subscript_at(name);
      index_ += digit != 0 ? digit : name[0];
      name.remove_prefix(digit != 0 ? mark_bytes : 1);
    }
    for (const spelling& letter : greek) {
      if (stem_ == letter.first || stem_ == letter.second) greek_ = &letter;
    }
  }

  /// The letter or word without its marks; "λ" for `lambda_pump`.
  [[nodiscard]] std::string_view stem() const { return greek_ != nullptr ? greek_->second : stem_; }

  [[nodiscard]] std::string latex() const {
    std::string text = greek_ != nullptr ? message('\\', greek_->first) : latex_word(stem_);
    text.append(primes_, '\'');
    return index_.empty() ? text : message(text, "_{", latex_word(index_), '}');
  }

  [[nodiscard]] std::string mathml() const {
    std::string base = message("<mi>", stem(), "</mi>");
    if (primes_ > 0) {
      base = "<mrow>" + base + "<mi mathvariant=\"normal\">";
      for (std::size_t k = 0; k < primes_; k += 2) base += k + 1 < primes_ ? "″" : "′";
      base += "</mi></mrow>";
    }
    if (index_.empty()) return base;
    const char* tag = is_digits(index_) ? "mn" : "mi";
    return message("<msub>", base, '<', tag, '>', index_, "</", tag, "></msub>");
  }

  /// Whether LaTeX would take a following exponent for a second one.
  [[nodiscard]] bool has_primes() const { return primes_ > 0; }

 private:
  using spelling = std::pair<std::string_view, std::string_view>;
  static constexpr std::size_t mark_bytes = 3;  ///< Of a prime or a subscript digit, in UTF-8.
  static constexpr auto greek = std::to_array<spelling>(
      {{"alpha", "α"}, {"beta", "β"},  {"gamma", "γ"}, {"delta", "δ"}, {"epsilon", "ε"},
       {"zeta", "ζ"},  {"eta", "η"},   {"theta", "θ"}, {"kappa", "κ"}, {"lambda", "λ"},
       {"mu", "μ"},    {"nu", "ν"},    {"xi", "ξ"},    {"pi", "π"},    {"rho", "ρ"},
       {"sigma", "σ"}, {"tau", "τ"},   {"phi", "φ"},   {"chi", "χ"},   {"psi", "ψ"},
       {"omega", "ω"}, {"Gamma", "Γ"}, {"Delta", "Δ"}, {"Theta", "Θ"}, {"Lambda", "Λ"},
       {"Sigma", "Σ"}, {"Phi", "Φ"},   {"Psi", "Ψ"},   {"Omega", "Ω"}});

  static std::size_t primes_at(std::string_view text) {
    return text.starts_with("′") ? 1 : text.starts_with("″") ? 2 : text.starts_with("‴") ? 3 : 0;
  }

  /// The digit whose subscript form `text` starts with, or else 0.
  static char subscript_at(std::string_view text) {
    constexpr std::string_view digits = "₀₁₂₃₄₅₆₇₈₉";
    const std::size_t at = digits.find(text.substr(0, mark_bytes));
    const bool found = text.size() >= mark_bytes && at < digits.size() && at % mark_bytes == 0;
    return found ? static_cast<char>('0' + at / mark_bytes) : '\0';
  }

  static bool is_digits(std::string_view word) {
    return word.find_first_not_of("0123456789") == std::string_view::npos;
  }

  static std::string latex_word(std::string_view word) {
    if ((word.size() == 1 && word != "_") || is_digits(word)) return std::string(word);
    const auto is_wide = [](char c) { return static_cast<unsigned char>(c) >= 0x80; };
    std::string text = std::any_of(word.begin(), word.end(), is_wide) ? "\\text{" : "\\mathrm{";
    for (const char c : word) text += c == '_' ? std::string("\\_") : std::string(1, c);
    return text + '}';
  }

  std::string stem_;
  std::size_t primes_ = 0;
  std::string index_;
  const spelling* greek_ = nullptr;
};

class math_writer {
 public:
  /// MathML comes without its `<math>` element.
  static std::string write(const math_node& formula, notation style) {
    math_writer writer(style);
    writer.signed_node(formula, true, formula.negative);
    return std::move(writer.text_);
  }

 private:
  explicit math_writer(notation style) : style_(style) {}

  void put(std::string_view text, std::string_view latex, std::string_view mathml) {
    text_ += style_ == notation::text ? text : style_ == notation::latex ? latex : mathml;
  }

  void signed_node(const math_node& node, bool is_first, bool encloses_sum) {
    if (node.negative) put(is_first ? "-" : " - ", is_first ? "-" : " - ", "<mo>−</mo>");
    if (!node.negative && !is_first) put(" + ", " + ", "<mo>+</mo>");
    operand(node, encloses_sum && node.kind == math_kind::sum);
  }

  /// The node without its sign, and with its exponent.
  void operand(const math_node& node, bool bracketed) {
    const bool is_power = node.exponent != 1;
    bracketed = bracketed || (is_power && node.kind != math_kind::symbol);
    const bool is_primed =
        style_ == notation::latex && is_power && !bracketed && symbol_name(node.text).has_primes();
    if (is_power) put("", is_primed ? "{" : "", "<msup>");
    if (bracketed) put("(", "(", "<mrow><mo stretchy=\"false\">(</mo>");
    body(node);
    if (bracketed) put(")", ")", "<mo stretchy=\"false\">)</mo></mrow>");
    if (!is_power) return;
    put("^", is_primed ? "}^{" : "^{", "<mn>");
    append(text_, node.exponent);
    put("", "}", "</mn></msup>");
  }

  void body(const math_node& node) {
    switch (node.kind) {
      case math_kind::number:
        put("", "", "<mn>");
        text_ += node.text;
        return put("", "", "</mn>");
      case math_kind::symbol:
        text_ += style_ == notation::text    ? node.text
                 : style_ == notation::latex ? symbol_name(node.text).latex()
                                             : symbol_name(node.text).mathml();
        return;
      case math_kind::sum:
        for (const math_node& part : node.parts)
          signed_node(part, &part == node.parts.data(), true);
        return;
      case math_kind::product:
        for (const math_node& part : node.parts) {
          if (&part != node.parts.data()) put("*", "\\,", "<mo rspace=\"0.15em\">&#x2062;</mo>");
          operand(part, part.kind == math_kind::sum ||
                            (style_ == notation::text && part.kind == math_kind::quotient));
        }
        return;
      case math_kind::quotient: return quotient(node.parts[0], node.parts[1]);
    }
  }

  void quotient(const math_node& above, const math_node& below) {
    const bool is_linear = style_ == notation::text;
    put("", "\\frac{", "<mfrac><mrow>");
    operand(above, is_linear && above.kind == math_kind::sum);
    put("/", "}{", "</mrow><mrow>");
    operand(below, is_linear && !below.parts.empty());
    put("", "}", "</mrow></mfrac>");
  }

  notation style_;
  std::string text_;
};

inline std::string math_element(std::string_view content) {
  return message(R"(<math xmlns="http://www.w3.org/1998/Math/MathML" displaystyle="true">)",
                 content, "</math>");
}

}  // namespace ergatic::detail::algebra
