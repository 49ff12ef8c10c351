#pragma once

/// @file
/// The part of a report for a file whose parameters have laws.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ergatic/io/detail/report/input_parts.hpp>
#include <ergatic/io/detail/report/result_parts.hpp>
#include <ergatic/io/file_uncertainty.hpp>
#include <optional>
#include <string>
#include <vector>

namespace ergatic::detail::html {

inline markup uncertainty_part(report_context& context) {
  constexpr std::int64_t samples = 2000;
  if (context.file.content().uncertain.empty()) return {};
  const std::optional<double> time = context.has_long_run() ? std::nullopt : context.until;
  const uncertainty_summary found = uncertainty(
      context.file, time ? measure::unavailability : measure::steady_unavailability, {time},
      {.samples = samples,
       .threads = context.options.threads,
       .on_progress = context.options.on_progress},
      context.options);
  const auto row = [](const char* caption, const sampled_value& x) -> table_row {
    return {caption, number(x.value, rough_digits), number(x.standard_error, 2)};
  };
  const std::optional<json_node>& root = context.file.content().root;
  std::vector<table_row> shares;
  for (std::size_t k = 0; k < std::min(found.shares.size(), most_ranked); ++k) {
    const auto& [parameter, share] = found.shares[k];
    shares.push_back({parameter, root ? in_words(root->at("uncertainty").at(parameter)) : "",
                      number(share.value, 2)});
  }
  return paragraph(message(
             "The ",
             time ? "unavailability at " + context.time_text(*time) : "long-run unavailability",
             " over ", samples, " quasi-random samples of the uncertain parameters.")) +
         table({"Statistic", "Value", "Sampling error"},
               {row("Mean", found.mean), row("5% quantile", found.lower),
                row("Median", found.median), row("95% quantile", found.upper)}) +
         (shares.empty()
              ? markup()
              : table({"Parameter", "Law", "Share of the variance"}, shares, found.shares.size()));
}

}  // namespace ergatic::detail::html
