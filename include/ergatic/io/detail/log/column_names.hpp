#pragma once

/// @file
/// What the name of a column says that it holds, in English and Ukrainian. Each rule gives a
/// `name_fit`, and of several columns the one that fits best is taken.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/text/words.hpp>
#include <ergatic/io/written_duration.hpp>
#include <optional>
#include <string>
#include <vector>

namespace ergatic::detail::logs {

enum class name_fit : std::uint8_t {
  none,
  weak,     ///< `Reported` for the start.
  likely,   ///< `Failure date`, or `Repair start`.
  clear,    ///< `Outage start time`.
  leading,  ///< For a duration only: `Duration (min)`.
  exact,    ///< `start`.
};

inline constexpr vocabulary clock_words{"time hour час часу"};
inline constexpr vocabulary date_words{"date day timestamp stamp ts dt when дата дати день мітка"};
/// These add nothing to what a name says.
inline constexpr vocabulary filler_words{
    "at of the in and event incident actual total utc gmt local iso hh mm ss dd yy yyyy гг і та у "
    "в події загальн* фактичн*"};
inline constexpr vocabulary outage_words{
    "outage down off stop stopped stoppage failure failed fault breakdown trip tripped shutdown "
    "interruption lost loss простій простою простоїв зупин* відмов* авар* полом* відключ* вимкн*"};
inline constexpr vocabulary repair_words{"repair ttr ремонт* відновлення"};
inline constexpr vocabulary start_words{
    "start started starts starting begin began begins beginning onset occurred почат* виникн*"};
inline constexpr vocabulary end_words{
    "end ended ends ending finish finished кінець кінця закінч* заверш*"};
inline constexpr vocabulary return_words{
    "restored restoration restore restart restarted resumed resume resolved resolution recovered "
    "recovery repaired fixed cleared return returned back відновл* усун* пуск* запуск* увімкн* "
    "включ*"};
inline constexpr vocabulary duration_words{"duration dur elapsed ttr тривал*"};
inline constexpr vocabulary plural_time_units{
    "h hr hrs hours min mins minutes s sec secs seconds ms days год годин години хв хвилин хвилини "
    "сек секунд днів діб"};
/// A time with one of these in its name is not that of the row's own period.
inline constexpr vocabulary other_time_words{
    "planned scheduled estimated est expected target due updated modified shift batch run uptime "
    "operating production last next previous avg average mean cumulative планов* очікуван* зміни "
    "напрацюван*"};
inline constexpr vocabulary state_column_words{"state status стан стану статус"};
inline constexpr vocabulary kind_words{
    "type kind category class classification event mode condition activity тип вид категорія подія "
    "режим"};
inline constexpr vocabulary cause_words{"cause reason причин*"};
inline constexpr vocabulary machine_words{
    "unit equipment equip machine asset device обладнання устаткування агрегат* верстат* машин* "
    "установк* пристрій пристрою обєкт*"};
inline constexpr vocabulary machine_kinds{
    "pump turbine generator compressor engine motor furnace boiler press robot crane conveyor "
    "mill kiln train vehicle truck elevator well server host node monitor tool workstation насос* "
    "турбін* "
    "генератор* компресор* двигун* котел котла блок блоку енергоблок* сервер*"};
inline constexpr vocabulary plant_words{"line system service station лінія лінії система вузол"};
inline constexpr vocabulary site_words{
    "plant site factory facility location area shop workshop department завод цех дільниця"};
inline constexpr vocabulary label_words{"id name no nr number num code tag назва номер код"};

inline name_fit start_fit(const phrase& name) {
  constexpr vocabulary from{"from since з від"};
  if (name.is("start")) return name_fit::exact;
  if (name.has(other_time_words) || name.has(end_words) || name.has(return_words)) {
    return name_fit::none;
  }
  if ((name.has(start_words) || name.has(from)) &&
      name.has_only({start_words, from, clock_words, date_words, filler_words, outage_words})) {
    return name_fit::clear;
  }
  if (name.has(start_words) || name.has(outage_words)) return name_fit::likely;
  return name.has({"reported detected opened open created raised виявл*"}) ? name_fit::weak
                                                                           : name_fit::none;
}

inline name_fit end_fit(const phrase& name) {
  constexpr vocabulary until{"to until till до по"};
  if (name.is("end")) return name_fit::exact;
  if (name.has(other_time_words) || name.has(start_words)) return name_fit::none;
  if ((name.has(end_words) || name.has(until)) &&
      name.has_only({end_words, until, clock_words, date_words, filler_words, outage_words})) {
    return name_fit::clear;
  }
  if (name.has(end_words) || name.has(return_words)) return name_fit::likely;
  const bool hints = name.has({"closed close completed completion up repair закрит*"}) ||
                     name.is("time on") || name.is("on");
  return hints ? name_fit::weak : name_fit::none;
}

/// For a name such as `Date` or `Timestamp`, which does not say what happened then.
inline bool names_only_a_time(const phrase& name) {
  return name.has_only(
      {clock_words, date_words, filler_words, {"on log logged recorded change changed запису"}});
}

/// The hours in the unit of time that a name states, as in `Duration (min)`.
inline std::optional<double> unit_stated_by(const phrase& name) {
  for (const std::string& word : name.words()) {
    if (word == "hh" || word == "гг") return 1;
    if (const std::optional<double> hours = hours_in(word)) return hours;
  }
  return name.has_pair({"mm"}, {"ss"}) ? hours_in("min") : std::nullopt;
}

inline name_fit duration_fit(const phrase& name) {
  constexpr vocabulary length{"length"};
  if (name.is("duration")) return name_fit::exact;
  if (name.has(other_time_words) || name.has(start_words) || name.has(end_words) ||
      name.has(label_words)) {
    return name_fit::none;
  }
  const bool has_unit = unit_stated_by(name).has_value();
  const bool is_plain = name.has_only({duration_words,
                                       length,
                                       plural_time_units,
                                       clock_words,
                                       filler_words,
                                       outage_words,
                                       repair_words,
                                       {"to m d day minute second"}});
  if (has_unit && name.words().front() == "duration" && (is_plain || name.words().size() == 2)) {
    return name_fit::leading;
  }
  const bool says_so = name.has(duration_words) || name.has_pair({"down repair"}, {"time"}) ||
                       name.has_pair({"to"}, {"repair"}) || name.has({"простій"}) ||
                       name.has_pair({"час"}, {"простою ремонту"});
  if (is_plain && (says_so || name.has(length))) {
    return name.has(repair_words) ? name_fit::likely : name_fit::clear;
  }
  if (is_plain && name.has(plural_time_units)) return name_fit::likely;
  // A last word that is not known might be a unit, as in `Duration (shifts)`.
  const bool is_safe = says_so && (has_unit || duration_words.has(name.words().back()));
  return is_safe ? name_fit::weak : name_fit::none;
}

inline name_fit unit_fit(const phrase& name) {
  if (name.is("unit")) return name_fit::exact;
  if (!name.has_only({machine_words, machine_kinds, plant_words, label_words})) {
    return name_fit::none;
  }
  if (name.has(machine_words)) return name_fit::clear;
  if (name.has(machine_kinds)) return name_fit::likely;
  return name.has(plant_words) || name.has({"tag"}) ? name_fit::weak : name_fit::none;
}

/// Whether a column may say where a unit stands, as `Plant` and `Line No` do.
inline bool names_a_site(const phrase& name) {
  return (name.has(site_words) || name.has(plant_words)) &&
         name.has_only({site_words, plant_words, label_words});
}

/// Only a fit that is at least `clear` stands without a look at the cells.
inline name_fit state_fit(const phrase& name) {
  if (name.is("state")) return name_fit::exact;
  if (name.has(state_column_words)) {
    const bool is_plain = name.has_only({state_column_words,
                                         machine_words,
                                         machine_kinds,
                                         plant_words,
                                         label_words,
                                         {"new operating operational"}});
    return is_plain ? name_fit::clear : name_fit::likely;
  }
  return name.has(kind_words) ? name_fit::likely : name_fit::none;
}

inline name_fit cause_fit(const phrase& name) {
  if (name.is("cause")) return name_fit::exact;
  if (name.has(cause_words)) return name.has(label_words) ? name_fit::likely : name_fit::clear;
  const bool is_kind = name.has({"category категорія"}) || name.is("fault") || name.is("why") ||
                       (name.has(kind_words) && name.has(outage_words));
  return is_kind ? name_fit::weak : name_fit::none;
}

/// For how many of the roles in a log there is a fitting name among these.
inline std::size_t roles_named_by(const std::vector<phrase>& names) {
  const auto stamp_fit = [](const phrase& name) {
    return !name.words().empty() && names_only_a_time(name) ? name_fit::weak : name_fit::none;
  };
  std::size_t roles = 0;
  for (const auto fit :
       {+stamp_fit, &start_fit, &end_fit, &duration_fit, &unit_fit, &state_fit, &cause_fit}) {
    const auto fits = [&](const phrase& name) { return fit(name) != name_fit::none; };
    if (std::any_of(names.begin(), names.end(), fits)) ++roles;
  }
  return roles;
}

}  // namespace ergatic::detail::logs
