#pragma once

/// Seeded model files with shifts, seasons and daily peaks, the same with every standard library.
/// Times are in hours.

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <nlohmann/json.hpp>
#include <random>
#include <string>

namespace ergatic::testing {

class periodic_model_maker {
 public:
  explicit periodic_model_maker(std::uint64_t seed) : random_(seed) {}

  /// One in three is a state graph.
  nlohmann::json make() && {
    // Each model has one pattern of load and one of staffing, of which one may be flat.
    load_ = any_of({"1", "1 + 0.5*sin(2*pi*t/8760)", "1 + 0.8*cos(2*pi*(t - 14)/24)",
                    "if(cos(2*pi*(t - 18.5)/24) > cos(pi/12), 20, 1)",
                    "if(mod(t, 8760) < 2190, 3, 1)", "exp(cos(2*pi*t/8760))"});
    staffing_ = any_of({"if(mod(t, 24) < 8, 1, 0.2)", "if(mod(t, 168) < 120, 1, 0.1)",
                        "(mod(t - 6, 24) < 16)", "if(sin(2*pi*t/24) > 0, 1, 0.25)"});
    if (load_ != "1" && one_in(2)) staffing_ = "1";
    nlohmann::json model = one_in(3) ? graph() : components();
    model["format"] = 1;
    model["time_unit"] = "hour";
    model["parameters"] = {{"load", load_}, {"staffing", staffing_}};
    return model;
  }

 private:
  bool one_in(std::uint64_t count) { return random_() % count == 0; }

  template <class Value>
  Value any_of(std::initializer_list<Value> values) {
    return *(values.begin() + random_() % values.size());
  }

  std::string rate(double low, double high, const std::string& pattern) {
    const double share = static_cast<double>(random_() % 1000) / 1000;
    return nlohmann::json(low * std::pow(high / low, share)).dump() + "*" + pattern;
  }

  std::string failure_rate(const std::string& pattern = "load") {
    return rate(1e-6, 1e-3, pattern);
  }
  std::string repair_rate(const std::string& pattern = "staffing") {
    return rate(0.04, 1, pattern);
  }

  /// Wear in stages that maintenance undoes, and a failure that waits for its repair.
  nlohmann::json graph() {
    nlohmann::json model;
    const auto link = [&](const std::string& from, const std::string& to,
                          const std::string& speed) {
      model["transitions"].push_back({{"from", from}, {"to", to}, {"rate", speed}});
    };
    const int stages = any_of({1, 2, 3, 5});
    for (int k = 0; k < stages; ++k) {
      const std::string name = "stage " + std::to_string(k);
      model["states"].push_back({{"name", name}, {"up", true}, {"reward", 1 - 0.1 * k}});
      link(name, k + 1 < stages ? "stage " + std::to_string(k + 1) : "waiting", failure_rate());
      if (k > 0) link(name, "stage " + std::to_string(k - 1), repair_rate());
    }
    for (const char* name : {"waiting", "in repair"})
      model["states"].push_back({{"name", name}, {"up", false}, {"reward", -2}});
    link("waiting", "in repair", repair_rate());
    link("in repair", "stage 0", repair_rate("1"));
    return model;
  }

  /// One to four blocks in series. The first follows the patterns, and the others may.
  nlohmann::json components() {
    nlohmann::json model;
    const int blocks = any_of({1, 2, 2, 3, 4});
    for (int k = 0; k < blocks; ++k) {
      const std::string name = "part" + std::to_string(k);
      const int count = any_of({1, 2, 2, 3});
      const bool varies = k == 0 || !one_in(3);
      nlohmann::json part = {{"name", name},
                             {"count", count},
                             {"failure_rate", failure_rate(varies ? "load" : "1")},
                             {"repair_rate", repair_rate(varies ? "staffing" : "1")}};
      if (!varies && one_in(2)) part["proof_test"] = {{"interval", any_of({2190, 8760})}};
      model["components"].push_back(part);
      const int needed = count == 3 ? 2 : 1;
      const nlohmann::json members = nlohmann::json::array({name});
      model["structure"]["series"].push_back({{"at_least", needed}, {"of", members}});
      if (count > 1 && one_in(3))
        model["common_causes"].push_back({{"components", members}, {"beta", 0.05}});
      if (count > 1 && one_in(4)) {
        model["standby"].push_back(
            {{"components", members}, {"active", needed}, {"switch_failure", 0.01}});
      }
    }
    if (blocks < 4 && one_in(2)) model["repair"]["crews"] = 1;
    return model;
  }

  std::mt19937_64 random_;
  std::string load_;
  std::string staffing_;
};

}  // namespace ergatic::testing
