// Every later release must pass this file, on the samples in format_1/, with neither changed.
// The values come from exact rational arithmetic and power series, apart from the library.

#include <ergatic/io/read_model.hpp>
#include <ergatic/measures/availability.hpp>
#include <support/check.hpp>

namespace format_1_test {

using namespace ergatic;
using testing::WithinRel;

model_file sample(const std::string& name, const model_options& options = {}) {
  return read_model(ERGATIC_SOURCE_DIR "/tests/compatibility/format_1/" + name, options);
}

TEST_CASE("format 1: a state graph") {
  const model_file file = sample("graph.json");
  CHECK(file.title() == "Every key of a state graph");
  CHECK(file.unit()->seconds == 3600);
  const ctmc<double> chain = file.chain();
  CHECK_THAT(steady_unavailability(chain), WithinRel(1.2779536383979063e-06, 1e-12));
  CHECK_THAT(mttf(chain), WithinRel(6263750.0, 1e-12));
  CHECK_THAT(unavailability(chain, 10.0), WithinRel(7.198824560670646e-05, 1e-12));
  CHECK_THAT(steady_reward(chain), WithinRel(0.9991872214859789, 1e-12));
  CHECK_THAT(steady_reward(sample("graph.json", {.reward = "crew"}).chain()),
             WithinRel(0.0015987200016357806, 1e-12));
  CHECK_THAT(steady_availability(sample("graph.json", {.up = "whole"}).chain()),
             WithinRel(0.9984012799983643, 1e-12));
  CHECK_THAT(steady_unavailability(file.chain<double>({{"rate_of_one", 0.01}})),
             WithinRel(0.005945198222326868, 1e-12));
}

TEST_CASE("format 1: the files of PRISM and Storm") {
  for (const model_file& file : {sample("explicit.tra", {.up = "works"}),
                                 sample("explicit.drn", {.down = "out of order"})}) {
    INFO(file.name());
    const ctmc<double> chain = file.chain();
    CHECK_THAT(steady_unavailability(chain), WithinRel(1.2779536383979063e-06, 1e-12));
    CHECK_THAT(mttf(chain), WithinRel(6265000.0, 1e-12));
    CHECK_THAT(unavailability(chain, 10.0), WithinRel(4.5450148126694807e-07, 1e-12));
    CHECK_THAT(steady_reward(chain), WithinRel(0.9991872214859789, 1e-12));
  }
}

TEST_CASE("format 1: rates that vary with time") {
  const time_varying_ctmc<double> chain = sample("time_varying.json").time_varying_chain();
  CHECK_THAT(unavailability(chain, 20.0), WithinRel(0.10113119551987725, 1e-8));
  CHECK_THAT(reliability(chain, 20.0), WithinRel(0.6914254104503085, 1e-8));
}

TEST_CASE("format 1: components") {
  const component_system<double> system = sample("components.json").system();
  CHECK_THAT(steady_unavailability(system), WithinRel(0.0008626959945655606, 1e-12));
  CHECK_THAT(mttf(system), WithinRel(10674.02449449058, 1e-12));
  CHECK_THAT(unavailability(system, 10.0), WithinRel(0.0002650549188030209, 1e-12));
}

}  // namespace format_1_test
