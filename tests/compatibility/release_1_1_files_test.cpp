// Every later release must pass this file, on the samples in release_1_1/, with neither changed.
// The values come from formulas.

#include "api_1.hpp"
#include "api_1_1_headers.hpp"

namespace ergatic::testing::release_1_1_files {

using api_1::near;

std::string path_of(const std::string& name) {
  return ERGATIC_SOURCE_DIR "/tests/compatibility/release_1_1/" + name;
}

double long_run(const model_file& file, measure which) {
  return make_model(file).evaluate(which).value;
}

TEST_CASE("release 1.1: lives, blocks and uncertainty") {
  const model_file file = read_model(path_of("lives.json"));
  CHECK_THAT(long_run(file, measure::steady_unavailability), near(0.1 * 0.2 * 0.5 * 0.01));
  CHECK(uncertain_parameters(file) == api_1::names{"p"});
  CHECK_THAT(uncertainty(file, measure::steady_unavailability, {}, {.samples = 200}).mean.value,
             WithinRel(2e-4, 0.05));
  CHECK_THAT(sweep(file, measure::steady_unavailability, {"p", {0.5}})[0].value, near(0.005));
}

TEST_CASE("release 1.1: several tests, periodic rates and transition rewards") {
  CHECK_THAT(pfd_avg(read_model(path_of("safety.json")).system()),
             near(1 + std::expm1(-0.1) / 0.1));
  const model_file periodic = read_model(path_of("periodic.json"));
  CHECK_THAT(long_run(periodic, measure::mttf), near(1 + 1 / std::expm1(1.0)));
  CHECK_THAT(make_model(periodic).evaluate(measure::accumulated_reward, std::vector{2.0})[0].value,
             near(-7 * std::expm1(-1.0)));
  CHECK_THAT(long_run(read_model(path_of("unit.tra")), measure::steady_reward), near(6));
}

TEST_CASE("release 1.1: the PRISM language") {
  const model_file file = read_model(path_of("unit.sm"));
  CHECK_THAT(long_run(file, measure::steady_unavailability), near(0.25));
  const property_summary found = check_properties(file, {.file = path_of("unit.props")});
  CHECK_THAT(std::get<double>(found.rows.at(0).value), near(6));
  CHECK_THAT(std::get<double>(found.rows.at(1).value), near(std::exp(-2.0)));
}

TEST_CASE("release 1.1: fault trees") {
  CHECK_THAT(long_run(read_model(path_of("tree.dft")), measure::mttf), near(1.25));
#ifdef ERGATIC_WITH_XML
  CHECK_THAT(unavailability(read_open_psa({path_of("tree.xml")}).system(), 1.0),
             near(0.1 - 0.9 * 0.2 * std::expm1(-2.0)));
#endif
}

TEST_CASE("release 1.1: outages and tables of lives") {
  const log_options window{.until = "2026-03-03", .from = "2026-03-01"};
  CHECK_THAT(totals_of(read_operating_log(path_of("outages.csv"), window).periods).up_time,
             near(46));
#ifdef ERGATIC_WITH_XLSX
  CHECK_THAT(totals_of(read_xlsx_log(path_of("outages.xlsx"), window).periods).up_time, near(46));
#endif
  CHECK(read_lives(path_of("lives.csv")).lives ==
        life_data{failed_at(10, 2), failed_at(30), working_at(50, 3)});
}

}  // namespace ergatic::testing::release_1_1_files
