#pragma once

#include <ergatic/io/solve_or_simulate.hpp>
#include <optional>
#include <string>

#include "output.hpp"

namespace ergatic::cli {

/// What `solve` tells when no measure is named: those that take no time. One that cannot be had
/// does not spoil the others.
class summary {
 public:
  summary(const model_file& file, const any_model<>& model, std::optional<time_unit> unit,
          solver_options options, output_format format);

  /// @throws convergence_error, after printing, if a measure missed its tolerance.
  void print(const console& to) const;

 private:
  void add(measure which, const result_or_estimate& found);
  void rank(const any_model<>& model, const solver_options& options);

  std::optional<time_unit> unit_;
  output_format format_;
  bool is_tree_;
  std::string heading_;
  table lines_{.columns = {{}, {}}};
  table results_;
  table ranking_;
  std::string notes_;
  std::string missed_;
};

}  // namespace ergatic::cli
