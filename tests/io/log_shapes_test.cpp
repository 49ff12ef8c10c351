// Logs as plants keep them: their columns and words, their three shapes, overlaps and windows.

#include <array>
#include <ergatic/io/operating_log.hpp>
#include <random>
#include <string>
#include <support/texts.hpp>
#include <vector>

namespace ergatic::testing::log_shapes_test {

using enum operating_state;
using periods = std::vector<operating_period<double>>;

periods read(const std::string& bytes, const log_options& options = {}) {
  return parse_operating_log(bytes, options).periods;
}

std::string notes_on(const std::string& bytes, const log_options& options = {}) {
  std::string all;
  for (const std::string& note : parse_operating_log(bytes, options).notes) all += note + '\n';
  return all;
}

void refused(const std::string& bytes, std::initializer_list<std::string_view> words,
             const log_options& options = {}) {
  INFO(bytes);
  check_throws<file_error>([&] { read(bytes, options); }, words);
}

const log_options two_days{.until = "2026-03-15", .from = "2026-03-13"};

TEST_CASE("units of one name at two plants are told apart when asked, and noted otherwise") {
  const std::string log =
      "Plant,Machine,Start,Hours\nNorth,M1,2026-03-13 10:00,2\nSouth,M1,2026-03-14 10:00,3";
  check_holds(notes_on(log, two_days), {"'North' and 'South'", "--column unit=1+2"});
  log_options apart = two_days;
  apart.columns.unit = "Plant+Machine";
  double up_hours = 0;
  for (const auto& period : read(log, apart)) up_hours += period.state == up ? period.duration : 0;
  CHECK(up_hours == 2 * 48 - 5);
  CHECK(read(log, apart).front().unit == "North M1");
}

TEST_CASE("a column of other states than a unit's is refused for its words") {
  refused("State,Start,Hours\nTexas,2026-03-13 10:00,2\n,2026-03-14 10:00,3",
          {"'Texas'", "--column state=none"});
}

TEST_CASE("an outage is found under the usual names of columns") {
  const std::string stamps = "\nA,2026-03-13 22:00,2026-03-14 02:00";
  const std::string apart = "\nA,2026-03-13,22:00,2026-03-14,2:00 AM";
  for (const std::string& bytes : std::vector<std::string>{
           "Equipment,Start Time,End Time" + stamps,
           "machine_id,outage_start,outage_end" + stamps,
           "AssetName,StartedAt,ResolvedAt" + stamps,
           "DEVICE,STARTTIME,STOPTIME" + stamps,
           "Line,From,To" + stamps,
           "Pump No.,Stopped,Started" + stamps,
           "Turbine,Time down,Time up" + stamps,
           "Unit,Failure date,Return to service" + stamps,
           "Об'єкт,ПОЧАТОК ПРОСТОЮ,Кінець простою" + stamps,
           "Агрегат,Час зупинки,Час пуску" + stamps,
           "Downtime report, March\nFrom:,2026-03-01\n\nUnit,Begin,Finish" + stamps + "\nTotal,,",
           "unit,start date,start time,end date,end time" + apart,
           "unit,Start,Time,End,Time" + apart,
           "Верстат,Дата початку,Час початку,Дата закінчення,Час закінчення" + apart,
           "Machine,Date,Start,End\nA,13.03.2026,22:00,02:00",
           "Machine,Date,Time,Downtime (min)\nA,13.03.2026,22:00,240",
           "Machine,Timestamp,Downtime\nA,2026-03-13 22:00,4:00",
           "Machine,Shift start,Start,Duration,UoM\nA,2026-03-13 14:00,2026-03-13 22:00,240,min",
           "Machine,Start,Hours,Minutes\nA,2026-03-13 22:00,4,240",
           "Machine,Start,Duration (mm:ss)\nA,2026-03-13 22:00,240:00",
           "Machine,Created,Closed,Downtime h\nA,2026-03-13 22:00,2026-03-20 10:00,4",
           "Machine,Status,Start,End\nA,Resolved,1773439200,1773453600000",
           "Обладнання;Початок;Тривалість, хв\nA;13.03.2026 22:00;240",
       }) {
    INFO(bytes);
    CHECK(read(bytes, two_days) == periods{{up, 22, "A"}, {repair, 4, "A"}, {up, 22, "A"}});
  }
}

TEST_CASE("notes say what was taken for what, and what was not used") {
  check_holds(notes_on("Asset,Status,Began,Hours,Crew arrived\n"
                       "A,Breakdown,2026-03-13 22:00,4,2026-03-13 22:30"),
              {"'Asset' as the unit", "'Began' as the start", "'Hours' as the duration",
               "'Breakdown' as repair", "did not use 'Crew arrived'", "--from and --until"});
  check_holds(notes_on("start,duration,reason\n2026-03-13 22:00,4,Planned overhaul"),
              {"taken as hours", "every outage counts as a failure", "--column state=3"});
  check_holds(notes_on("unit,start,hours\npress,2026-03-13 22:00,4\npress.,2026-03-14 22:00,4"),
              {"the units are 'press' and 'press.'"});
  check_holds(notes_on("state,duration,unit\nup,4,d\nrepair,1,h"), {"--column duration=2+3"});
}

TEST_CASE("columns that are unclear are listed, and can be named") {
  const std::string row = "\n2026-03-13 22:00,2026-03-13 23:00,2026-03-14 02:00";
  const periods expected{{up, 22}, {repair, 4}, {up, 22}};
  log_options options = two_days;
  refused("Failure time,Repair start,Repair end" + row, {"'Failure time' and 'Repair start'"});
  refused("a,b,c" + row, {"log:1", "--column start=", "1 'a', 2 'b', 3 'c'"});
  options.columns = {.start = "A", .end = "3"};
  CHECK(read("a,b,c" + row, options) == expected);
  options.columns = {.start = "1+2", .duration = "3"};
  options.duration_unit = "min";
  CHECK(read("2026-03-13,22:00,240", options) == expected);
  refused("a,b,c" + row, {"no column 'z'", "3 'c'"}, {.columns = {.start = "z"}});
  refused("Outage start,Outage end\n46094.5,46094.6", {"log:2: Outage start", "serial number"});
  refused("From,To\n22:00,23:00", {"no column has their dates"});
  refused("Start,End,Downtime min\n2026-03-13 22:00,2026-03-13 23:00,20",
          {"log:2: Downtime min", "--column duration=none"});
}

TEST_CASE("states are told by their words, or asked for") {
  const auto state_of = [](const std::string& word) {
    return read("state,duration\n" + word + ",1").at(0).state;
  };
  for (const char* word : {"Running", "IN SERVICE", "in operation", "Робота", "працює"}) {
    CHECK(state_of(word) == up);
  }
  for (const char* word : {"Down", "Corrective maintenance", "not running", "Unplanned_Downtime",
                           "out of service", "Аварійний ремонт", "не працює"}) {
    CHECK(state_of(word) == repair);
  }
  for (const char* word : {"PM", "Planned downtime", "ТО", "Плановий ремонт"}) {
    CHECK(state_of(word) == maintenance);
  }
  for (const char* word : {"Idle", "Set up", "Slow down", "Fault cleared", "No fault", "1"}) {
    refused(std::string("state,duration\nup,1\n") + word + ",1", {"log:3", word, "--state"});
  }
  const std::string own = "Light,Hours\nGreen,9\nRed,1\nGrey,5\nBlue,2";
  refused(own, {"'Red', 'Grey' and 'Blue'"}, {.states = {{"green", up}}});
  CHECK(read(own, {.states = {{"GREEN", up}, {"grey", std::nullopt}, {"*", repair}}}) ==
        periods{{up, 9}, {repair, 1}, {repair, 2}});
  CHECK(read("is_planned,Hours\nTrue,2\nFalse,1") == periods{{maintenance, 2}, {repair, 1}});
  refused("Mode,Hours\nRunning,2\nSetup,1\nAlarm,1", {"'Setup' and 'Alarm'"});
  CHECK(read("Category,Hours\nOperational,2\nBreakdown,1") == periods{{repair, 2}, {repair, 1}});
  CHECK(read("What,Hours\nrunning,2\nfailed,1") == periods{{up, 2}, {repair, 1}});
}

TEST_CASE("durations may be spelled in several units") {
  for (const char* cell : {"1 day, 4 hrs, 30 mins", "1d4h30m", "1 days 04:30:00", "1 day, 4:30:00",
                           "P1DT4H30M", "28 год 30 хв", "28 hours and 1800 s"}) {
    INFO(cell);
    CHECK(read(std::string("state;duration\nup;") + cell).at(0).duration == 28.5);
  }
  for (const char* bad : {"30 min 1 h", "1 h 30", "1 h 04:00", "P1M"}) {
    refused(std::string("state;duration\nup;") + bad, {"log:2: duration", bad});
  }
  refused("state,duration,duration unit\nup,1,shifts", {"log:2", "'shifts' is no unit"});
  refused("state,duration,uom\nup,1,h\nup,2,", {"log:3", "no unit"});
}

TEST_CASE("one history gives the same periods in each shape") {
  const periods expected{{repair, 2, "", false, true}, {up, 10}, {repair, 3}};
  CHECK(read("state,start,end\nrepair,2026-03-13 00:00,2026-03-13 02:00\n"
             "up,2026-03-13 02:00,2026-03-13 12:00\nrepair,2026-03-13 12:00,2026-03-13 15:00") ==
        expected);
  CHECK(read("start,minutes\n2026-03-13 12:00,180\n2026-03-13 00:00,120") == expected);
  const std::string changes =
      "time,status\n2026-03-13 15:00,up\n2026-03-13 13:00,down\n2026-03-13 12:00,down\n"
      "2026-03-13 02:00,up\n2026-03-13 00:00,down";
  periods until_up = expected;
  until_up.push_back({up, 9, "", true});
  CHECK(read(changes, {.until = "2026-03-14"}) == until_up);
  CHECK(read(changes, {.until = "2026-03-13 13:00"}).back() ==
        operating_period<double>{repair, 1, "", true});
  refused("time,status\n2026-03-13 13:00,down", {"none is a change to up"});
}

TEST_CASE("an end far ahead or in words is open") {
  for (const char* end : {"9999-12-31 23:59:59", "31.12.9999", "ongoing", "NULL", ""}) {
    CHECK(read(std::string("start,end\n2026-03-14 20:00,") + end, two_days) ==
          periods{{up, 44}, {repair, 4, "", true}});
  }
}

TEST_CASE("rows with a date and a duration count each by itself, in whole days") {
  const std::string bytes = "Date,Minutes\n2026-03-13,60\n2026-03-13,120\n2026-03-14,0";
  CHECK(read(bytes) == periods{{repair, 1}, {repair, 2}, {up, 45}});
  CHECK(read("state,start,end,duration (min)\nup,2026-03-01,2026-03-02,1500\n"
             "repair,2026-03-02,2026-03-02,240") == periods{{up, 25}, {repair, 4}});
  CHECK(read("Reason,Minutes\njam,60\njam,120", two_days) ==
        periods{{repair, 1}, {repair, 2}, {up, 45}});
}

TEST_CASE("states with durations need no times, and are not changed by them") {
  const periods expected{{up, 1.3}, {repair, 2}};
  CHECK(read("state,start,duration\nup,2026-03-13 00:00,1.3\nrepair,2026-03-13 01:16,2") ==
        expected);
  CHECK(read("state,date,duration\nup,01/02/2026,1.3\nrepair,01/02/2026,2") == expected);
  const std::string stamped = "\nup,2026-03-13 01:00,1.3\nrepair,2026-03-13 01:05,2";
  CHECK(read("state,logged,duration" + stamped) == expected);
  check_holds(notes_on("state,logged,duration" + stamped), {"only the durations"});
  refused("state,start,duration" + stamped, {"log:3", "overlaps"});
  CHECK(read("state,logged,End time,duration\nup,2026-03-13 01:00,2026-03-13 01:00,1.3") ==
        periods{{up, 1.3}});
}

TEST_CASE("states with starts and ends are not changed by another column of durations") {
  CHECK(read("state,start,end,downtime\nup,2026-03-13,2026-03-14,0\nup,2026-03-14,,0", two_days) ==
        periods{{up, 24}, {up, 24, "", true}});
}

TEST_CASE("time in no row, or in a row that is ignored, counts as the options say") {
  const std::string bytes =
      "state,start,end\nup,2026-03-13 00:00,2026-03-13 05:00\n"
      "idle,2026-03-13 05:00,2026-03-13 07:00\nrepair,2026-03-13 08:00,2026-03-13 09:00";
  log_options options{.states = {{"idle", std::nullopt}}};
  CHECK(read(bytes, options) == periods{{up, 5}, {repair, 1}});
  check_holds(notes_on(bytes, options), {"log:4", "1 hours", "--gaps up"});
  options.gaps = log_gaps::up;
  CHECK(read(bytes, options) == periods{{up, 5}, {up, 1}, {repair, 1}});
  options.from = "2026-03-14";
  refused(bytes, {"window", "is empty"}, options);
}

TEST_CASE("a window and months are on the log's own clock") {
  const operating_log log =
      parse_operating_log("start,end\n2026-01-31T23:00+02:00,2026-02-01T03:00+02:00",
                          {.until = "2026-02-02", .from = "2026-01-31"});
  const std::vector<log_part> months = periods_by_month(log);
  REQUIRE(months.size() == 2);
  CHECK(months[0].name == "2026-01");
  CHECK(months[0].periods == periods{{up, 23}, {repair, 1, "", true}});
  CHECK(months[1].periods == periods{{repair, 3, "", false, true}, {up, 21}});
  check_throws<invalid_argument>(
      [] { periods_by_month(parse_operating_log("state,duration\nup,1")); }, {"no dates"});
}

TEST_CASE("faulty rows are left out only on request") {
  const std::string bytes =
      "unit,start,end\nA,2026-03-13 01:00,\nA,soon,\nA,2026-03-13 22:00,2026-03-14 02:00\n"
      ",2026-03-14 05:00,2026-03-14 06:00";
  refused(bytes, {"log:3: start", "--skip-faulty"});
  log_options options = two_days;
  options.skip_faulty_rows = true;
  CHECK(read(bytes, options) == periods{{up, 22, "A"}, {repair, 4, "A"}, {up, 22, "A"}});
  check_holds(notes_on(bytes, options), {"log:2", "log:3", "log:5", "left out"});
}

TEST_CASE("downtime goes to the cause that came first") {
  const operating_log log = parse_operating_log(
      "start,hours,cause\n2026-03-13 01:00,3,belt\n2026-03-13 02:00,6,Motor\n"
      "2026-03-13 12:00,0.5,motor\n2026-03-13 15:00,1,");
  REQUIRE(log.causes.size() == 3);
  CHECK(log.causes[0].cause == "Motor");
  CHECK(log.causes[0].outages == 2);
  CHECK(log.causes[0].repair_time == 4.5);
  CHECK(log.causes[1].repair_time == 3);
  CHECK(log.causes[2].cause.empty());
}

TEST_CASE("random outages agree with a count of their hours one by one") {
  std::mt19937 random(1);
  const auto below = [&](std::size_t limit) { return random() % limit; };
  const auto time = [](std::size_t hour) {
    return detail::message("2026-03-", 10 + hour / 24, ' ', hour % 24, ":00");
  };
  for (int trial = 0; trial < 60; ++trial) {
    std::array<operating_state, 60> hours{};
    std::string bytes = "state,start,end\n";
    for (int row = 0; row < 8; ++row) {
      const std::size_t start = below(50);
      const std::size_t end = start + 1 + below(9);
      const bool is_repair = below(3) > 0;
      bytes += (is_repair ? "repair," : "maintenance,") + time(start) + ',' + time(end) + '\n';
      for (std::size_t h = start; h < end; ++h) {
        if (hours.at(h) != repair) hours.at(h) = is_repair ? repair : maintenance;
      }
    }
    const std::size_t from = below(20);
    const std::size_t until = 30 + below(25);
    std::vector<operating_state> seen;
    std::size_t failures = 0;
    const periods found = read(bytes, {.until = time(until), .from = time(from)});
    for (const operating_period<double>& period : found) {
      seen.insert(seen.end(), static_cast<std::size_t>(period.duration), period.state);
      if (period.state == repair && !period.opens_window) ++failures;
    }
    std::size_t onsets = 0;
    for (std::size_t h = from + 1; h < until; ++h) {
      if (hours.at(h) == repair && hours.at(h - 1) != repair) ++onsets;
    }
    INFO(bytes << time(from) << ' ' << time(until));
    CHECK(seen == std::vector(hours.begin() + from, hours.begin() + until));
    CHECK(failures == onsets);
    if (found.back().state == repair) CHECK(found.back().unfinished == (hours.at(until) == repair));
  }
}

}  // namespace ergatic::testing::log_shapes_test
