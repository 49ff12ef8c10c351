#include "model_input.hpp"

#include <ergatic/io/read_model.hpp>

namespace ergatic::cli {
namespace {

model_file with_setting(const model_file& file, std::string_view setting) {
  const std::size_t sign = setting.find('=');
  if (sign == std::string_view::npos) {
    detail::fail<invalid_argument>("--set needs NAME=VALUE, but got ", detail::quote(setting));
  }
  try {
    return file.with_parameter(detail::trim(setting.substr(0, sign)),
                               expression(setting.substr(sign + 1)));
  } catch (const invalid_argument& fault) {
    detail::fail<invalid_argument>("--set ", detail::shorten(setting, 60), ": ", fault.what());
  }
}

model_file with_settings(model_file file, const arguments& given) {
  for (const std::string& setting : given.texts("--set")) file = with_setting(file, setting);
  return file;
}

model_options choice_of(const arguments& given) {
  for (const char* name : {"--up", "--down", "--reward"}) {
    if (given.has(name) && given.text(name).empty()) {
      detail::fail<invalid_argument>(name, " needs a name, but got an empty one");
    }
  }
  return {.up = given.text("--up"), .down = given.text("--down"), .reward = given.text("--reward")};
}

solver_method method_of(std::string_view name) {
  std::vector<std::string_view> known;
  for (solver_method method{}; to_string(method) != "unknown";
       method = static_cast<solver_method>(known.size())) {
    if (to_string(method) == name) return method;
    known.push_back(to_string(method));
  }
  detail::fail<invalid_argument>("unknown --method ", detail::quote(name),
                                 detail::suggestion(name, known, "methods"));
}

}  // namespace

std::vector<option> with_model_options(std::vector<option> own) {
  own.insert(own.begin(), {"MODEL", "", "A .json, .tra or .drn file", option_use::required});
  own.push_back({"--set", "NAME=VALUE", "Give a parameter another value or expression",
                 option_use::repeated});
  own.push_back({"--up", "LABEL", "The label of the up states, for a .tra or .drn file"});
  own.push_back({"--down", "LABEL", "Or the label of the down states"});
  own.push_back({"--reward", "NAME", "The reward to use, if the file has several"});
  return own;
}

model_file load_model(const arguments& given) {
  return with_settings(read_model(given.text("MODEL"), choice_of(given)), given);
}

model_file load_model_all_up(const arguments& given) {
  const std::string name = given.text("MODEL");
  return with_settings(
      {{.model = detail::read_explicit(name), .file = name, .choice = choice_of(given)}, {}},
      given);
}

option time_unit_option() {
  return {"--time-unit", "UNIT", "The model's unit of time, such as hour, if its file states none"};
}

std::optional<time_unit> unit_of(const arguments& given, const model_file& file) {
  if (!given.has("--time-unit")) return file.unit();
  const time_unit unit = time_unit_named(given.text("--time-unit"));
  if (file.unit() && file.unit()->name != unit.name) {
    detail::fail_at({.file = file.name()}, "the file's time unit is the ", file.unit()->name,
                    ", and --time-unit converts nothing");
  }
  return unit;
}

std::vector<option> with_solver_options(std::vector<option> own) {
  own.push_back({"--tolerance", "REL", "The relative error allowed: 1e-9, or 1e-8 if rates vary"});
  own.push_back({"--method", "NAME", "Force a method, such as uniformization or elimination"});
  own.push_back({"--threads", "N", "The most threads to use; it never changes a result"});
  own.push_back({"--max-work", "N", "Give up after so many multiply-adds"});
  return own;
}

solver_options solver_options_of(const arguments& given, const model_file& file) {
  solver_options options{.tolerance = given.number("--tolerance"),
                         .threads = given.count("--threads", 0, 4096).value_or(0),
                         .max_work = given.number("--max-work")};
  if (given.has("--method")) options.method = method_of(given.text("--method"));
  if (!options.tolerance && file.is_time_varying()) options.tolerance = 1e-8;
  detail::validate<double>(options);
  return options;
}

measure measure_of(std::string_view name) {
  std::string plain = detail::lower_case(name);
  std::replace(plain.begin(), plain.end(), '-', '_');
  const auto& names = detail::measure_names;
  if (std::find(names.begin(), names.end(), plain) != names.end()) return measure_named(plain);
  if (plain == "mtbf" || plain == "mttr") {
    detail::fail<invalid_argument>("unknown measure ", detail::quote(name),
                                   "; the long-run means are 'mean_up_time' and 'mean_down_time'");
  }
  detail::fail<invalid_argument>("unknown measure ", detail::quote(name),
                                 detail::suggestion(name, names, "measures"));
}

progress_line::progress_line(const console& to, solver_options& options,
                             std::chrono::milliseconds delay)
    : terminal_(&to.messages), due_(std::chrono::steady_clock::now() + delay) {
  if (!to.is_terminal) return;
  options.on_progress = [this](const progress& now) {
    show(now);
    return true;
  };
}

progress_line::~progress_line() {
  if (width_ > 0) *terminal_ << '\r' << std::string(width_, ' ') << '\r' << std::flush;
}

void progress_line::show(const progress& now) {
  if (std::chrono::steady_clock::now() < due_) return;
  due_ = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
  std::string bar(static_cast<std::size_t>(30 * now.fraction), '#');
  bar.resize(30, '.');
  std::string line =
      detail::message('[', bar, "] ", static_cast<int>(100 * now.fraction), "% ", now.stage);
  width_ = std::max(width_, line.size());
  line.resize(width_, ' ');
  *terminal_ << '\r' << line << std::flush;
}

}  // namespace ergatic::cli
