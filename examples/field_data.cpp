// From an operating log to Kг(t): estimates with their intervals, a fitted model, and its curve.
// It reads the synthetic log examples/logs/pumps.csv, or the file that its argument names.

#include <cstdio>
#include <ergatic/estimate/field_data.hpp>
#include <ergatic/io/operating_log.hpp>
#include <ergatic/measures/availability.hpp>
#include <ergatic/measures/reliability.hpp>

namespace {

void show_estimate(const char* name, const ergatic::interval_estimate<double>& x) {
  std::printf("%-22s %10.6g   from %.6g to %.6g\n", name, x.value, x.lower, x.upper);
}

void study_log(const char* path) {
  const ergatic::operating_log log = ergatic::read_operating_log(path);
  for (const std::string& note : log.notes) std::puts(note.c_str());
  const ergatic::operating_totals<double> totals = ergatic::totals_of(log.periods);
  std::printf("%lld units, %lld failures in %g hours up; 90%% confidence intervals\n\n",
              static_cast<long long>(totals.units), static_cast<long long>(totals.failures),
              totals.up_time);

  const ergatic::field_estimates<double> found = ergatic::estimate_measures(totals);
  show_estimate("availability", found.availability);
  show_estimate("technical utilisation", found.technical_utilisation);
  show_estimate("failures per hour", found.failure_rate);
  if (found.repair_rate) show_estimate("repairs per hour", *found.repair_rate);

  const ergatic::ctmc<double> unit = ergatic::fit_availability_model(totals);
  const ergatic::ctmc<double> maintained = ergatic::fit_utilisation_model(totals);
  std::puts("\nThe fitted unit, starting up\n hours      Kг(t)     Kтв(t)       R(t)");
  for (const double t : {0.0, 1.0, 3.0, 10.0, 30.0, 100.0, 1000.0}) {
    std::printf("%6g %10.6f %10.6f %10.6f\n", t, ergatic::availability(unit, t),
                ergatic::availability(maintained, t), ergatic::reliability(unit, t));
  }
  std::printf(" limit %10.6f %10.6f\n", ergatic::steady_availability(unit),
              ergatic::steady_availability(maintained));
}

}  // namespace

int main(int count, char** arguments) {
  try {
    study_log(count > 1 ? arguments[1] : ERGATIC_SOURCE_DIR "/examples/logs/pumps.csv");
  } catch (const ergatic::error& fault) {
    std::fprintf(stderr, "%s\n", fault.what());
    return 2;
  }
}
