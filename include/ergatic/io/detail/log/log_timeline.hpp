#pragma once

/// @file
/// Lays the spans of an operating log out in time. Each unit goes through these passes:
///
/// 1. Open ends are closed, by the next change of state or by the end of the window.
/// 2. Up time that overlaps anything is refused.
/// 3. Time in several outages goes to one of them: to a repair before a maintenance, and else to
///    the one that began first. Repairs that overlap or touch are marked as one.
/// 4. What lies outside the window is cut off.
/// 5. Time in no span becomes up time, or is told of.

#include <algorithm>
#include <cstddef>
#include <ergatic/io/detail/log/log_spans.hpp>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace ergatic::detail::logs {

/// Seconds within which two times are the same: above their rounding, and below their last digit.
inline constexpr double instant = 1e-4;

/// The time of observation, as far as the user gives it, in seconds since 1970.
struct log_window {
  std::optional<double> from;
  std::optional<double> until;
  bool fills_gaps = false;  ///< Whether time in no span is up time.
};

class timeline {
 public:
  timeline(log_spans& log, const log_window& window, log_notes& notes)
      : log_(log), given_(window), notes_(notes) {
    sort();
    find_window();
    laid_out_.reserve(log.spans.size() * (window.fills_gaps ? 2 : 1));
    for (auto first = log.spans.begin(); first != log.spans.end();) {
      const auto last = std::find_if(first, log.spans.end(),
                                     [&](const log_span& s) { return s.unit != first->unit; });
      lay_out({first, last});
      first = last;
    }
    tell();
  }

  /// The start of the window.
  [[nodiscard]] double from() const { return from_; }
  /// The spans that count, unit by unit, in the order of time.
  [[nodiscard]] std::vector<log_span> take() && { return std::move(laid_out_); }

 private:
  using span_list = std::vector<log_span>;

  static bool is_earlier(const log_span& a, const log_span& b) {
    return std::tie(a.unit, a.start, a.end) < std::tie(b.unit, b.start, b.end);
  }

  void sort() {
    span_list& spans = log_.spans;
    // Of changes with one time stamp, the last is the upper one in a log that has the newest first.
    const auto is_later = [](const log_span& a, const log_span& b) { return a.start > b.start; };
    if (log_.lists_changes && is_later(spans.front(), spans.back()) &&
        std::is_sorted(spans.begin(), spans.end(), is_later)) {
      std::reverse(spans.begin(), spans.end());
    }
    std::stable_sort(spans.begin(), spans.end(), is_earlier);
    if (!log_.is_by_day) return;
    for (std::size_t i = 1; i < spans.size(); ++i) {  // the rows of a day follow one another
      const log_span& before = spans[i - 1];
      const double delay = before.end - spans[i].start;
      if (before.unit != spans[i].unit || delay <= 0 || before.end == open_end) continue;
      if (std::max(before.end, spans[i].end == open_end ? 0 : spans[i].end + delay) >=
          end_of_calendar) {
        fail_at(notes_.place(spans[i].line), "the period ends after the year 9999");
      }
      spans[i].start = before.end;
      spans[i].end += delay;
    }
  }

  void find_window() {
    double first = open_end;
    double last = -open_end;
    for (const log_span& s : log_.spans) {
      first = std::min(first, s.start);
      last = std::max(last, s.end == open_end ? s.start : s.end);
    }
    if (log_.is_by_day && given_.fills_gaps) {  // the last day counts whole
      for (const log_span& s : log_.spans) last = std::max(last, s.start + 1);
      last = std::ceil(last / seconds_in_day) * seconds_in_day;
    }
    from_ = given_.from.value_or(first);
    until_ = given_.until.value_or(last);
    if (from_ > until_ || (from_ == until_ && given_.from)) {
      fail_at(notes_.place(0), "the window from ", date_time_text(from_), " until ",
              date_time_text(until_), " is empty; the log runs from ", date_time_text(first),
              " until ", date_time_text(last));
    }
  }

  void lay_out(std::span<log_span> unit) {
    close_ends(unit);
    if (!log_.is_by_day) refuse_overlapping_up_time(unit);
    span_list spans = log_.is_by_day ? span_list(unit.begin(), unit.end()) : apportioned(unit);
    cut_to_window(spans);
    cover_window(spans, unit.front().unit);
  }

  void close_ends(std::span<log_span> unit) {
    const log_span* later = nullptr;  // the next span that shows that this one has ended
    for (std::size_t i = unit.size(); i-- > 0;) {
      log_span& s = unit[i];
      const bool is_open = s.end == open_end;
      if (is_open && later != nullptr && !log_.lists_changes) {
        notes_.leave_out(file_error(
            notes_.place(s.line),
            message("this period has no end or duration, but the one on line ", later->line,
                    " comes later; only a unit's last period may be open")));
        s.state = std::nullopt;
        s.end = s.start;
        continue;
      }
      s.unfinished = later == nullptr && (is_open || s.lacks_end);
      if (is_open) {
        s.end = later != nullptr ? later->start : std::max(until_, s.start);
        s.hours = (s.end - s.start) / 3600;
      }
      if (s.unfinished && !log_.lists_changes) {
        if (open_.count == 0 || s.line < open_.line) first_open_hours_ = s.hours;
        open_.add(s.line);
      }
      if (log_.lists_changes || !is_open || !s.is_outage()) later = &s;
    }
  }

  void refuse_overlapping_up_time(std::span<const log_span> unit) const {
    const log_span* up = nullptr;  // of those so far, the ones that end last
    const log_span* outage = nullptr;
    for (const log_span& s : unit) {
      if (!s.state) continue;
      for (const log_span* before : {up, s.is_outage() ? nullptr : outage}) {
        if (before == nullptr || s.start >= before->end - before->slack) continue;
        const auto [first, second] = std::minmax(before->line, s.line);
        const std::string& name = log_.units.names()[s.unit];
        fail_at(notes_.place(second), "this period overlaps the one on line ", first,
                name.empty() ? "" : " of unit " + quote(name), ": one starts at ",
                date_time_text(s.start), " and the other ends only at ",
                date_time_text(before->end),
                name.empty() ? "; if their units differ, name them in a column 'unit', or give "
                               "--column unit=NAME"
                             : "");
      }
      const log_span*& latest = s.is_outage() ? outage : up;
      if (latest == nullptr || s.end > latest->end) latest = &s;
    }
  }

  static log_span part_of(log_span s, double start, double end) {
    if (start == s.start && end == s.end) return s;
    s.unfinished = s.unfinished && end == s.end;
    s.start = start;
    s.end = end;
    s.hours = (end - start) / 3600;
    return s;
  }

  /// The spans in one state, each without the time that those before it cover.
  span_list without_overlaps(std::span<const log_span> unit, operating_state state) {
    span_list kept;
    const bool is_repair = state == operating_state::repair;
    for (const log_span& s : unit) {
      if (s.state != state) continue;
      if (kept.empty() || s.start > kept.back().end + instant) {
        kept.push_back(s);
        continue;
      }
      const double covered = kept.back().end;
      if (!log_.lists_changes && is_repair) joined_.add(s.line);
      if (!is_repair && s.start < covered) shared_.add(s.line);
      if (s.end <= covered && s.start < covered) {
        kept.back().unfinished = kept.back().unfinished || (s.unfinished && s.end == covered);
        continue;
      }
      kept.push_back(part_of(s, std::max(s.start, covered), s.end));
      kept.back().continues = is_repair;
    }
    return kept;
  }

  span_list apportioned(std::span<const log_span> unit) {
    const span_list repairs = without_overlaps(unit, operating_state::repair);
    span_list all = repairs;
    auto next = repairs.begin();
    for (const log_span& s : without_overlaps(unit, operating_state::maintenance)) {
      while (next != repairs.end() && next->end <= s.start) ++next;
      double start = s.start;
      for (auto repair = next; repair != repairs.end() && repair->start < s.end; ++repair) {
        if (repair->start > start) all.push_back(part_of(s, start, repair->start));
        start = repair->end;
        shared_.add(s.line);
      }
      if (start < s.end || start == s.start) all.push_back(part_of(s, start, s.end));
    }
    for (const log_span& s : unit) {
      if (!s.is_outage()) all.push_back(s);
    }
    std::stable_sort(all.begin(), all.end(), is_earlier);
    return all;
  }

  void cut_to_window(span_list& spans) {
    std::size_t kept = 0;
    for (const log_span s : spans) {
      const bool is_before = s.start < from_ && s.end <= from_;
      const bool is_after = s.end > until_ && s.start >= until_;
      if (s.start < from_ || s.end > until_) outside_.add(s.line);
      if (is_after && s.continues && kept > 0 && spans[kept - 1].state == s.state) {
        spans[kept - 1].unfinished = spans[kept - 1].unfinished || s.start == until_;
      }
      if (is_before || is_after) continue;
      spans[kept] = part_of(s, std::max(s.start, from_), std::min(s.end, until_));
      spans[kept++].unfinished = s.unfinished || s.end > until_;
    }
    spans.resize(kept);
  }

  void cover_window(const span_list& spans, std::size_t unit) {
    const bool is_watched = given_.fills_gaps || given_.from || spans.empty();
    double covered = is_watched ? from_ : spans.front().start;
    double slack = 0;
    const auto cover_to = [&](double time, std::size_t line) {
      if (time <= covered + instant) return;
      const double hours = (time - covered) / 3600;
      if (given_.fills_gaps) {
        laid_out_.push_back({.unit = unit,
                             .start = covered,
                             .end = time,
                             .hours = hours,
                             .state = operating_state::up});
      } else if (time > covered + slack && !log_.is_by_day) {
        if (gaps_.count++ == 0) gaps_.line = line;
        gap_hours_ += hours;
      }
    };
    bool goes_on = false;
    for (const log_span& s : spans) {
      if (!s.state && s.start == s.end) continue;
      cover_to(s.start, s.line);
      if (s.state) laid_out_.push_back(s);
      if (s.end < covered) continue;
      covered = s.end;
      slack = s.slack;
      goes_on = s.unfinished;
    }
    if (!goes_on && (given_.fills_gaps || given_.until)) cover_to(until_, 0);
  }

  void tell() {
    if (given_.fills_gaps) {
      const std::string_view source = given_.from && given_.until ? ""
                                      : given_.from ? ", the last end; --until sets another"
                                      : given_.until
                                          ? "; --from sets another start than the log's first"
                                          : ", the first start and the last end; if the units were "
                                            "watched for longer, give --from and --until";
      notes_.add(0, message("time in no row is up time, in the window from ", date_time_text(from_),
                            " until ", date_time_text(until_), source));
    }
    if (gaps_.count > 0) {
      notes_.add(gaps_.line, message(gaps_.line == 0 ? "the window outlasts the rows"
                                                     : "a gap comes before this period",
                                     "; the ", hours_text(gap_hours_),
                                     " of all gaps are not counted, unless you give --gaps up"));
    }
    notes_.add(open_, message("the period has no end; it counts as unfinished after ",
                              hours_text(first_open_hours_)));
    notes_.add(joined_,
               message("this outage overlaps or touches an earlier one, so they are one failure",
                       log_.units.names().size() > 1 || !log_.units.names()[0].empty()
                           ? ""
                           : "; if their units differ, give --column unit=NAME"));
    notes_.add(shared_,
               "this maintenance overlaps another outage; that time counts once, as repair "
               "if either is one");
    notes_.add(outside_, "what lies outside the window is left out of this period");
  }

  log_spans& log_;
  log_window given_;
  log_notes& notes_;
  double from_ = 0;
  double until_ = 0;
  span_list laid_out_;
  occurrences open_, joined_, shared_, outside_, gaps_;
  double first_open_hours_ = 0;
  double gap_hours_ = 0;
};

}  // namespace ergatic::detail::logs
