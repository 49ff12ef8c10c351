#pragma once

/// @file
/// The part of a report for a system with proof tests: PFDavg, PFH and their SIL bands.

#include <ergatic/io/detail/report/result_parts.hpp>
#include <ergatic/systems/safety.hpp>
#include <string>
#include <vector>

namespace ergatic::detail::html {

inline markup safety_part(report_context& context) {
  if (!context.system || !context.system->has_proof_tests()) return {};
  const safety_assessment<> found =
      assess_safety(*context.system, context.mission, context.options);
  std::vector<safety_rating<>> ratings{found.function};
  ratings.front().name = "Safety function";
  if (found.subsystems.size() > 1)
    ratings.insert(ratings.end(), found.subsystems.begin(), found.subsystems.end());
  const double hours = context.unit ? context.unit->seconds / time_unit_named("hour").seconds : 1;
  markup made = paragraph(
      message(context.mission ? "Averages over a mission of " + context.time_text(*context.mission)
                              : "Averages in the long run",
              ", beside those of the simplified formulas of IEC 61508-6, Annex B.",
              context.unit ? "" : " The model's times are taken to be hours."));
  for (const bool is_pfh : {false, true}) {
    std::vector<table_row> rows;
    markup notes;
    for (const safety_rating<>& rating : ratings) {
      const safety_measure<>& one = is_pfh ? rating.pfh : rating.pfd_avg;
      const double divisor = is_pfh ? hours : 1;
      const double value = one.exact.value / divisor;
      const int band = is_pfh ? sil_of_pfh(value) : sil_of_pfd(value);
      rows.push_back({rating.name, number(value, rough_digits), error_of(one.exact.report),
                      one.standard ? number(*one.standard / divisor, rough_digits) : markup(),
                      band == 0 ? "below SIL 1" : message("SIL ", band)});
      if (!one.note.empty()) notes += remark(message(rating.name, ": ", one.note));
    }
    made += table({is_pfh ? "High demand" : "Low demand", is_pfh ? "PFH per hour" : "PFDavg",
                   "Relative error", "Annex B", "Band"},
                  rows) +
            notes;
  }
  return made +
         paragraph(
             "A band is the probabilistic requirement only. To claim a SIL, the function must also "
             "meet the architectural constraints and have the systematic capability that IEC 61508 "
             "asks for.");
}

}  // namespace ergatic::detail::html
