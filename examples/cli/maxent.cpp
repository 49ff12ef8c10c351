#include <ergatic/estimate/moment_entropy.hpp>

#include "commands.hpp"
#include "model_input.hpp"
#include "output.hpp"

namespace ergatic::cli {
namespace {

/// In nats: a search that leaves less in doubt needs no note.
constexpr double notable_gap = 1e-4;

void print_distribution(const std::vector<double>& values, const entropy_solution<double>& found,
                        output_format format, std::ostream& out) {
  const std::span<const double> probabilities(found.probabilities.data(), values.size());
  if (format == output_format::json) {
    out << "{\"probabilities\": " << json_list(probabilities)
        << ", \"entropy\": " << text::to_json(found.entropy) << "}\n";
    return;
  }
  table rows{.columns = {{"value", 15}, {"probability"}}};
  for (std::size_t i = 0; i < values.size(); ++i) {
    rows.rows.push_back({values[i], probabilities[i]});
  }
  print(rows, format, out);
  if (format == output_format::table) {
    out << "\nentropy " << text::number(found.entropy, 10) << " nats\n";
  }
}

void run_maxent(const arguments& given, const console& to) {
  const output_format format = format_of(given);
  const std::vector<double> values = given.numbers("--values");
  const moments<double> known{.mean = given.number("--mean"),
                              .variance = given.number("--variance"),
                              .skewness = given.number("--skewness"),
                              .excess_kurtosis = given.number("--excess-kurtosis")};
  entropy_options<double> options;
  if (given.has("--prior")) {
    const std::vector<double> prior = given.numbers("--prior");
    options.prior = vector_of<double>::Map(prior.data(), std::ssize(prior));
  }
  options.max_work = given.number("--max-work").value_or(options.max_work);
  const entropy_solution<double> found = [&] {
    solver_options watched;
    const progress_line line(to, watched);
    options.on_progress = watched.on_progress;
    return maximum_entropy(values, known, options);
  }();
  print_distribution(values, found, format, to.out);
  if (found.entropy_gap > notable_gap) {
    to.messages << "This is the best of the local maxima found; the search has not ruled out one "
                << "with up to " << text::number(found.entropy_gap, 2)
                << " nats more. Raise --max-work, or give the mean and the variance too.\n";
  }
}

}  // namespace

command maxent_command() {
  return {
      .name = "maxent",
      .summary = "The distribution of maximum entropy with given moments",
      .examples =
          R"(Give any of the four moments. Where several maxima exist, the global one is printed.

Examples:
  ergatic maxent --values 36.5,38 --mean 37
  ergatic maxent --values 1:1:6 --variance 0.2 --format json
  ergatic maxent --values 1:1:6 --mean 3 --variance 2 --skewness 0.4 --excess-kurtosis -0.5)",
      .options =
          {
              {"--values", "X1,X2,...", "The value of each state, or ranges FIRST:STEP:LAST",
               option_use::required},
              {"--mean", "M", "The mean"},
              {"--variance", "V", "The variance"},
              {"--skewness", "S", "The third central moment over variance^1.5"},
              {"--excess-kurtosis", "K", "The fourth central moment over variance^2, less 3"},
              {"--prior", "W1,W2,...", "A weight for each state, to stay as close to as can be"},
              {"--max-work", "N", "Multiply-adds for the global search (default 2e9)"},
              format_option(),
          },
      .run = run_maxent};
}

}  // namespace ergatic::cli
