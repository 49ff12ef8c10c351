#include "sweep_input.hpp"

#include <algorithm>
#include <span>
#include <utility>

namespace ergatic::cli {
namespace {

table table_over(std::span<const parameter_sweep> sweeps, const arguments& given,
                 const model_file& file, const table_maker& make) {
  if (sweeps.empty()) return make(file, given);
  const parameter_sweep& swept = sweeps.front();
  const std::vector<model_file> files = swept_files(file, swept);
  table all;
  for (std::size_t k = 0; k < files.size(); ++k) {
    table part = table_over(sweeps.subspan(1), k == 0 ? given : given.unwatched(), files[k], make);
    if (part.columns.size() > all.columns.size()) all.columns = std::move(part.columns);
    for (std::vector<cell>& row : part.rows) {
      row.insert(row.begin(), swept.values[k]);
      all.rows.push_back(std::move(row));
    }
  }
  const bool is_taken = std::any_of(all.columns.begin(), all.columns.end(),
                                    [&](const column& one) { return one.name == swept.parameter; });
  all.columns.insert(all.columns.begin(), {(is_taken ? "parameter_" : "") + swept.parameter});
  for (std::vector<cell>& row : all.rows) row.resize(all.columns.size());
  return all;
}

}  // namespace

option sweep_option() {
  return {"--sweep", "NAME=VALUES", "Solve at each value of a parameter: A,B,C or FIRST:STEP:LAST",
          option_use::repeated};
}

parameter_sweep sweep_of(std::string_view choice) {
  const std::size_t sign = choice.find('=');
  if (sign == std::string_view::npos)
    refuse("--sweep needs NAME=FIRST:STEP:LAST or NAME=A,B,C, but got ", text::quote(choice));
  return {std::string(text::split(choice, '=').front()),
          arguments({{"--sweep", {std::string(choice.substr(sign + 1))}}}).numbers("--sweep")};
}

table swept_table(const arguments& given, const model_file& file, const table_maker& make) {
  std::vector<parameter_sweep> sweeps;
  for (const std::string& choice : given.texts("--sweep")) {
    parameter_sweep next = sweep_of(choice);
    for (const parameter_sweep& earlier : sweeps) {
      if (earlier.parameter == next.parameter)
        refuse("--sweep gives ", text::quote(next.parameter), " twice");
    }
    sweeps.push_back(std::move(next));
  }
  return table_over(sweeps, given, file, make);
}

}  // namespace ergatic::cli
