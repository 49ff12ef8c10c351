// Any bytes are either refused with a file_error, or give periods that can be added up.

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <ergatic/estimate/field_data.hpp>
#include <ergatic/io/operating_log.hpp>
#include <string>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const ergatic::log_options options{.dates = static_cast<ergatic::date_order>(size % 3),
                                     .decimal = static_cast<ergatic::decimal_mark>(size / 3 % 3)};
  try {
    const ergatic::operating_log log =
        ergatic::parse_operating_log(std::string(data, data + size), options);
    if (ergatic::totals_of(log.periods).units < 1) std::abort();
  } catch (const ergatic::file_error& fault) {
    if (fault.cause().empty()) std::abort();
  }
  return 0;
}
