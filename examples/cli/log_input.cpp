#include "log_input.hpp"

#include <array>
#include <filesystem>

#ifdef ERGATIC_WITH_XLSX
#include <ergatic/io/xlsx_log.hpp>
#endif

namespace ergatic::cli {
namespace {

/// The value of an option whose `names` are in the order of the enumeration; the first if none.
template <class Choice>
Choice log_choice(const arguments& given, std::string_view option,
                  const std::vector<std::string_view>& names) {
  if (!given.has(option)) return Choice{};
  return static_cast<Choice>(text::choose(option, given.text(option), names, "choices"));
}

log_columns log_columns_of(const arguments& given) {
  log_columns columns;
  const std::array roles = {&columns.unit, &columns.state,    &columns.start,
                            &columns.end,  &columns.duration, &columns.cause};
  for (const std::string& choice : given.texts("--column")) {
    const std::size_t mark = choice.find('=');
    if (mark == std::string::npos || mark + 1 == choice.size()) {
      refuse("--column needs ROLE=NAME or ROLE=NUMBER, but got ", text::quote(choice));
    }
    std::string& column =
        *roles.at(text::choose("role", choice.substr(0, mark),
                               {"unit", "state", "start", "end", "duration", "cause"}, "roles"));
    if (!column.empty()) refuse("--column gives the ", choice.substr(0, mark), " twice");
    column = choice.substr(mark + 1);
  }
  return columns;
}

decltype(log_options::states) log_states_of(const arguments& given) {
  using enum operating_state;
  const std::array<std::optional<operating_state>, 4> meanings = {up, repair, maintenance, {}};
  decltype(log_options::states) states;
  for (const std::string& choice : given.texts("--state")) {
    const std::size_t mark = choice.rfind('=');
    if (mark == std::string::npos)
      refuse("--state needs WORD=STATE, but got ", text::quote(choice));
    const std::optional<operating_state> meaning = meanings.at(text::choose(
        "state", choice.substr(mark + 1), {"up", "repair", "maintenance", "ignore"}, "states"));
    const std::string word = text::lower_case(choice.substr(0, mark));
    if (!states.emplace(word, meaning).second)
      refuse("--state gives ", text::quote(word), " twice");
  }
  return states;
}

log_options log_options_of(const arguments& given) {
  return {.dates = log_choice<date_order>(given, "--dates", {"auto", "day-first", "month-first"}),
          .decimal = log_choice<decimal_mark>(given, "--decimal", {"auto", "point", "comma"}),
          .encoding = log_choice<text_encoding>(given, "--encoding",
                                                {"auto", "utf-8", "windows-1251", "windows-1252"}),
          .until = given.text("--until"),
          .from = given.text("--from"),
          .gaps = log_choice<log_gaps>(given, "--gaps", {"auto", "up", "ignore"}),
          .columns = log_columns_of(given),
          .states = log_states_of(given),
          .duration_unit = given.text("--duration-unit"),
          .skip_faulty_rows = given.has("--skip-faulty")};
}

}  // namespace

std::vector<option> log_input_options() {
  return {
      {"LOG", "", "A .csv file, as any spreadsheet saves it, or .xlsx", option_use::required},
      {"--from", "TIME", "When observation began (default: the first start)"},
      {"--until", "TIME", "When it ended (default: the last end)"},
      {"--gaps", "WHAT", "up or ignore, for time in no row (default: up, if no row is up)"},
      {"--column", "ROLE=NAME",
       "The name or number of the column for unit, state, start, end, duration or cause; or none",
       option_use::repeated},
      {"--state", "WORD=STATE", "What a word means: up, repair, maintenance or ignore",
       option_use::repeated},
      {"--duration-unit", "UNIT", "s, min, h or d, for durations that are bare numbers"},
      {"--sheet", "NAME", "The sheet of a workbook (default: the first with a log)"},
      {"--skip-faulty", "", "Leave out the rows that cannot be read, with a note"},
      {"--dates", "ORDER", "day-first or month-first, if the log does not show it"},
      {"--decimal", "MARK", "point or comma, if the log does not show it"},
      {"--encoding", "NAME", "utf-8, windows-1251 or windows-1252, if it is misjudged"},
  };
}

operating_log read_log_input(const arguments& given) {
  const std::string file = given.text("LOG");
  const std::string ending = text::lower_case(std::filesystem::path(file).extension().string());
  if (ending != ".xlsx" && ending != ".xlsm") {
    if (given.has("--sheet")) refuse_file(file, "--sheet is only for .xlsx workbooks");
    return read_operating_log(file, log_options_of(given));
  }
#ifdef ERGATIC_WITH_XLSX
  return read_xlsx_log(file, log_options_of(given), given.text("--sheet"));
#else
  refuse_file(file, "this program was built without pugixml or libzip, so it cannot read .xlsx; ",
              "save the sheet as CSV");
#endif
}

}  // namespace ergatic::cli
