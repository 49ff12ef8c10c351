#pragma once

/// @file
/// What the reader of an operating log tells a person, and the rows that it leaves out.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ergatic/io/detail/text/escape.hpp>
#include <ergatic/io/detail/text/text.hpp>
#include <ergatic/io/file_error.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::logs {

/// "a, b and c", cut short if there are many.
inline std::string listed(const std::vector<std::string>& items) {
  constexpr std::size_t most = 20;
  std::string text;
  for (std::size_t i = 0; i < std::min(items.size(), most); ++i) {
    put(text, i == 0 ? "" : i + 1 == items.size() ? " and " : ", ", items[i]);
  }
  return items.size() > most ? message(text, " and ", items.size() - most, " more") : text;
}

inline std::string hours_text(double hours) { return rounded(hours, 6) + " hours"; }

/// How often something happens in a log, and on which line first. It gets one note for all.
struct occurrences {
  std::size_t count = 0;
  std::size_t line = 0;

  void add(std::size_t at) { line = count++ == 0 ? at : std::min(line, at); }
};

class log_notes {
 public:
  log_notes(std::string file, bool skips_faulty_rows)
      : file_(std::move(file)), skips_faulty_rows_(skips_faulty_rows) {}

  [[nodiscard]] file_place place(std::size_t line, std::string item = {}) const {
    return {.file = file_, .line = line, .item = std::move(item)};
  }

  /// A note on a line, or on the whole file if that is 0.
  void add(std::size_t line, std::string_view text) {
    notes_.push_back(message(file_, line == 0 ? "" : message(':', line), ": ", text));
  }

  void add(const occurrences& seen, std::string_view text) {
    if (seen.count == 0) return;
    add(seen.line,
        message(text, seen.count == 1 ? "" : message(" (", seen.count, " times in all)")));
  }

  /// Calls `read`, which throws if its row is at fault.
  template <std::invocable Read>
  void try_row(const Read& read) {
    try {
      read();
    } catch (const file_error& fault) {
      leave_out(fault);
    }
  }

  /// Leaves a faulty row out, or throws if that was not asked for.
  void leave_out(const file_error& fault) {
    if (!skips_faulty_rows_) {
      const bool has_remedy = fault.cause().find(" (--") != std::string::npos;
      fail_at(fault.place(), fault.cause(),
              has_remedy ? "" : " (--skip-faulty leaves such rows out)");
    }
    if (faults_.size() < most_told_faults) faults_.push_back(fault);
    ++faulty_rows_;
  }

  /// For a log in which no row is left.
  void throw_first_fault() const {
    if (!faults_.empty()) fail_at(faults_[0].place(), faults_[0].cause());
  }

  [[nodiscard]] std::vector<std::string> take() && {
    for (const file_error& fault : faults_) {
      notes_.push_back(message(fault.what(), "; the row is left out"));
    }
    if (faulty_rows_ > faults_.size()) add(0, message(faulty_rows_, " faulty rows are left out"));
    return std::move(notes_);
  }

 private:
  static constexpr std::size_t most_told_faults = 5;

  std::string file_;
  bool skips_faulty_rows_;
  std::vector<std::string> notes_;
  std::vector<file_error> faults_;
  std::size_t faulty_rows_ = 0;
};

}  // namespace ergatic::detail::logs
