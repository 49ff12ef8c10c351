// Any bytes are either refused with a file_error, or give periods that can be added up, whole and
// in parts. The size picks the options.

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <ergatic/estimate/field_data.hpp>
#include <ergatic/io/operating_log.hpp>
#include <string>
#include <utility>
#include <vector>

#ifdef ERGATIC_WITH_XLSX
#include <ergatic/io/xlsx_log.hpp>
#endif

namespace {

ergatic::log_options log_options_for(std::size_t size) {
  const auto pick = [&](std::size_t choices) {
    return std::exchange(size, size / choices) % choices;
  };
  ergatic::log_options options{.dates = static_cast<ergatic::date_order>(pick(3)),
                               .decimal = static_cast<ergatic::decimal_mark>(pick(3))};
  options.skip_faulty_rows = pick(2) == 1;
  if (pick(2) == 1) options.gaps = ergatic::log_gaps::up;
  if (pick(2) == 1) options.from = "2026-01-10";
  if (pick(2) == 1) options.until = "2026-03-14 01:00";
  if (pick(2) == 1) options.states = {{"*", std::nullopt}};
  return options;
}

ergatic::operating_log log_in(const std::string& bytes) {
#ifdef ERGATIC_WITH_XLSX
  if (bytes.starts_with("PK")) return ergatic::parse_xlsx_log(bytes, log_options_for(bytes.size()));
#endif
  return ergatic::parse_operating_log(bytes, log_options_for(bytes.size()));
}

void require_same_sums(const ergatic::operating_totals<double>& whole,
                       const std::vector<ergatic::log_part>& parts) {
  std::int64_t failures = 0;
  double up_time = 0;
  for (const ergatic::log_part& part : parts) {
    const ergatic::operating_totals<double> totals = ergatic::totals_of(part.periods);
    failures += totals.failures - totals.opening_failures;
    up_time += totals.up_time;
  }
  if (failures != whole.failures - whole.opening_failures) std::abort();
  if (std::abs(up_time - whole.up_time) > 1e-9 * whole.up_time) std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const ergatic::operating_log log = log_in(std::string(data, data + size));
    const ergatic::operating_totals<double> totals = ergatic::totals_of(log.periods);
    if (totals.units < 1) std::abort();
    require_same_sums(totals, ergatic::periods_by_unit(log));
    if (!log.starts.empty()) require_same_sums(totals, ergatic::periods_by_month(log));
  } catch (const ergatic::file_error& fault) {
    if (fault.cause().empty()) std::abort();
  }
  return 0;
}
