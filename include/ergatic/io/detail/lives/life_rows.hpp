#pragma once

/// @file
/// Turns the rows of a table of lives into observations.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ergatic/estimate/life_data.hpp>
#include <ergatic/io/detail/lives/life_table.hpp>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::lives {

class life_reader {
 public:
  /// `has_failed` says for some words of the status whether they mean a failure.
  life_reader(const life_table& table, std::string file, decimal_mark mark,
              const std::map<std::string, bool>& has_failed)
      : table_(&table), file_(std::move(file)), row_(table.rows()) {
    for (const auto& [word, failed] : has_failed)
      given_[folded_name(word)] = failed ? life_status::failed : life_status::censored;
    refuse_log();
    mark_ = mark == decimal_mark::automatic ? evident_mark()
            : mark == decimal_mark::comma   ? ','
                                            : '.';
    while (row_.next()) {
      if (row_.is_broken()) refuse(absent, "a quote opens here and is not closed");
      if (says_nothing(row_) || repeats_header()) continue;
      check_width();
      read_row();
    }
    note_columns();
  }

  life_data lives;
  std::vector<std::string> notes;

 private:
  static constexpr double open_end = std::numeric_limits<double>::infinity();

  template <message_part... Parts>
  [[noreturn]] void refuse(std::size_t column, const Parts&... parts) const {
    fail_at({.file = file_, .line = row_.line(), .item = printable(table_->name(column))},
            parts...);
  }

  /// The durations in a log are those of its outages, or of all its states in turn.
  void refuse_log() const {
    const auto is_date = [](std::string_view cell) {
      return is_digit(cell[0]) && !is_number(cell) &&
             std::count_if(cell.begin(), cell.end(), [](char c) { return !is_digit(c); }) >= 2 &&
             cell.find_first_of("-/.:") != std::string_view::npos;
    };
    const bool is_duration = phrase(table_->name(table_->at(role::time))).has({"duration тривал*"});
    const bool runs = table_->holds(table_->at(role::status), [](std::string_view cell) {
      return phrase(cell).has({"running operating working up працює"});
    });
    bool has_dates = false;
    for (std::size_t i = 0; i < table_->width(); ++i)
      has_dates = has_dates || table_->holds(i, is_date);
    if (table_->is_chosen(role::time) || table_->has(role::to) || table_->has(role::failures))
      return;
    if (table_->has(role::status) ? is_duration && runs : has_dates) {
      table_->refuse("this looks like an operating log; if ", table_->label(table_->at(role::time)),
                     " holds lives, say so with --column time=", table_->at(role::time) + 1);
    }
  }

  /// The one with which all numbers can be read. Where both do, a point is decimal unless
  /// semicolons divide the cells, and a comma groups thousands if commas do.
  char evident_mark() {
    std::string_view doubtful;
    for (csv_records row = row_; row.next();) {
      for (const role which : {role::time, role::from, role::to, role::failures, role::survivors}) {
        std::string_view cell = row.cell(table_->at(which));
        if (cell.find_first_of(".,") == std::string_view::npos) continue;
        if (cell.ends_with('+')) cell = trim(cell.substr(0, cell.size() - 1));
        const bool by_point = decimal_number(cell, '.').has_value();
        if (by_point != decimal_number(cell, ',').has_value()) return by_point ? '.' : ',';
        if (by_point && doubtful.empty()) doubtful = cell;
      }
    }
    const bool has_comma = doubtful.find(',') != std::string_view::npos;
    if (!doubtful.empty() && (row_.delimiter() == ';' || (has_comma && row_.delimiter() != ',')))
      table_->refuse(quote(doubtful), " can be read in two ways; give --decimal point or comma");
    if (has_comma)
      notes.push_back(message(file_, ": read ", quote(doubtful),
                              " with a decimal point; --decimal changes that"));
    return '.';
  }

  [[nodiscard]] bool repeats_header() const {
    return !table_->name(0).empty() && row_.cell(0) == table_->name(0) &&
           row_.cell(1) == table_->name(1);
  }

  void check_width() const {
    const std::vector<std::string_view>& cells = row_.cells();
    for (std::size_t i = table_->width(); i < cells.size(); ++i) {
      if (!cells[i].empty())
        refuse(absent, "the row has ", cells.size(), " cells, but the table has ", table_->width(),
               " columns");
    }
  }

  [[nodiscard]] double number(std::size_t column, std::string_view cell) const {
    if (const auto found = decimal_number(cell, mark_)) return found->hours;
    if (cell.empty()) refuse(column, "the cell is empty");
    refuse(column, "expected a number that is not negative, but found ", quote(cell));
  }

  /// An end of an interval, or an entry of a list, may be missing.
  [[nodiscard]] std::optional<double> number_if_any(role which) const {
    const std::string_view cell = row_.cell(table_->at(which));
    if (cell.empty() ||
        (!is_digit(cell[0]) &&
         vocabulary{"- ? na n/a nan null inf +inf infinity ∞"}.has(lower_case(cell))))
      return std::nullopt;
    return number(table_->at(which), cell);
  }

  [[nodiscard]] double count_in(role which) const {
    const double count = number(table_->at(which), row_.cell(table_->at(which)));
    if (count != std::floor(count))
      refuse(table_->at(which), "a count must be a whole number, but is ", count);
    return count;
  }

  std::optional<life_status> status() {
    const std::size_t column = table_->at(role::status);
    if (column == absent) return std::nullopt;
    const std::string_view cell = row_.cell(column);
    if (const auto known = seen_.find(cell); known != seen_.end()) return known->second;
    const std::string word = folded_name(cell);
    const bool is_yes = vocabulary{"1 1.0 yes y true так"}.has(word);
    const bool is_answer = is_yes || vocabulary{"0 0.0 no n false ні"}.has(word);
    std::optional<life_status> meaning = is_answer ? yes_means(column) : status_meant_by(cell);
    if (is_answer && meaning && !is_yes) meaning = opposite(*meaning);
    if (given_.contains(word)) meaning = given_.at(word);
    if (!meaning) {
      refuse(column,
             cell.empty() ? "the status is empty" : "nothing says what " + quote(cell) + " means",
             "; give --status ", quote(message(cell, "=failed")), " or ",
             quote(message(cell, "=censored")));
    }
    return seen_[cell] = *meaning;
  }

  static life_status opposite(life_status status) {
    return status == life_status::failed ? life_status::censored : life_status::failed;
  }

  [[nodiscard]] std::optional<life_status> yes_means(std::size_t column) const {
    for (const auto& [word, meaning] : given_) {
      if (vocabulary{"1 yes y true"}.has(word)) return meaning;
      if (vocabulary{"0 no n false"}.has(word)) return opposite(meaning);
    }
    return status_of_yes(phrase(table_->name(column)));
  }

  void read_row() {
    if (table_->has(role::failures)) return read_pair();
    const std::optional<life_status> said = status();
    life_observation one = table_->has(role::to) ? interval(said) : age(said);
    if (table_->has(role::count)) one.count = count_in(role::count);
    if (const std::string fault = fault_of(one); !fault.empty()) refuse(absent, fault);
    lives.push_back(one);
  }

  [[nodiscard]] life_observation age(std::optional<life_status> said) const {
    const std::size_t column = table_->at(role::time);
    std::string_view cell = row_.cell(column);
    if (cell.ends_with('+') && said.value_or(life_status::censored) == life_status::censored) {
      cell = trim(cell.substr(0, cell.size() - 1));
      said = life_status::censored;
    }
    const double time = number(column, cell);
    if (said == life_status::interval) refuse(absent, "an interval needs columns for from and to");
    if (said == life_status::left_censored) return failed_between(0, time);
    return said == life_status::censored ? working_at(time) : failed_at(time);
  }

  [[nodiscard]] life_observation interval(std::optional<life_status> said) const {
    const std::optional<double> first = number_if_any(role::from);
    const std::optional<double> last = number_if_any(role::to);
    if (!first && !last) refuse(absent, "the row has neither end of its interval");
    if (said == life_status::censored) {
      if (first > 0 && last && *first != *last) {
        refuse(absent, "a survivor has one age, not ", *first, " and ", *last,
               "; units that came under observation late are not supported");
      }
      return working_at(last ? *last : *first);
    }
    if (said == life_status::left_censored) return failed_between(0, last ? *last : *first);
    if (said == life_status::failed && !(first && last)) return failed_at(last ? *last : *first);
    return failed_between(first.value_or(0), last.value_or(open_end));
  }

  void read_pair() {
    for (const role which : {role::failures, role::survivors}) {
      const std::optional<double> value = number_if_any(which);
      if (!value) continue;
      life_observation one = failed_at(*value);
      if (table_->has(role::time)) one = {age({}).from, age({}).from, count_in(which)};
      if (which == role::survivors) one.to = open_end;
      lives.push_back(one);
    }
  }

  void note_columns() {
    std::string taken;
    std::string unused;
    for (std::size_t k = 0; k < role_names.size(); ++k) {
      const std::size_t column = table_->at(static_cast<role>(k));
      if (column == absent || folded_name(table_->name(column)) == role_names.at(k)) continue;
      put(taken, taken.empty() ? "" : ", ", table_->label(column), " as the ", role_names.at(k));
    }
    for (std::size_t i = 0; i < table_->width(); ++i) {
      if (!table_->is_used(i) && table_->holds(i, [](auto) { return true; }))
        put(unused, unused.empty() ? "" : ", ", table_->label(i));
    }
    const auto note = [&](const auto&... parts) {
      notes.push_back(message(file_, ": ", parts...));
    };
    if (!taken.empty()) note("took ", taken, "; --column changes that");
    if (!unused.empty()) note("did not use ", unused);
    for (const auto& [cell, meaning] : seen_) {
      if (cell == "1" && given_.empty())
        note("took 1 as ", meaning == life_status::failed ? "failed" : "censored",
             "; --status changes that");
    }
    const auto is_exact = [](const life_observation& one) { return one.is_exact(); };
    if (!table_->has(role::status) && !table_->has(role::to) && !table_->has(role::failures) &&
        std::all_of(lives.begin(), lives.end(), is_exact))
      note("there is no status, so every time is taken as a failure");
  }

  const life_table* table_;
  std::string file_;
  csv_records row_;
  char mark_ = '.';
  std::map<std::string, life_status> given_;
  std::map<std::string_view, life_status> seen_;
};

}  // namespace ergatic::detail::lives
