#pragma once

/// @file
/// The rows below the header of an operating log, each with its state.

#include <algorithm>
#include <cstddef>
#include <deque>
#include <ergatic/io/detail/log/log_layout.hpp>
#include <ergatic/io/detail/log/log_notes.hpp>
#include <ergatic/io/detail/log/state_reader.hpp>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ergatic::detail::logs {

/// The cells of one period, as they are written.
struct log_row : log_fields<std::string_view> {
  std::size_t line;
  counted_state meaning;
};

/// The header of a log, with its columns surveyed. @throws file_error if there is none.
inline log_header header_of(std::string_view text, const std::string& file,
                            const column_choices& choices, bool has_serial_dates) {
  std::vector<std::string> wanted;
  for (const std::string_view choice :
       {choices.unit, choices.state, choices.start, choices.end, choices.duration, choices.cause}) {
    for (const std::string_view name : split(choice, '+')) {
      if (!name.empty()) wanted.push_back(folded_name(name));
    }
  }
  std::optional<log_header> header = header_finder(text, std::move(wanted)).find();
  if (!header) {
    fail_at({.file = file}, "found no header, and no row with a time; a log needs columns such as ",
            "'start' and 'end', or 'state' and 'duration'");
  }
  survey_columns(*header, has_serial_dates);
  return *std::move(header);
}

/// The rows of a log. They are views of its text.
class log_table {
 public:
  log_table(log_header header, const column_choices& choices, const state_choices& given,
            log_notes& notes)
      : header_(std::move(header)),
        records_(header_.records),
        notes_(notes),
        states_(given),
        at_(layout_finder(header_, choices, states_.given_words(), notes.place(records_.line()))
                .places()),
        key_(at_.state != absent   ? at_.state
             : at_.start != absent ? at_.start
                                   : at_.duration) {
    note_columns();
    const std::size_t header_line = records_.line();
    while (records_.next()) {
      if (records_.is_broken()) refuse("a quote opens here and is not closed at the end of a cell");
      if (records_.line() == header_line + 1 && read_unit_row()) continue;
      try {
        notes_.try_row([&] { read_record(); });
      } catch (const file_error&) {  // the column may be no state at all, as with Texas in `State`
        states_.require_known(item(at_.state, "state"), notes_);
        throw;
      }
    }
    states_.finish(at_.state == absent ? "" : item(at_.state, "state"), notes_);
    if (rows_.empty()) {
      notes_.throw_first_fault();
      fail_at(notes_.place(header_line), "there are no periods below the header");
    }
    if (!has_state(operating_state::maintenance) && given.empty()) note_planned_work();
    if (at_.unit != absent && at_.site == absent) note_shared_names();
  }

  [[nodiscard]] const std::deque<log_row>& rows() const { return rows_; }
  [[nodiscard]] const log_header& header() const { return header_; }
  [[nodiscard]] const column_places& at() const { return at_; }
  [[nodiscard]] char delimiter() const { return records_.delimiter(); }
  [[nodiscard]] bool has_end() const { return at_.end != absent || at_.end_clock != absent; }
  [[nodiscard]] bool has_state(operating_state state) const {
    return std::any_of(rows_.begin(), rows_.end(),
                       [&](const log_row& row) { return row.meaning == state; });
  }
  /// In hours, if a second line of the header gives the durations a unit.
  [[nodiscard]] std::optional<double> unit_below_header() const { return unit_below_header_; }
  /// Whether a column bears just the name of its role.
  [[nodiscard]] bool is_named(std::size_t column, std::string_view role) const {
    return column != absent && header_.columns[column].words.is(role);
  }
  /// What a message calls the cells of a column.
  [[nodiscard]] std::string item(std::size_t column, std::string_view role) const {
    const bool has_own_name = column != absent && header_.has_names && !is_named(column, role);
    return printable(has_own_name ? header_.columns[column].name : role);
  }
  [[nodiscard]] file_place place(std::size_t line, std::string item = {}) const {
    return notes_.place(line, std::move(item));
  }

 private:
  template <message_part... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    fail_at(place(records_.line()), parts...);
  }

  void note_columns() {
    std::string taken;
    const auto tell = [&](std::string_view role, std::size_t first, std::size_t second = absent) {
      if (second == absent && (first == absent || is_named(first, role))) return;
      put(taken, taken.empty() ? "" : ", ", first == absent ? "" : column_label(header_, first),
          first == absent || second == absent ? "" : " with ",
          second == absent ? "" : column_label(header_, second), " as the ", role);
    };
    at_.site == absent ? tell("unit", at_.unit) : tell("unit", at_.site, at_.unit);
    tell("state", at_.state);
    tell("start", at_.start, at_.start_clock);
    tell("end", at_.end, at_.end_clock);
    tell("duration", at_.duration, at_.duration_unit);
    tell("cause", at_.cause);
    if (!taken.empty()) notes_.add(0, message("took ", taken, "; --column changes that"));
    std::vector<std::string> unused;
    for (std::size_t i = 0; i < header_.columns.size(); ++i) {
      if (!at_.holds(i) && bears_on_times(header_.columns[i])) {
        unused.push_back(column_label(header_, i));
      }
    }
    if (unused.empty()) return;
    notes_.add(0, message("did not use ", listed(unused), ", which may bear on the times"));
  }

  /// Planned work must not count as a failure without a word.
  void note_planned_work() {
    for (std::size_t i = 0; i < header_.columns.size(); ++i) {
      const log_column& column = header_.columns[i];
      const std::string_view cell = planned_cell_in(column);
      const bool classifies = state_fit(column.words) != name_fit::none ||
                              cause_fit(column.words) != name_fit::none || answer_in(cell);
      if (cell.empty() || !classifies) continue;
      notes_.add(
          0, message("every outage counts as a failure, though ", column_label(header_, i),
                     " holds ", quote(cell),
                     at_.state != absent
                         ? ""
                         : message("; to tell them apart, give --column state=", i + 1, " --state ",
                                   quote(message(cell, "=maintenance")), " --state '*=repair'")));
      return;
    }
  }

  /// Each plant may have its own pump 1, and taking those for one unit would lose up time.
  void note_shared_names() {
    for (std::size_t i = 0; i < header_.columns.size(); ++i) {
      if (at_.holds(i) || !names_a_site(header_.columns[i].words)) continue;
      std::unordered_map<std::string_view, std::string_view> site_of;
      for (csv_records row = header_.records; row.next();) {
        const std::string_view name = row.cell(at_.unit);
        if (name.empty() || row.cell(i).empty()) continue;
        const std::string_view first = site_of.try_emplace(name, row.cell(i)).first->second;
        if (first == row.cell(i)) continue;
        notes_.add(row.line(),
                   message(quote(name), " is taken as one unit, though ", column_label(header_, i),
                           " has it in both ", quote(first), " and ", quote(row.cell(i)),
                           "; if those are two, give --column unit=", i + 1, '+', at_.unit + 1));
        return;
      }
    }
  }

  /// Whether the record is a second line of the header, with a unit of time below the duration.
  bool read_unit_row() {
    const phrase unit(records_.cell(at_.duration));
    if (unit.words().size() != 1 ||
        std::any_of(records_.cells().begin(), records_.cells().end(), is_value))
      return false;
    unit_below_header_ = hours_in(unit.words()[0]);
    if (!unit_below_header_) return false;
    notes_.add(records_.line(),
               message("took ", quote(unit.words()[0]), " as the unit of the durations"));
    return true;
  }

  /// The unit of this record, after its site if a column for that is given.
  std::string_view unit_name() {
    const std::string_view name = records_.cell(at_.unit);
    if (name.empty() || at_.site == absent) return name;
    return *full_names_.insert(message(records_.cell(at_.site), ' ', name)).first;
  }

  void read_record() {
    const std::string_view key = records_.cell(key_);
    const bool is_period =
        at_.state != absent ? states_.has_seen(key) : !key.empty() && is_digit(key[0]);
    if (!is_period && passes_over()) return;
    check_width();
    const counted_state meaning =
        at_.state == absent ? states_.without_column()
                            : states_.read(key, header_.columns[at_.state].words, records_.line());
    if (records_.spans_lines()) look_for_swallowed_row();
    const auto cell = [&](std::size_t column) { return records_.cell(column); };
    rows_.push_back({{unit_name(), cell(at_.state), cell(at_.start), cell(at_.start_clock),
                      cell(at_.end), cell(at_.end_clock), cell(at_.duration),
                      cell(at_.duration_unit), cell(at_.cause), cell(at_.site)},
                     records_.line(),
                     meaning});
  }

  /// Whether the record is plainly no period: an empty one, the header again, a remark, a total.
  [[nodiscard]] bool passes_over() const {
    constexpr vocabulary totals{"total totals subtotal sum всього усього разом підсумок"};
    const std::vector<std::string_view>& cells = records_.cells();
    const auto first = std::find_if_not(cells.begin(), cells.end(),
                                        [](std::string_view cell) { return cell.empty(); });
    if (first == cells.end() || repeats_header()) return true;
    const std::string_view key = records_.cell(key_);
    const bool is_alone =
        std::all_of(first + 1, cells.end(), std::mem_fn(&std::string_view::empty));
    if (first->starts_with('#') && (is_alone || key_ == 0)) return true;
    if ((key.empty() || key == *first) && phrase(*first).has(totals)) {
      notes_.add(records_.line(), message("the row ", quote(*first), " is left out"));
      return true;
    }
    if (key.empty() && key_ == at_.state && !states_.has_default()) {
      fail_at(place(records_.line(), item(key_, "state")), "the cell is empty, but the row holds ",
              quote(*first), "; give its state, or delete the row if it is no period");
    }
    return false;
  }

  [[nodiscard]] bool repeats_header() const {
    const std::vector<std::string_view>& cells = records_.cells();
    const auto repeats = [&](std::size_t column) {
      if (column == absent) return true;
      const std::string_view name = column < cells.size() ? column_name(cells, column) : "";
      return phrase(name).words() == header_.columns[column].words.words();
    };
    if (header_.columns[key_].words.words().empty() || !repeats(key_)) return false;
    const auto places = at_.all();
    if (!std::all_of(places.begin(), places.end(), repeats))
      refuse("this header differs from the first one");
    return true;
  }

  /// A cell too many shifts those after it, as a decimal comma between commas does.
  void check_width() const {
    const std::vector<std::string_view>& cells = records_.cells();
    const std::size_t width = header_.columns.size();
    if (cells.size() <= width) return;
    const std::string_view after = at_.duration == absent ? "" : records_.cell(at_.duration + 1);
    const bool is_split =
        delimiter() == ',' && !after.empty() && std::all_of(after.begin(), after.end(), is_digit);
    const auto extra = cells.begin() + static_cast<std::ptrdiff_t>(width);
    if (is_split || !std::all_of(extra, cells.end(), std::mem_fn(&std::string_view::empty))) {
      refuse("the row has ", cells.size(), " cells but the ",
             header_.has_names ? "header" : "first row", " has ", width,
             is_split ? "; a number with a comma in it needs quotes" : "");
    }
  }

  /// Two stray quotes make one cell of all the rows between them.
  void look_for_swallowed_row() const {
    for (const std::string_view cell : records_.cells()) {
      csv_records inner(cell, delimiter());
      inner.next();
      while (inner.next()) {
        const std::string_view key = inner.cell(key_);
        const bool is_period = key_ == at_.state ? state_meant_by(phrase(key)).has_value()
                                                 : kind_of(key) == header_.columns[key_].kind;
        if (inner.cells().size() < 2 || !is_period) continue;
        notes_.add(records_.line(),
                   "a cell in quotes holds lines that look like periods; they are left out");
        return;
      }
    }
  }

  log_header header_;
  csv_records records_;
  log_notes& notes_;
  state_reader states_;
  column_places at_;
  std::size_t key_;  // the column that tells a period from other records
  std::deque<log_row> rows_;
  std::set<std::string> full_names_;
  std::optional<double> unit_below_header_;
};

}  // namespace ergatic::detail::logs
