#pragma once

/// @file
/// A date and time as a spreadsheet writes it: `2026-03-31 08:00`, `31.03.2026 8:00`,
/// `3/31/26 8:00:00 AM`, `31 Mar 2026`, `2026-03-31T08:00:00+03:00` or Unix time.

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <ergatic/io/detail/text/text.hpp>
#include <optional>
#include <string>
#include <string_view>

namespace ergatic {

/// How to read a date such as 01/02/2026.
enum class date_order : std::uint8_t {
  automatic,    ///< As the other dates show.
  day_first,    ///< The first of February.
  month_first,  ///< The second of January.
};

namespace detail {

inline constexpr double seconds_in_day = 86'400;

struct written_time {
  int year = 0;
  int month = 0;  ///< With `day`: as if the day came first, where the order is open.
  int day = 0;
  bool is_order_open = false;
  bool has_dots = false;  ///< Those who write dates with dots put the day first.
  bool has_zone = false;
  double clock = 0;  ///< Seconds after midnight, less the zone's lead on UTC.
  double lead = 0;   ///< That lead, in seconds.

  /// Seconds since 1970; nothing if the calendar has no such day.
  [[nodiscard]] std::optional<double> seconds(date_order order) const {
    const bool swap = is_order_open && order == date_order::month_first;
    const auto date = std::chrono::year(year) / (swap ? day : month) / (swap ? month : day);
    if (!date.ok()) return std::nullopt;
    const auto days = std::chrono::sys_days(date).time_since_epoch().count();
    return seconds_in_day * static_cast<double>(days) + clock;
  }
};

/// The date and time so many seconds after 1970 began, which must be before the year 32768.
inline written_time written_time_at(double seconds) {
  const double days = std::floor(seconds / seconds_in_day);
  const std::chrono::year_month_day date{
      std::chrono::sys_days(std::chrono::days(static_cast<int>(days)))};
  return {.year = static_cast<int>(date.year()),
          .month = static_cast<int>(static_cast<unsigned>(date.month())),
          .day = static_cast<int>(static_cast<unsigned>(date.day())),
          .clock = seconds - days * seconds_in_day};
}

/// `number` with zeros before it, up to so many digits.
inline std::string zero_padded(std::int64_t number, std::size_t digits) {
  const std::string text = message(number);
  return std::string(digits - std::min(digits, text.size()), '0') + text;
}

/// `08:00:00` or `36:30:00.250`, to the millisecond.
inline std::string clock_text(double seconds) {
  const std::int64_t all = std::llround(1000 * seconds);
  return message(zero_padded(all / 3'600'000, 2), ':', zero_padded(all / 60'000 % 60, 2), ':',
                 zero_padded(all / 1000 % 60, 2),
                 all % 1000 == 0 ? "" : '.' + zero_padded(all % 1000, 3));
}

/// `2026-03-31 08:00`, with seconds if there are any.
inline std::string date_time_text(double seconds) {
  const written_time time = written_time_at(std::round(1000 * seconds) / 1000);
  std::string clock = clock_text(time.clock);
  if (clock.ends_with(":00")) clock.resize(clock.size() - 3);
  return message(zero_padded(time.year, 4), '-', zero_padded(time.month, 2), '-',
                 zero_padded(time.day, 2), ' ', clock);
}

class time_parser {
 public:
  explicit time_parser(std::string_view text) : rest_(text) {}

  std::optional<written_time> parse() {
    skip_weekday();
    if (!read_date()) return std::nullopt;
    skip_gap();
    take_word("t") || take_word("at");
    skip_gap();
    return rest_.empty() ? time_ : parse_clock();
  }

  /// A time of day, which leaves the date as it is.
  std::optional<written_time> parse_clock() {
    if (!read_clock() || !read_zone() || !rest_.empty()) return std::nullopt;
    return time_;
  }

 private:
  struct number {
    int value = 0;
    int digits = 0;
  };

  number take_number(int most_digits) {
    number found;
    for (; found.digits < most_digits && !rest_.empty() && is_digit(rest_[0]); ++found.digits) {
      found.value = 10 * found.value + (rest_[0] - '0');
      rest_.remove_prefix(1);
    }
    return found;
  }

  bool take(std::string_view text) {
    const bool found = rest_.starts_with(text);
    if (found) rest_.remove_prefix(text.size());
    return found;
  }

  [[nodiscard]] bool at_digit() const { return !rest_.empty() && is_digit(rest_[0]); }

  [[nodiscard]] std::string next_word() const {
    return lower_case({rest_.begin(), std::find_if_not(rest_.begin(), rest_.end(), is_letter)});
  }

  bool take_word(std::string_view word) {
    if (rest_.empty() || !is_letter(rest_[0]) || next_word() != word) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  /// The place, from 1, of the name that the next word is or abbreviates; 0 for none.
  template <std::size_t Count>
  int take_name(const std::array<std::string_view, Count>& names) {
    const std::string word = next_word();
    for (std::size_t i = 0; i < Count && word.size() >= 3; ++i) {
      if (!names[i].starts_with(word)) continue;
      rest_.remove_prefix(word.size());
      take(".");
      return static_cast<int>(i) + 1;
    }
    return 0;
  }

  int take_month() {
    return take_name(std::to_array<std::string_view>({"january", "february", "march", "april",
                                                      "may", "june", "july", "august", "september",
                                                      "october", "november", "december"}));
  }

  void skip_gap() {
    while (take(" ") || take(",") || take("\u00a0") || take("\u202f")) continue;
  }

  void skip_weekday() {
    take_name(std::to_array<std::string_view>(
        {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}));
    skip_gap();
  }

  /// Skips what stands between two parts of a date, and returns its mark, or else a space.
  char take_separator() {
    take_word("st") || take_word("nd") || take_word("rd") || take_word("th");
    const char mark = take(".") ? '.' : take("/") ? '/' : take("-") ? '-' : ' ';
    skip_gap();
    return mark;
  }

  bool set_date(number year, int month, number day) {
    time_.year = year.value + (year.digits == 4 ? 0 : year.value < 69 ? 2000 : 1900);
    time_.month = month;
    time_.day = day.value;
    return (year.digits == 2 || year.digits == 4) && day.digits > 0 && day.digits < 3 &&
           !at_digit();
  }

  bool read_date() {
    if (const int month = take_month()) {
      take_separator();
      const number day = take_number(2);
      if (at_digit()) return false;
      take_separator();
      return set_date(take_number(4), month, day);
    }
    const number first = take_number(8);
    if (first.digits == 8) {
      return set_date({first.value / 10000, 4}, first.value / 100 % 100, {first.value % 100, 2});
    }
    const char mark = take_separator();
    const int named = take_month();
    const int middle = named != 0 ? named : take_number(2).value;
    if (take_separator() != mark && named == 0) return false;
    if (mark == ' ' && named == 0) return false;
    const number last = take_number(4);
    if (first.digits == 4) return set_date(first, middle, last);
    time_.is_order_open = named == 0;
    time_.has_dots = mark == '.';
    const bool may_start_with_year = mark == '-' && named == 0 && last.digits == 2;
    return set_date(last, middle, first) && !may_start_with_year;
  }

  bool read_clock() {
    number hour = take_number(2);
    const std::string_view mark = at_digit() ? "" : rest_.starts_with('.') ? "." : ":";
    const bool has_minutes = take(mark);
    const number minute = has_minutes ? take_number(2) : number{0, 2};
    const bool has_seconds = has_minutes && (mark.empty() ? at_digit() : take(mark));
    const number second = has_seconds ? take_number(2) : number{0, 2};
    double fraction = 0;
    if (has_seconds && (take(".") || take(","))) {
      for (double place = 0.1; at_digit(); place /= 10) fraction += place * take_number(1).value;
    }
    skip_gap();
    const bool is_am = take_word("am") || take("a.m.");
    const bool is_pm = !is_am && (take_word("pm") || take("p.m."));
    if (is_am || is_pm) {
      if (hour.value < 1 || hour.value > 12) return false;
      hour.value = hour.value % 12 + (is_pm ? 12 : 0);
    }
    time_.clock = 3600 * hour.value + 60 * minute.value + second.value + fraction;
    return hour.digits > 0 && minute.digits == 2 && second.digits == 2 && minute.value < 60 &&
           second.value <= 60 && time_.clock <= 86400 && (has_minutes || is_am || is_pm);
  }

  bool read_zone() {
    skip_gap();
    time_.has_zone = take_word("z") || take_word("utc") || take_word("gmt");
    const int sign = take("+") ? 1 : take("-") ? -1 : 0;
    if (sign == 0) return true;
    const number hours = take_number(2);
    const number minutes = take(":") || at_digit() ? take_number(2) : number{0, 2};
    time_.has_zone = true;
    time_.lead = sign * (3600 * hours.value + 60 * minutes.value);
    time_.clock -= time_.lead;
    return hours.digits > 0 && hours.value <= 14 && minutes.digits == 2 && minutes.value < 60;
  }

  std::string_view rest_;
  written_time time_;
};

/// Seconds or milliseconds since 1970, from 2001 to 2033: ten or thirteen digits that start with 1.
inline std::optional<written_time> parse_unix_time(std::string_view text) {
  const auto digits = std::find_if_not(text.begin(), text.end(), is_digit) - text.begin();
  if ((digits != 10 && digits != 13) || text[0] != '1') return std::nullopt;
  const std::optional<double> count = parse_number(text);
  if (!count || text.find_first_of("eE") != std::string_view::npos) return std::nullopt;
  written_time time = written_time_at(digits == 10 ? *count : *count / 1000);
  time.has_zone = true;
  return time;
}

/// The date and time that the whole of `text` spells. A date alone is its midnight.
inline std::optional<written_time> parse_time(std::string_view text) {
  const std::optional<written_time> unix_time = parse_unix_time(text);
  return unix_time ? unix_time : time_parser(text).parse();
}

}  // namespace detail
}  // namespace ergatic
