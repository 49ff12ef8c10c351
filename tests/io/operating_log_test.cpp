#include <ergatic/io/operating_log.hpp>
#include <string>
#include <support/scratch.hpp>
#include <support/texts.hpp>
#include <vector>

namespace ergatic::testing::operating_log_test {

using enum operating_state;
using periods = std::vector<operating_period<double>>;

const std::string clean =
    "unit,state,duration\nA,up,1200.5\nA,repair,4.25\nA,up,300\nB,maintenance,8\n";
const periods clean_periods{
    {up, 1200.5, "A"}, {repair, 4.25, "A"}, {up, 300, "A"}, {maintenance, 8, "B"}};

periods read(const std::string& bytes, const log_options& options = {}) {
  return parse_operating_log(bytes, options).periods;
}

void refused(const std::string& bytes, std::initializer_list<std::string_view> words,
             const log_options& options = {}) {
  INFO(bytes);
  check_throws<file_error>([&] { read(bytes, options); }, words);
}

double hours_between(const std::string& start, const std::string& end,
                     const log_options& options = {}) {
  return read("state;start;end\nup;" + start + ';' + end, options).at(0).duration;
}

TEST_CASE("a log reads the same however a spreadsheet saves it") {
  const std::string european = replaced(replaced(clean, ",", ";"), ".", ",");
  for (const std::string& bytes : {
           clean,
           "\xef\xbb\xbf" + replaced(clean, "\n", "\r\n"),
           "\xff\xfe" + utf16_bytes(std::u16string(clean.begin(), clean.end())),
           european,
           "sep=;\n" + replaced(european, "1200", "1\u00a0200"),
           replaced(european, "1200", "1.200"),
           replaced(european, ";", "\t"),
           replaced(clean, ",", "\t"),
           replaced(clean, ",", " | "),
           replaced(clean, ",", " ,\u00a0\u200b"),
           replaced(clean, "\n", ",,\n,,\n \n"),
           replaced(replaced(clean, "up", "UP"), "state", " State "),
           replaced(replaced(clean, "1200.5", "\"1,200.5\""), "4.25", "\"4,25\""),
           replaced(replaced(clean, "1200.5", "1.2005E+03"), "4.25", "4:15"),
           replaced(replaced(clean, "300", "12.5 days"), "4.25", "'4.25 h"),
           replaced(clean, "duration", "\"Duration\n(hours)\""),
           "Pump \"log; state, 2026\n,,\n" + clean + "# checked\nunit,state,duration\n",
           '"' + replaced(replaced(clean, ",", "\",\""), "\n", "\"\n\"") + '"',
           std::string("remark,duration,state,unit\n\"a, \"\"b\"\"\nc\",1200.5,up,A\n"
                       "2\" pipe,8e0,maintenance,B\n\"x\" y,4.25,repair,A\n,300.,up,a"),
       }) {
    INFO(bytes);
    CHECK(read(bytes) == clean_periods);
  }
}

TEST_CASE("units keep their names in any code page, and match in any letter case") {
  CHECK(read("unit;state;duration\n\xcd\xe0\xf1\xee\xf1 1;up;1\n\xed\xe0\xf1\xee\xf1  1;up;2") ==
        periods{{up, 1, "Насос 1"}, {up, 2, "Насос 1"}});
  CHECK(read("unit;state;duration\nK\xfchler;up;1") == periods{{up, 1, "Kühler"}});
  CHECK(read("unit,state,duration\n\"a \"\"b\"\"\",up,1\n#2,up,1") ==
        periods{{up, 1, "a \"b\""}, {up, 1, "#2"}});
}

TEST_CASE("the header can give the unit of the durations") {
  CHECK(read("state,Duration [min]\nup,90") == periods{{up, 1.5}});
  CHECK(read("state;duration_days\nup;0,5") == periods{{up, 12}});
  CHECK(read("state,duration,unit\nup,40,days\nrepair,3,hours") == periods{{up, 960}, {repair, 3}});
  CHECK(read("unit,state,duration\n,,min\nA,up,90") == periods{{up, 1.5, "A"}});
  refused("state,duration (shifts)\nup,2", {"log:1", "'duration (shifts)'", "--column"});
}

TEST_CASE("a number like 1,234 is read as its column shows, or refused") {
  const auto first = [](const std::string& rows, char delimiter, const log_options& options = {}) {
    return read(replaced("state|duration\n" + rows, "|", {&delimiter, 1}), options).at(0).duration;
  };
  CHECK(first("up|1.234\nrepair|4", ',') == 1.234);
  CHECK(first("up|1,234\nrepair|4", ';') == 1.234);
  CHECK(first("up|1.234\nrepair|4,5", ';') == 1234);
  CHECK(first("up|1,234\nrepair|4.5", '\t') == 1234);
  CHECK(first("up|1.234\nrepair|4.000", '\t') == 1.234);
  CHECK(first("up|1.234\nrepair|4", ';', {.decimal = decimal_mark::comma}) == 1234);
  refused("state;duration\nrepair;4\nup;1.234", {"log:3", "1.234 or 1234", "--decimal"});
  refused("state,duration\nup,\"1,234\"\nrepair,4", {"log:2", "1234 or 1.234"});
}

TEST_CASE("dates and times are read in their usual spellings") {
  for (const char* start :
       {"2026-03-31 08:00", "31.03.2026 8:00", "2026-03-31T08:00:00.000", "2026/3/31 8:00",
        "31/03/2026 08:00:00", "3/31/26 8:00\u202fAM", "31-03-2026 08.00", "31. 3. 2026, 8:00",
        "31-Mar-26 8:00", "Tuesday, March 31st, 2026 at 8 am", "20260331T0800"}) {
    INFO(start);
    CHECK(hours_between(start, "2026-04-01 12:30 PM") == 28.5);
  }
  CHECK(hours_between("2024-02-28", "2024-02-29 24:00") == 48);
  CHECK(hours_between("2026-01-01 12:00 AM", "2026-01-01 1:00 PM") == 13);
  CHECK(hours_between("2026-03-29T02:00+02:00", "2026-03-29T04:00+0300") == 1);
  CHECK(hours_between("2026-03-29T02:00Z", "2026-03-29 02:00 UTC-1") == 1);
  for (const char* bad : {"46112.33", "2026-03-31 8", "2026-03-31 08:0", "2026-03-31 25:00",
                          "26-03-31", "31.03", "2026-03-31 13:00 PM"}) {
    refused(std::string("state;start;end\nup;2020-01-01;") + bad, {"log:2: end", bad});
  }
  refused("state;start;end\nup;2020-01-01;8:00", {"the start has none"});
  refused("state;start;end\nup;2026-02-29;2026-03-01", {"no day '2026-02-29'"});
  refused("state;start;end\nup;2026-02-01 8:00Z;2026-03-01 8:00", {"log:2", "time zone"});
}

TEST_CASE("day and month are told apart by the whole log, or not at all") {
  CHECK(hours_between("01.02.2026", "01.03.2026") == 28 * 24);
  CHECK(hours_between("01/02/2026", "13/02/2026") == 12 * 24);
  CHECK(hours_between("01/02/2026", "01/13/2026") == 11 * 24);
  CHECK(hours_between("01/02/2026", "01/03/2026", {.dates = date_order::month_first}) == 24);
  refused("state;start;end\nup;01/01/2026;01/01/2026\nup;01/02/2026;01/03/2026",
          {"log:3", "day and month", "'01/02/2026'", "--dates"});
  refused("state;start;end\nup;13/01/2026;14/01/2026\nup;01/14/2026;01/15/2026",
          {"log:3", "month first", "line 2"});
}

const std::string timed =
    "unit,state,start,end\n"
    "A,repair,2026-01-02 00:00,2026-01-02 06:00\n"
    "B,up,2026-01-01 00:00,2026-01-03 00:00\n"
    "A,up,2026-01-01 00:00,2026-01-02 00:00\n";

TEST_CASE("periods are sorted within each unit, and may not overlap there") {
  CHECK(read(timed) == periods{{up, 24, "A"}, {repair, 6, "A"}, {up, 48, "B"}});
  CHECK(parse_operating_log(timed).notes.empty());
  refused(timed + "a,up,2026-01-02 05:59,2026-01-03", {"log:5", "overlaps", "line 2", "'A'"});
  refused(timed + "B,repair,2026-01-02,2026-01-02 01:00", {"log:5", "overlaps", "line 3"});
  refused(timed + "C,up,2026-01-02,2026-01-01", {"log:5", "before it starts"});
  check_holds(parse_operating_log(timed + "A,up,2026-01-02 08:00,2026-01-03").notes.at(0),
              {"log:5", "2 hours"});
}

TEST_CASE("a last period without an end is unfinished") {
  const std::string open = timed + "A,maintenance,2026-01-02 06:00,\n";
  CHECK(read(open).at(2) == operating_period<double>{maintenance, 18, "A", true});
  CHECK(read(open, {.until = "2026-01-04"}).at(2).duration == 42);
  check_holds(parse_operating_log(open).notes.at(0), {"log:5", "unfinished after 18 hours"});
  CHECK(read(open, {.until = "2026-01-02 03:00"}) ==
        periods{{up, 24, "A"}, {repair, 3, "A", true}, {up, 27, "B", true}});
  refused(timed + "A,up,2025-12-31,", {"log:5", "last period"});
}

TEST_CASE("a duration beside start and end must agree with them") {
  const std::string row = "state,start,end,duration\nup,2026-01-01 00:00,2026-01-01 01:20,";
  CHECK(read(row + "1.3").at(0).duration == 4.0 / 3);
  refused(row + "70", {"log:2: duration", "'70'", "1.33"});
  check_holds(parse_operating_log(row + "80").notes.at(0), {"in minutes"});
  CHECK(read("state,start,end,duration\nup,,,2") == periods{{up, 2}});
}

TEST_CASE("rows that are left out with some doubt get a note") {
  const operating_log log = parse_operating_log(clean + "Total,,1512.75\n");
  CHECK(log.periods == clean_periods);
  check_holds(log.notes.at(0), {"log:6", "'Total'"});
  check_holds(parse_operating_log("state,duration,remark\nup,1,\"a\nup,2,3\"\n").notes.at(0),
              {"log:2", "look like periods"});
}

TEST_CASE("a faulty log is refused with its line and the cause") {
  refused("", {"log:", "no header"});
  refused("title\nstate,end\nup,1", {"log:2", "start or the duration", "1 'state', 2 'end'"});
  refused("state,duration\n\n", {"log:1", "no periods"});
  refused("state,duration,State\nup,1,up", {"two columns", "'state'"});
  refused(clean + "A,repiar,1", {"log:6: state", "did you mean 'repair'"});
  refused(clean + "A,,1", {"log:6: state", "empty"});
  refused("unit,state,duration\n,,net\nA,up,1", {"log:2", "'net'", "delete the row"});
  refused("state;start;end\nup;46027,33;46028", {"log:2: start", "serial number"});
  refused("state;start;end\nup;2026-01-01;2026-01-03\nup;2026-01-02;2026-01-04",
          {"log:3", "overlaps", "column 'unit'"});
  refused(clean + "A,up", {"log:6: duration", "empty"});
  refused(clean + "A,up,-1", {"log:6", "negative"});
  refused(clean + "A,up,4,25", {"log:6", "4 cells", "needs quotes"});
  refused("state,duration,remark\nup,4,25,", {"log:2", "needs quotes"});
  refused(clean + "A,up,\"1\nA,up,2\n", {"log:6", "quote"});
  refused(clean + "duration,state,unit\n1,up,2", {"log:6", "differs"});
  refused("state,duration,remark\nup,1,\"a\nb\"\nup,x", {"log:4"});
  for (const char* bad : {"nan", "inf", "1e999", "#N/A", "1.2.3", "12 5", "1:75", "5%", "0x10"}) {
    refused(clean + "A,up," + bad, {"log:6: duration", bad});
  }
}

TEST_CASE("a long log is read from its file") {
  std::string text = "unit,state,duration\n";
  for (int i = 0; i < 20'000; ++i) text += detail::message("unit ", i % 1000, ",up,", i, '\n');
  scratch_folder folder;
  const periods all = read_operating_log(folder.write("long.csv", text)).periods;
  REQUIRE(all.size() == 20'000);
  CHECK(all[21] == operating_period<double>{up, 1001, "unit 1"});
  check_throws<file_error>([&] { read_operating_log(folder.path("none.csv")); }, {"none.csv"});
}

}  // namespace ergatic::testing::operating_log_test
