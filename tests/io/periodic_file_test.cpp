#include <cmath>
#include <ergatic/io/any_model.hpp>
#include <ergatic/io/read_model.hpp>
#include <numbers>
#include <string>
#include <support/check.hpp>
#include <support/texts.hpp>

namespace ergatic::testing::periodic_file_test {

/// Two units with one crew.
model_file duplex(const std::string& failure, const std::string& repair = "0.125",
                  const std::string& keys = "") {
  return parse_model(R"({"format": 1, )" + keys + R"("repair": {"crews": 1},
    "structure": {"parallel": ["a"]}, "components": [{"name": "a", "count": 2, "failure_rate": ")" +
                     failure + R"(", "repair_rate": ")" + repair + "\"}]}");
}

TEST_CASE("mod gives the rest from 0 up, whatever the sign") {
  CHECK(expression("mod(50, 24)").evaluate() == 2);
  CHECK(expression("mod(-6, 24)").evaluate() == 18);
  CHECK(std::isnan(expression("mod(1, 0)").evaluate()));
  check_throws<invalid_argument>([] { return expression("mod(1, 2, 3)"); }, {"')'"});
}

TEST_CASE("a file's period is read off its expressions") {
  CHECK(duplex("2 + sin(2*pi*t/8760)").period() == 8760);
  CHECK(duplex("exp(cos(pi*(7 - t)/12))^2", "mod(t, 168) < 120").period() == 168);
  CHECK(duplex("2 + sin(2*pi*t/8760)", "mod(t/24, 7) < 5").period() == 61320);
  CHECK(duplex("mod(mod(t, 168), 24)").period() == 168);
  CHECK_THAT(*duplex("abs(sin(t))").period(), WithinRel(2 * std::numbers::pi, 1e-15));
  for (const char* rate : {"1", "t", "t*(2 + sin(t))", "2 + sin(t^2)", "if(t < 1e9, 2 + sin(t), 1)",
                           "3 + sin(t) + sin(sqrt(2)*t)", "mod(7, t)"}) {
    CHECK(!duplex(rate).period());
  }
  CHECK(!make_model(duplex("2 + sin(t)", "mod(t, 24)")).has(measure::steady_availability));
}

TEST_CASE("a periodic rate of a file has the values of its expression in every cycle") {
  for (const std::string text :
       {"mod(t - 6, 24) < 16", "3 - mod(5 - 2*t, 7) >= -1", "1 - 2*sin(3 - t) > 0.5",
        "if(-cos(2*t + 1)/2 <= 0.2, 3, 1)", "(mod(t, 168) < 120)*(mod(t, 24) > 8)", "sin(t) > -1",
        "max(0, sin(t))", "abs(mod(t, 10) - 4)", "(sin(t) > 0)*t", "(mod(t, 3) < 1) + (t > 50)"}) {
    const time_varying_ctmc<> chain = duplex(text).time_varying_chain();
    for (double time = 0.0123; time < 2000; time *= 1.07) {
      INFO(text << " at " << time);
      CHECK_THAT(chain.frozen_at(time).rate(0, 1),
                 WithinAbs(2 * expression(text).evaluate<double>({{"t", time}}), 1e-9));
    }
  }
}

TEST_CASE("a periodic pulse is found however short it is") {
  const any_model<> model = make_model(duplex("(mod(t - 5, 8760) < 1/1024)*1024", "0"));
  const double down = -std::expm1(-2.0);
  CHECK_THAT(model.evaluate(measure::unreliability, {10'000}).at(0).value,
             WithinRel(down * down, 1e-12));
}

TEST_CASE("seasons, shifts and a daily peak have the values of a separate solver") {
  const auto life = [](const model_file& file) {
    return make_model(file).evaluate(measure::mttf).value;
  };
  CHECK_THAT(life(duplex("1e-4*(1 + 0.5*sin(2*pi*t/8760))")), WithinRel(5570627.800141239, 1e-9));
  CHECK_THAT(life(duplex("0.001", "if(sin(2*pi*t/24) > 0, 0.25, 0.05)")),
             WithinRel(69937.966065, 1e-9));
  const model_file peak = duplex("if(cos(2*pi*(t - 18.5)/24) > cos(pi/24), 1e-2, 1e-4)");
  for (const any_model<>& model : {make_model(peak), make_chain_model(peak)}) {
    CHECK_THAT(model.evaluate(measure::unavailability, {87600}).at(0).value,
               WithinRel(7.216945688378e-05, 1e-9));
    CHECK((model.has(measure::mean_down_time) && !model.has(measure::operational_readiness)));
  }
}

TEST_CASE("a file's stated period is held against its rates") {
  const auto stated = [](const std::string& rate, const std::string& period) {
    return make_model(duplex(rate, "1", "\"period\": " + period + ", "));
  };
  CHECK(stated("2 + sin(2*pi*t/24)", "168").has(measure::steady_availability));
  CHECK(stated("sin(pi*t/24)^2", "24").has(measure::steady_availability));
  check_throws<file_error>([&] { return stated("2 + sin(0.2618*t)", "24"); },
                           {"0.2618", "does not repeat with the period 24"});
  check_throws<file_error>([&] { return stated("if(t < 8, 2, 1)", "24"); }, {"mod(t, 24)"});
  check_throws<file_error>([&] { return stated("2 + sin(t)", "0"); }, {"positive"});
  check_throws<file_error>([&] { return stated("1", "[24]"); }, {"a number"});
}

TEST_CASE("a file's wearing component is solved apart from one with a proof test") {
  const any_model<> model =
      make_model(parse_model(R"json({"format": 1, "max_states": 3, "components": [
    {"name": "w", "failure_rate": "2/50000*(t/50000)", "repair_rate": 0.125},
    {"name": "v", "failure_rate": 2e-6, "repair_rate": 0.125, "proof_test": {"interval": 8760}}]})json"));
  CHECK_THAT(model.evaluate(measure::unavailability, {10'000}).at(0).value,
             WithinRel(0.0025404364911631645, 1e-9));
  CHECK((model.has(measure::mttf) && !model.has(measure::steady_availability)));
}

}  // namespace ergatic::testing::periodic_file_test
