#include "log_input.hpp"

#include <array>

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

/// Fills `columns`, which are those of the `roles`, from `--column`.
void choose_columns(const arguments& given, const std::vector<std::string_view>& roles,
                    const std::vector<std::string*>& columns) {
  for (const std::string& choice : given.texts("--column")) {
    const std::size_t mark = choice.find('=');
    if (mark == std::string::npos || mark + 1 == choice.size()) {
      refuse("--column needs ROLE=NAME or ROLE=NUMBER, but got ", text::quote(choice));
    }
    std::string& column = *columns.at(text::choose("role", choice.substr(0, mark), roles, "roles"));
    if (!column.empty()) refuse("--column gives the ", choice.substr(0, mark), " twice");
    column = choice.substr(mark + 1);
  }
}

log_columns log_columns_of(const arguments& given) {
  log_columns c;
  choose_columns(given, {"unit", "state", "start", "end", "duration", "cause"},
                 {&c.unit, &c.state, &c.start, &c.end, &c.duration, &c.cause});
  return c;
}

decimal_mark decimal_of(const arguments& given) {
  return log_choice<decimal_mark>(given, "--decimal", {"auto", "point", "comma"});
}

text_encoding encoding_of(const arguments& given) {
  return log_choice<text_encoding>(given, "--encoding",
                                   {"auto", "utf-8", "windows-1251", "windows-1252"});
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
          .decimal = decimal_of(given),
          .encoding = encoding_of(given),
          .until = given.text("--until"),
          .from = given.text("--from"),
          .gaps = log_choice<log_gaps>(given, "--gaps", {"auto", "up", "ignore"}),
          .columns = log_columns_of(given),
          .states = log_states_of(given),
          .duration_unit = given.text("--duration-unit"),
          .skip_faulty_rows = given.has("--skip-faulty")};
}

life_options life_options_of(const arguments& given) {
  life_options options{.decimal = decimal_of(given), .encoding = encoding_of(given)};
  life_columns& c = options.columns;
  choose_columns(given, {"time", "status", "count", "from", "to"},
                 {&c.time, &c.status, &c.count, &c.from, &c.to});
  for (const std::string& choice : given.texts("--status")) {
    const std::size_t mark = choice.rfind('=');
    if (mark == std::string::npos)
      refuse("--status needs WORD=failed or WORD=censored, but got ", text::quote(choice));
    options.has_failed[choice.substr(0, mark)] =
        text::choose("status", choice.substr(mark + 1), {"failed", "censored"}, "choices") == 0;
  }
  return options;
}

/// Refuses a workbook that this program cannot read, and `--sheet` for any other file.
bool is_workbook(const std::string& file, const arguments& given) {
  const std::string ending = ending_of(file);
  if (ending != ".xlsx" && ending != ".xlsm") {
    if (given.has("--sheet")) refuse_file(file, "--sheet is only for .xlsx workbooks");
    return false;
  }
#ifdef ERGATIC_WITH_XLSX
  return true;
#else
  refuse_file(file, "this program was built without pugixml or libzip, so it cannot read .xlsx; ",
              "save the sheet as CSV");
#endif
}

life_file read_life_input(const std::string& file, const arguments& given) {
  [[maybe_unused]] const bool is_xlsx = is_workbook(file, given);
#ifdef ERGATIC_WITH_XLSX
  if (is_xlsx) return read_xlsx_lives(file, life_options_of(given), given.text("--sheet"));
#endif
  return read_lives(file, life_options_of(given));
}

life_data lives_in_log(const operating_log& log, const arguments& given) {
  for (const std::string& note : log.notes) given.note(note);
  if (log_choice<int>(given, "--times", {"up", "repair"}) == 1) return repair_times(log.periods);
  const bool starts_new = !given.has("--used");
  const bool renews = given.has("--maintenance-renews");
  given.note(text::concat(
      "These are the up times of an operating log, in hours. A repair makes a unit as new, ",
      renews ? "and so does maintenance." : "and maintenance does not.",
      starts_new ? " Each unit is taken as new when its record begins; if not, add --used." : ""));
  return up_times(log.periods, {starts_new, renews});
}

}  // namespace

std::vector<option> log_input_options() {
  return {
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

operating_log read_log_input(const std::string& file, const arguments& given) {
  [[maybe_unused]] const bool is_xlsx = is_workbook(file, given);
#ifdef ERGATIC_WITH_XLSX
  if (is_xlsx) return read_xlsx_log(file, log_options_of(given), given.text("--sheet"));
#endif
  return read_operating_log(file, log_options_of(given));
}

life_data lives_in(const std::string& file, const arguments& given) {
  for (const char* name : {"--times", "--used", "--maintenance-renews", "--from", "--until",
                           "--gaps", "--state", "--duration-unit", "--skip-faulty", "--dates"}) {
    if (!given.has(name)) continue;
    if (given.has("--status")) refuse("--status is for a table of lives, and ", name, " for a log");
    return lives_in_log(read_log_input(file, given), given);
  }
  try {
    life_file table = read_life_input(file, given);
    for (const std::string& note : table.notes) given.note(note);
    return std::move(table.lives);
  } catch (const file_error& as_table) {
    // A file counts as a log only if it has dates, or both up and repair periods.
    operating_log log;
    try {
      log = read_log_input(file, given);
    } catch (const error&) {
      throw as_table;
    }
    if (log.starts.empty() && (up_times(log.periods).empty() || repair_times(log.periods).empty()))
      throw;
    return lives_in_log(log, given);
  }
}

law_kind law_named(std::string_view name) {
  return static_cast<law_kind>(text::choose(
      "distribution", name, {"exponential", "weibull", "lognormal", "gamma"}, "distributions"));
}

}  // namespace ergatic::cli
