#include "any_model.hpp"

namespace ergatic::cli {
namespace {

/// Some faults show only in a solve, such as a rate that turns negative. They are still the file's.
template <class Solve>
auto naming_file(const std::string& file, const Solve& solve) {
  try {
    return solve();
  } catch (const invalid_model& fault) {
    detail::fail_at({.file = file}, fault.what());
  }
}

template <measurable Model>
any_model erased(const Model& model, const std::string& file) {
  any_model any;
  any.has = has_measure<Model>;
  any.once = [=](measure which, const solver_options& options) {
    return naming_file(file, [&] { return evaluate(model, which, options); });
  };
  any.at = [=](measure which, any_model::times_in times, const solver_options& options) {
    return naming_file(file, [&] { return evaluate(model, which, times, options); });
  };
  if constexpr (has_distribution<Model>) {
    any.states = model.states();
    any.distribution = [=](any_model::times_in times, const solver_options& options) {
      if constexpr (has_steady_distribution<Model>) {
        if (times.empty()) return std::vector{steady_distribution(model, options)};
      }
      if (times.empty()) detail::fail<invalid_argument>("this model has no long run; add --at");
      return naming_file(file, [&] { return transient_distribution(model, times, options); });
    };
  }
  if constexpr (std::same_as<Model, component_system<double>>) {
    any.ranking = [=](std::optional<double> time, const solver_options& options) {
      return naming_file(file, [&] {
        return time ? importance(model, *time, options) : importance(model, options);
      });
    };
  }
  return any;
}

}  // namespace

any_model model_of(const model_file& file) {
  return file.visit([&](const auto& model) { return erased(model, file.name()); });
}

any_model chain_of(const model_file& file) {
  return file.is_time_varying() ? model_of(file) : erased(file.chain(), file.name());
}

}  // namespace ergatic::cli
