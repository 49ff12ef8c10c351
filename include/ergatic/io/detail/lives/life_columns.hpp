#pragma once

/// @file
/// What the columns and the words of a table of lives mean, in English and Ukrainian.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/text/words.hpp>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ergatic::detail::lives {

inline constexpr std::size_t absent = std::numeric_limits<std::size_t>::max();

/// `failures` and `survivors` are a pair: the counts at each time or, without one, lists of ages.
enum role : std::uint8_t { time, status, count, from, to, failures, survivors };
inline constexpr std::array<std::string_view, 7> role_names{"time", "status",   "count",    "from",
                                                            "to",   "failures", "survivors"};

enum class life_status : std::uint8_t { failed, censored, left_censored, interval };

inline constexpr vocabulary failed_words{
    "failed failure failures fail fails failing broken broke dead died death deaths event events "
    "observed відмов* зламан*"};
inline constexpr vocabulary censored_words{
    "censor* cens suspen* susp survi* alive working unfailed runout цензур* призупин* справн* "
    "працює працездатн*"};
inline constexpr vocabulary life_units{
    "hour hours h hr hrs day days week weeks month months year years min minutes sec seconds "
    "cycle cycles kilocycles km kilometers kilometres mile miles mileage distance revolutions "
    "год годин* дні* діб цикл* км пробіг"};

/// The meaning of a word in the column of the status.
inline std::optional<life_status> status_meant_by(std::string_view cell) {
  const phrase words(cell);
  const auto is = [&](const vocabulary& known) {
    return words.words().size() == 1 && words.has(known);
  };
  const bool negates = words.has({"no not non не без"});
  if (is({"l left"}) || words.has_pair({"left"}, censored_words)) return life_status::left_censored;
  if (is({"i interval"}) || words.has_pair({"interval"}, censored_words))
    return life_status::interval;
  if (is({"f exact complete uncensored"})) return life_status::failed;
  if (is({"s c right ok running operating"}) || words.is("in service") || words.is("still running"))
    return life_status::censored;
  if (words.has(failed_words) == words.has(censored_words)) return std::nullopt;
  return words.has(failed_words) != negates ? life_status::failed : life_status::censored;
}

/// What a yes or a 1 means under this header, as in `failed` or `status (1 = censored)`.
inline std::optional<life_status> status_of_yes(const phrase& header) {
  constexpr vocabulary failure_marks{"delta uncensored f"};
  const auto flipped = [](bool fails) {
    return fails ? life_status::failed : life_status::censored;
  };
  const std::vector<std::string>& words = header.words();
  const auto is_digit_word = [](const std::string& word) { return word == "0" || word == "1"; };
  const auto is_telling = [&](const std::string& word) {
    return failed_words.has(word) || censored_words.has(word) || failure_marks.has(word);
  };
  const auto digit = std::find_if(words.begin(), words.end(), is_digit_word);
  if (digit != words.end()) {
    auto word = digit + 1 != words.end() && is_telling(digit[1]) ? digit + 1 : words.end();
    // "failed = 1, censored = 0" ends in a digit, and "1 = failed, 0 = censored" does not.
    if (is_digit_word(words.back()))
      word = digit != words.begin() && is_telling(digit[-1]) ? digit - 1 : words.end();
    if (word == words.end()) return std::nullopt;
    return flipped(censored_words.has(*word) != (*digit == "1"));
  }
  // A column "censor" holds 1 for a failure in some packages, and for a survivor in others.
  if (header.is("censor") || header.is("cens") || header.has({"censoring"})) return std::nullopt;
  const bool fails = header.has(failed_words) || header.has(failure_marks);
  if (fails == header.has(censored_words)) return std::nullopt;
  return flipped(fails != header.has({"no not non не"}));
}

/// How well a name suits a role: 0 for not at all.
inline int fit_of(role wanted, const phrase& name) {
  constexpr vocabulary ages{
      "time times t age life lifetime lives ttf tbf ttr duration futime runtime напрацюван* "
      "наробіток час вік ресурс тривал*"};
  constexpr vocabulary lower{"from left lower start begin tl l від з почат*"};
  constexpr vocabulary upper{"to right upper end stop until tr r u до кінець"};
  constexpr vocabulary counts{
      "count counts n qty quantity freq frequency weight weights кількість"};
  const bool is_age = name.has(ages) || name.has(life_units);
  const bool is_side = !name.has(censored_words) && !name.has_pair(ages, {"to до"}) &&
                       !name.has_pair({"to до"}, failed_words);
  switch (wanted) {
    case role::time: return name.has(ages) && !name.is("age") ? 2 : is_age ? 1 : 0;
    case role::from:
      return (is_side && name.has(lower)) || name.has_pair({"last"}, {"insp*"}) ? 1 : 0;
    case role::to: return is_side && name.has(upper) ? 1 : 0;
    case role::failures: return name.has(failed_words) ? 1 : 0;
    case role::survivors: return name.has(censored_words) ? 1 : 0;
    case role::count:
      if (is_age || name.has({"id serial part tag"})) return 0;
      if (name.has(counts)) return 2;
      return name.is("number") || name.is("units") || name.has_pair({"number no num"}, {"of in"})
                 ? 1
                 : 0;
    case role::status:
      if (name.has({"status state outcome стан статус"}) && !is_age && !name.has({"number"}))
        return 3;
      return !is_age && (name.has(failed_words) || name.has(censored_words) || name.is("delta"))
                 ? (name.has({"mode cause reason type id number count"}) ? 0 : 2)
                 : 0;
  }
  return 0;
}

}  // namespace ergatic::detail::lives
