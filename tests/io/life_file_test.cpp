#include <ergatic/io/life_file.hpp>
#include <support/check.hpp>
#include <support/texts.hpp>

namespace life_file_test {

using namespace ergatic;
using namespace ergatic::testing;

// NOLINTBEGIN(bugprone-suspicious-missing-comma): long tables take two lines
TEST_CASE("a table of lives is read as people write it") {
  const life_data expected{failed_at(1250.5), working_at(90)};
  for (const char* text : {
           "time,status\n1250.5,failed\n90,censored\n",
           "Fan test; 2026\n\nHours;Status\n1 250,5;F\n90;S\n",
           "# by hand\nstate\tcycles\nFailure\t1,250.5\nSuspension\t90\n",
           "time,status\nh,-\n1250.5,F\n90,S\n",
           "1250.5,F\n90,S\n",
           "F,1250.5\nS,90\n",
           "life\n1250,5\n90+\n",
           "1250.5\n90+\n",
           "ttf failed\n1250.5 1\n90 0\n",
           "Time to failure (h),Censored\n1250.5,no\n90,yes\n",
           "id,age,event\n7,1250.5,TRUE\n8,90,FALSE\n",
           "t,\"status (0 = failed, 1 = censored)\"\n1250.5,0\n90,1\n",
           "t,\"status (failed = 1, censored = 0)\"\n1250.5,1\n90,0\n",
           "Напрацювання, год;Стан\n1250,5;відмова\n90;без відмови\n",
           "Installed,Hours,Failure "
           "mode,Status\n2026-01-02,1250.5,wear,failed\n2026-03-04,90,,running\n",
           "failures,right censored\n1250.5,90\n",
           "left,right\n1250.5,1250.5\n90,Inf\n",
           "Last inspected,State F or S,State end time\n1250.5,F,1250.5\n0,S,90\n",
       }) {
    CAPTURE(text);
    CHECK(parse_lives(text).lives == expected);
  }
  CHECK(parse_lives("from,to,count\n,5,2\n5,10,3\n10,,40\n").lives ==
        life_data{failed_between(0, 5, 2), failed_between(5, 10, 3), working_at(10, 40)});
  CHECK(parse_lives("hours,status,qty\n5,left censored,2\n").lives ==
        life_data{failed_between(0, 5, 2)});
  CHECK(parse_lives("month,failed,suspended\n3,2,10\n").lives ==
        life_data{failed_at(3, 2), working_at(3, 10)});
}
// NOLINTEND(bugprone-suspicious-missing-comma)

TEST_CASE("what a table of lives leaves open is asked for or told") {
  const auto refused = [](const char* text, std::initializer_list<std::string_view> words) {
    CAPTURE(text);
    check_throws<file_error>([&] { parse_lives(text); }, words);
  };
  refused("time,status\n5,1\n9,0\n", {"lives:2", "--status '1=failed'"});
  refused("time,censor\n5,1\n9,0\n", {"--status"});
  refused("5,1\n9,0\n", {"header"});
  refused("time,status\n-5,F\n", {"'-5'"});
  refused("time,status\n5,F\n,S\n", {"lives:3", "empty"});
  refused("time,status\n5,5,F\n", {"3 cells"});
  refused("time;status\n1,234;F\n", {"--decimal"});
  refused("from,to\n9,5\n", {"ends before"});
  refused("start,stop,event\n2,5,0\n", {"late"});
  refused("hours,km,status\n5,90,F\n", {"'hours' and 'km'", "--column time="});
  refused("state,duration\nrunning,50\nfailed,2\n", {"operating log"});
  refused("unit,hours,status\nA,n/a,failed\nB,5,failed\n", {"lives:2", "'n/a'"});
  refused("T,E\n5,1\n9,0\n", {"'E'", "--column status=2"});
  refused("time;status\n1.130;F\n410;F\n", {"--decimal"});
  refused("", {"no row"});
  CHECK(parse_lives("time,status\n5,1\n9,0\n", {.has_failed = {{"0", true}}}).lives ==
        life_data{working_at(5), failed_at(9)});
  const life_file told = parse_lives("hours,km\n5,90\n", {.columns = {.time = "km"}});
  CHECK(told.lives == life_data{failed_at(90)});
  REQUIRE(told.notes.size() == 3);
  check_holds(told.notes[1], {"did not use 'hours'"});
  check_holds(told.notes[2], {"every time is taken as a failure"});
}

}  // namespace life_file_test
