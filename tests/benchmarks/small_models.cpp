// The 4-state ageing model beside Eigen's Matrix4d::exp(): one time, and curves of 1000 times.
// Our side draws the model with the builder each time, and Eigen's fills its matrix each time.
// The rounds alternate between the two, and a ratio compares the best CPU time of each.

#include <benchmark/benchmark.h>

#include <Eigen/Core>
#include <cmath>
#include <cstdio>
#include <ergatic/measures/availability.hpp>
#include <functional>
#include <map>
#include <string>
#include <unsupported/Eigen/MatrixFunctions>
#include <vector>

namespace {

struct ageing_rates {
  double ageing = 0.002;
  double tiring = 0.001;
  double aged_failure = 0.01;
  double tired_failure = 0.02;
  double repair = 0.5;
};

ergatic::ctmc<double, 4> ageing_model(const ageing_rates& rates) {
  ergatic::ctmc_builder<double, 4> graph;
  const auto sound = graph.up_state("sound");
  const auto aged = graph.down_state("ageing");
  const auto tired = graph.down_state("tiring");
  const auto failed = graph.down_state("failed");
  graph.transition(sound, aged, rates.ageing);
  graph.transition(sound, tired, rates.tiring);
  graph.transition(aged, failed, rates.aged_failure);
  graph.transition(tired, failed, rates.tired_failure);
  graph.transition(failed, sound, rates.repair);
  return graph.build();
}

[[gnu::noinline]] double eigen_point(const ageing_rates& rates, double time) {
  Eigen::Matrix4d generator;
  generator << -rates.ageing - rates.tiring, rates.ageing, rates.tiring, 0,  //
      0, -rates.aged_failure, 0, rates.aged_failure,                         //
      0, 0, -rates.tired_failure, rates.tired_failure,                       //
      rates.repair, 0, 0, -rates.repair;
  const Eigen::Matrix4d scaled = generator * time;
  const Eigen::Matrix4d transition = scaled.exp();
  return transition(0, 0);
}

[[gnu::noinline]] double our_point(const ageing_rates& rates, double time) {
  return ergatic::availability(ageing_model(rates), time);
}

Eigen::VectorXd eigen_curve(const ageing_rates& rates, const Eigen::VectorXd& times) {
  return times.unaryExpr([&](double time) { return eigen_point(rates, time); });
}

Eigen::VectorXd our_curve(const ageing_rates& rates, const Eigen::VectorXd& times) {
  return ergatic::availability(ageing_model(rates), times);
}

struct workload {
  std::string name;
  Eigen::VectorXd times;
  const char* target;
};

std::vector<workload> workloads() {
  const Eigen::VectorXd logarithms = Eigen::VectorXd::LinSpaced(1000, 0, std::log(1000.0));
  return {{"t=1", Eigen::VectorXd::Constant(1, 1), ""},
          {"t=100", Eigen::VectorXd::Constant(1, 100), "2"},
          {"t=5000", Eigen::VectorXd::Constant(1, 5000), ""},
          {"even_curve", ergatic::time_grid(0, 1000, 1000), "20"},
          {"logarithmic_curve", logarithms.array().exp(), ""}};
}

template <auto Point, auto Curve>
void time_solves(benchmark::State& state, const Eigen::VectorXd& times) {
  ageing_rates rates;
  for ([[maybe_unused]] const auto round : state) {
    benchmark::DoNotOptimize(&rates);
    benchmark::ClobberMemory();
    if (times.size() == 1) {
      benchmark::DoNotOptimize(Point(rates, times[0]));
    } else {
      benchmark::DoNotOptimize(Curve(rates, times).data());
    }
  }
}

class best_times : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context&) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      double& best = nanoseconds.try_emplace(run.run_name.function_name, INFINITY).first->second;
      best = std::min(best, run.GetAdjustedCPUTime());
    }
  }

  std::map<std::string, double> nanoseconds;
};

double disagreement(const Eigen::VectorXd& times) {
  const Eigen::VectorXd ours = times.size() == 1
                                   ? Eigen::VectorXd::Constant(1, our_point({}, times[0]))
                                   : our_curve({}, times);
  return (ours.array() / eigen_curve({}, times).array() - 1).abs().maxCoeff<Eigen::PropagateNaN>();
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  for (int round = 0; round < 15; ++round) {
    for (const workload& load : workloads()) {
      benchmark::RegisterBenchmark(("ergatic/" + load.name).c_str(),
                                   time_solves<our_point, our_curve>, load.times)
          ->MinTime(0.01);
      benchmark::RegisterBenchmark(("eigen/" + load.name).c_str(),
                                   time_solves<eigen_point, eigen_curve>, load.times)
          ->MinTime(0.01);
    }
  }
  best_times best;
  benchmark::RunSpecifiedBenchmarks(&best);
  benchmark::Shutdown();

  bool agree = true;
  std::printf("%-18s %12s %12s %7s %7s %11s\n", "ageing model", "ergatic, ns", "Eigen, ns", "ratio",
              "target", "difference");
  for (const workload& load : workloads()) {
    const double ours = best.nanoseconds["ergatic/" + load.name];
    const double eigen = best.nanoseconds["eigen/" + load.name];
    const double difference = disagreement(load.times);
    std::printf("%-18s %12.0f %12.0f %7.1f %7s %11.1e\n", load.name.c_str(), ours, eigen,
                eigen / ours, load.target, difference);
    agree = agree && difference < 1e-11;
  }
  if (!agree) std::puts("The answers disagree.");
  return agree ? 0 : 1;
}
