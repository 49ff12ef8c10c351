#include <algorithm>
#include <ergatic/estimate/life_fit.hpp>
#include <ergatic/io/probability_plot.hpp>
#include <filesystem>

#include "commands.hpp"
#include "log_input.hpp"
#include "output.hpp"

namespace ergatic::cli {
namespace {

table fits_table(const std::vector<life_fit<>>& fits) {
  table results{
      .columns = {{"distribution"}, {"parameter"}, {"value", 7}, {"lower", 4}, {"upper", 4}}};
  for (const life_fit<>& fit : fits) {
    const std::string law(to_string(fit.law.kind()));
    const auto add = [&](std::string_view name, const interval_estimate<double>& x) {
      results.rows.push_back({law, std::string(name), x.value, x.lower, x.upper});
    };
    for (std::size_t k = 0; k < fit.parameters.size(); ++k)
      add(parameter_names(fit.law.kind())[k], fit.parameters[k]);
    add("b10", fit.b10);
    add("mean_life", fit.mean_life);
    results.rows.push_back({law, "log_likelihood", fit.log_likelihood, {}, {}});
    results.rows.push_back({law, "aic", fit.aic, {}, {}});
  }
  return results;
}

table curve_table(const std::vector<survival_step>& steps) {
  table results{.columns = {{"time"}, {"survival", 6}, {"lower", 4}, {"upper", 4}}};
  for (const auto& [age, survival] : steps) {
    const bool has_limits = survival.lower > 0 || survival.upper < 1;
    results.rows.push_back({age, survival.value, has_limits ? cell(survival.lower) : cell(),
                            has_limits ? cell(survival.upper) : cell()});
  }
  return results;
}

std::string lives_heading(const life_data& data, double confidence) {
  double units = 0;
  double survivors = 0;
  for (const life_observation& one : data) {
    units += one.count;
    survivors += one.is_survivor() ? one.count : 0;
  }
  const auto whole = [](double x) { return text::number(x, 15); };
  return text::concat(whole(units), " lives: ", whole(units - survivors), " failed, ",
                      whole(survivors), " censored; ", text::number(100 * confidence, 12),
                      "% confidence intervals\n\n");
}

std::vector<life_fit<>> fits_of(const life_data& data, const arguments& given,
                                const fit_options& options) {
  // Laws whose AIC differ by less than this fit about equally well (Burnham and Anderson).
  constexpr double telling_difference = 2;
  if (given.has("--distribution"))
    return {fit_life(data, law_named(given.text("--distribution")), options)};
  life_ranking<> found = fit_lives(data, options);
  for (const auto& [kind, cause] : found.unfitted)
    given.note(text::concat("No ", to_string(kind), " law is fitted: ", cause, '.'));
  if (found.fits.size() > 1 && found.fits[1].aic - found.fits[0].aic < telling_difference) {
    given.note(text::concat("The best fit by AIC comes first, but these data cannot tell ",
                            to_string(found.fits[0].law.kind()), " from ",
                            to_string(found.fits[1].law.kind()), '.'));
  }
  return std::move(found.fits);
}

void run_fit(const arguments& given, const console& to) {
  const output_format format = format_of(given);
  const std::string file = given.text("LIVES");
  const std::string picture = given.text("--plot");
  if (given.has("--plot")) require_svg(picture);
  fit_options options;
  options.confidence = given.number("--confidence").value_or(options.confidence);
  const life_data data = lives_in(file, given);
  const bool needs_fits = !given.has("--kaplan-meier") || given.has("--plot");
  const std::vector<life_fit<>> fits =
      needs_fits ? fits_of(data, given, options) : std::vector<life_fit<>>();
  const table results = given.has("--kaplan-meier")
                            ? curve_table(survival_curve(data, options.confidence))
                            : fits_table(fits);
  if (given.has("--plot")) {
    write_text(picture, to_svg(probability_plot(data, fits,
                                                std::filesystem::path(file).filename().string())));
    to.messages << "Wrote " << picture << '\n';
  }
  if (format == output_format::table) to.out << lives_heading(data, options.confidence);
  print(results, format, to.out);
}

}  // namespace

command fit_command() {
  std::vector<option> options = log_input_options();
  for (option& one : options) {
    if (one.name == "--column")
      one.help += ". In a table of lives: time, status, count, from or to";
  }
  options.insert(options.begin(),
                 {{"LIVES", "", "A table of lives or an operating log, as .csv or .xlsx",
                   option_use::required},
                  {"--distribution", "NAME", "Only exponential, weibull, lognormal or gamma"},
                  {"--confidence", "P", "Of the intervals, between 0 and 1 (default 0.9)"},
                  {"--kaplan-meier", "", "Print the survival curve, in place of the fits"},
                  {"-o,--plot", "FILE", "Draw the lives and the fits on Weibull paper, as .svg"},
                  {"--status", "WORD=failed", "What a word or number means: failed or censored",
                   option_use::repeated},
                  {"--times", "WHICH", "The file is a log; fit its up or its repair times"},
                  {"--used", "", "The units of the log were not new when it began"},
                  {"--maintenance-renews", "", "Maintenance in the log makes a unit as new"}});
  options.push_back(format_option());
  return {
      .name = "fit",
      .summary = "Fit Weibull and other laws to lives, some of them censored",
      .examples =
          R"(A table of lives has a time, a status and perhaps a count; or two times around each failure:

  hours,status,count          from,to,count
  450,failed,1                0,500,2
  8760,censored,20            500,,18

The options from --times to --dates are for an operating log; see 'ergatic estimate --help'.

Examples:
  ergatic fit belts.csv                            all four laws, the best first
  ergatic fit belts.csv --distribution weibull --plot belts.svg
  ergatic fit outages.csv --times repair)",
      .options = std::move(options),
      .run = run_fit};
}

}  // namespace ergatic::cli
