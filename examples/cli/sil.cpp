#include <algorithm>
#include <ergatic/io/design_notes.hpp>
#include <ergatic/systems/safety.hpp>

#include "commands.hpp"
#include "model_input.hpp"
#include "output.hpp"
#include "sweep_input.hpp"

namespace ergatic::cli {
namespace {

constexpr const char* band_caveat =
    "A band is the probabilistic requirement only. To claim a SIL, the function must also meet "
    "the\n"
    "architectural constraints and have the systematic capability that IEC 61508 asks for.\n";

/// A measure as it is shown: PFH per hour, with its band.
struct shown_measure {
  std::string name;
  double value;
  cell standard;
  int band;
  const safety_measure<>* source;
};

std::vector<shown_measure> shown_measures(const safety_rating<>& rating, double hours_per_unit) {
  const auto standard = [](const safety_measure<>& one, double unit) {
    return one.standard ? cell(*one.standard / unit) : cell();
  };
  const double pfd = rating.pfd_avg.exact.value;
  const double per_hour = rating.pfh.exact.value / hours_per_unit;
  return {
      {"pfd_avg", pfd, standard(rating.pfd_avg, 1), sil_of_pfd(pfd), &rating.pfd_avg},
      {"pfh", per_hour, standard(rating.pfh, hours_per_unit), sil_of_pfh(per_hour), &rating.pfh}};
}

/// The function comes first, and has no name.
table safety_rows(const std::vector<safety_rating<>>& ratings, double hours_per_unit) {
  table rows{
      .columns = {{"measure"}, {"subsystem"}, {"value"}, {"sil"}, {"relative_error"}, {"note"}}};
  for (const safety_rating<>& rating : ratings) {
    const std::string prefix = rating.name.empty() ? "" : "subsystem_";
    const cell subsystem = rating.name.empty() ? cell() : cell(rating.name);
    for (const auto& [name, value, standard, band, source] :
         shown_measures(rating, hours_per_unit)) {
      rows.rows.push_back({prefix + name, subsystem, value, static_cast<double>(band),
                           source->exact.report.relative_error,
                           source->note.empty() ? cell() : cell(source->note)});
      if (source->standard)
        rows.rows.push_back({prefix + name + "_standard", subsystem, standard, {}, {}, {}});
    }
  }
  return rows;
}

void print_safety_report(const std::vector<safety_rating<>>& ratings, double hours_per_unit,
                         std::ostream& out) {
  constexpr int digits = 4;
  table lines{.columns = {{""},
                          {"PFDavg", digits},
                          {"Annex B", digits},
                          {"low demand"},
                          {"PFH per hour", digits},
                          {"Annex B", digits},
                          {"high demand"}}};
  std::vector<std::string> notes;
  for (const safety_rating<>& rating : ratings) {
    const std::string name = rating.name.empty() ? "Safety function" : rating.name;
    std::vector<cell> line{name};
    for (const shown_measure& one : shown_measures(rating, hours_per_unit)) {
      line.insert(line.end(), {one.value, one.standard,
                               one.band == 0 ? "below SIL 1" : text::concat("SIL ", one.band)});
      const std::string note = text::one_line(text::concat(name, ": ", one.source->note));
      if (!one.source->note.empty() && (notes.empty() || notes.back() != note))
        notes.push_back(note);
    }
    lines.rows.push_back(std::move(line));
  }
  print(lines, output_format::table, out);
  out << '\n';
  for (const std::string& note : notes) out << note << '\n';
  out << (notes.empty() ? "" : "\n") << band_caveat;
}

std::optional<double> mission_of(const arguments& given, const model_file& file,
                                 const component_system<>& system) {
  const std::optional<double> mission = given.number("--at");
  const std::vector<std::string> worn = never_restored(system);
  if (!mission && !worn.empty()) {
    refuse_file(file.name(), "some failures of '", text::one_line(worn.front()),
                "' are never found or never repaired, so PFDavg and PFH grow with age; give the "
                "mission time, as in --at 87600");
  }
  return mission;
}

void note_safety_assumptions(const system_design<>& design, bool has_unit, std::ostream& messages) {
  if (!has_unit) messages << "The file has no time_unit, so its times are taken to be hours.\n";
  for (const std::string& note : design_notes(design)) messages << note << '\n';
  const auto untested =
      std::find_if(design.components.begin(), design.components.end(),
                   [](const component<>& one) { return !one.proof_test && one.repair_rate > 0; });
  if (untested == design.components.end()) return;
  messages << "'" << text::one_line(untested->name)
           << "' has no proof_test, so its failures are repaired at once but all count in PFH. "
              "Give it one, with its diagnostic_coverage.\n";
}

void run_sil(const arguments& given, const console& to) {
  const output_format format = format_of(given);
  const model_file file = load_model(given);
  if (!file.has_components()) {
    refuse_file(file.name(),
                "sil needs components, to tell detected failures from undetected ones; the PFDavg "
                "of a state graph is its mean_unavailability");
  }
  const component_system<> system = file.time_varying_system();
  const std::optional<double> mission = mission_of(given, file, system);
  const std::optional<time_unit> stated = unit_of(given, file);
  const time_unit hour = time_unit_named("hour");
  const time_unit unit = stated.value_or(hour);
  const solver_options options = solver_options_of(given, file);
  const auto ratings_of = [&](const component_system<>& one) {
    solver_options watched = options;
    const progress_line line(to, watched);
    const safety_assessment<> found = assess_safety(one, mission_of(given, file, one), watched);
    std::vector<safety_rating<>> all{found.function};
    if (found.subsystems.size() > 1 || format != output_format::table)
      all.insert(all.end(), found.subsystems.begin(), found.subsystems.end());
    return all;
  };
  note_safety_assumptions(system.design(), stated.has_value(), to.messages);
  if (format != output_format::table || given.has("--sweep")) {
    const auto rows_of = [&](const model_file& one, const arguments&) {
      return safety_rows(ratings_of(one.time_varying_system()), unit.seconds / hour.seconds);
    };
    print(swept_table(given, file, rows_of), format, to.out);
    to.messages << band_caveat;
    return;
  }
  const std::vector<safety_rating<>> ratings = ratings_of(system);
  to.out << text::one_line(file.title().empty() ? file.name() : file.title()) << '\n'
         << (mission ? text::concat("Averages over a mission of ", text::number(*mission, 10), ' ',
                                    unit.symbol)
                     : "Averages in the long run")
         << "\n\n";
  print_safety_report(ratings, unit.seconds / hour.seconds, to.out);
}

}  // namespace

command sil_command() {
  return {
      .name = "sil",
      .summary = "PFDavg, PFH and SIL bands of a safety function, as in IEC 61508",
      .examples =
          R"(The model is a file of components. The entries of its outermost series are the subsystems.
A band is the probabilistic requirement only.

Examples:
  ergatic sil safety_function.json                        in the long run
  ergatic sil safety_function.json --at 175200            over a mission of 20 years
  ergatic sil safety_function.json --set interval=17520   with tests every second year)",
      .options = with_solver_options(with_model_options({
          {"--at", "MISSION", "The mission time; needed if a test does not find every failure"},
          sweep_option(),
          time_unit_option(),
          format_option(),
      })),
      .run = run_sil};
}

}  // namespace ergatic::cli
