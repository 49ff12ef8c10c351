#pragma once

/// @file
/// What the words of a log say of a unit's state, in English and Ukrainian.

#include <array>
#include <ergatic/estimate/operating_period.hpp>
#include <ergatic/io/detail/text/words.hpp>
#include <optional>
#include <string_view>

namespace ergatic::detail::logs {

inline constexpr auto state_names =
    std::to_array<std::string_view>({"up", "repair", "maintenance"});

/// These mean a failure whatever stands beside them, as in "corrective maintenance".
inline constexpr vocabulary failure_words{
    "unplanned unscheduled forced emergency corrective reactive cm breakdown breakdowns broken "
    "fail failed failure failures fault faults faulted faulty trip tripped error відмов* авар* "
    "полом* несправн* позаплан* непланов* незапланов* непрацездат* збій збою"};
inline constexpr vocabulary planned_words{
    "maintenance maint pm planned scheduled preventive preventative inspection overhaul servicing "
    "calibration то ппр планов* запланов* обслугов* техобслугов* профілакт* огляд* техогляд* "
    "регламент* капітальн* капремонт*"};
/// These mean a repair only by themselves: "slow down" does not.
inline constexpr vocabulary down_words{
    "down repair repairs repairing outage offline unavailable inoperative stop stopped stoppage "
    "ремонт* простій простою зупин* відновлення недоступн*"};
/// Likewise: "set up" is not up.
inline constexpr vocabulary up_words{
    "up uptime run running operating operation operational working online on available ok normal "
    "producing production active restored recovered робота роботи роботі робочий працює "
    "працездат* справн* експлуатац* норма відновлено доступн*"};

/// The state that a cell names; nothing if that is not clear, as for "idle" or "fault cleared".
inline std::optional<operating_state> state_meant_by(const phrase& cell) {
  constexpr vocabulary filler{"in under is time state machine unit equipment в у на стан"};
  constexpr vocabulary negations{"not non не"};
  constexpr vocabulary reversals{
      "no without end ended finished complete completed done cleared reset fixed resolved waiting "
      "awaiting без кінець закінч* заверш* усун* очікув*"};
  using enum operating_state;
  if (cell.is("in service")) return up;
  if (cell.is("out of service") || cell.is("out of order")) return repair;
  if (cell.has(reversals)) return std::nullopt;
  if (cell.has(up_words)) {
    if (!cell.has_only({up_words, filler, negations})) return std::nullopt;
    return cell.has(negations) ? repair : up;
  }
  if (cell.has(negations)) return std::nullopt;
  if (cell.has(failure_words)) return repair;
  if (cell.has(planned_words)) return maintenance;
  if (cell.has(down_words) && cell.has_only({down_words, filler})) return repair;
  return std::nullopt;
}

/// Yes or no; nothing for any other cell.
inline std::optional<bool> answer_in(std::string_view cell) {
  const std::string word = folded_name(cell);
  if (vocabulary{"true yes y 1 так"}.has(word)) return true;
  if (vocabulary{"false no n 0 ні"}.has(word)) return false;
  return std::nullopt;
}

/// The state that a cell means under a header such as `is_planned` or `Running?`, or under any
/// other.
inline std::optional<operating_state> state_meant_by(std::string_view cell, const phrase& header) {
  constexpr vocabulary planned{"planned scheduled планов* запланов*"};
  constexpr vocabulary unplanned{"unplanned unscheduled позаплан* непланов*"};
  constexpr vocabulary filler{"is was flag"};
  using enum operating_state;
  const std::optional<bool> yes = answer_in(cell);
  if (!yes) return state_meant_by(phrase(cell));
  const auto asks = [&](const vocabulary& words) {
    return header.has(words) && header.has_only({words, filler});
  };
  if (asks(planned)) return *yes ? maintenance : repair;
  if (asks(unplanned)) return *yes ? repair : maintenance;
  if (asks({"up running online available працює"})) return *yes ? up : repair;
  if (asks({"down offline"})) return *yes ? repair : up;
  return std::nullopt;
}

}  // namespace ergatic::detail::logs
