#include "model_input.hpp"

#include <algorithm>
#include <charconv>
#include <ergatic/io/read_model.hpp>
#include <ergatic/io/solver_choices.hpp>
#include <memory>

#ifdef ERGATIC_WITH_XML
#include <ergatic/io/open_psa.hpp>
#endif

namespace ergatic::cli {
namespace {

/// Characters of a `--set` that a message repeats.
constexpr std::size_t longest_setting = 60;
/// The default for rates that vary, whose integration costs more with every digit.
constexpr double time_varying_tolerance = 1e-8;
constexpr int max_threads = 4096;
constexpr int most_states = 2'000'000'000;
constexpr std::size_t bar_width = 30;  // characters
constexpr std::chrono::milliseconds redraw_interval(100);

[[noreturn]] void refuse_setting(std::string_view setting, const invalid_argument& fault) {
  refuse("--set ", text::one_line(setting, longest_setting), ": ", fault.what());
}

model_file with_setting(const model_file& file, std::string_view setting) {
  const auto [name, definition] = setting_of(setting);
  try {
    return file.with_parameter(name, definition);
  } catch (const invalid_argument& fault) {
    refuse_setting(setting, fault);
  }
}

/// A model is explored whenever its chain is asked for, so this line lives as long as its file.
progress_callback exploration_progress(const arguments& given) {
  if (given.user() == nullptr || !given.user()->is_terminal) return {};
  solver_options watched;
  auto line = std::make_shared<progress_line>(*given.user(), watched);
  return [line, show = watched.on_progress](const progress& now) {
    if (now.fraction < 1) return show(now);
    line->clear();
    return true;
  };
}

solver_method method_of(std::string_view name) {
  std::vector<std::string_view> known;
  for (const solver_method method : all_solver_methods()) {
    if (to_string(method) == name) return method;
    known.push_back(to_string(method));
  }
  refuse("unknown --method ", text::quote(name), text::did_you_mean(name, known, "methods"));
}

}  // namespace

std::vector<option> with_model_options(std::vector<option> own) {
  own.insert(own.begin(),
             {"MODEL", "", "A .json, .sm, .tra, .drn, .dft or .xml file", option_use::required});
  own.push_back({"--set", "NAME=VALUE", "Give a parameter another value or expression",
                 option_use::repeated});
  own.push_back({"--up", "LABEL", "The label of the up states; for a .sm file, or a condition"});
  own.push_back({"--down", "LABEL", "Or the same for the down states"});
  own.push_back({"--reward", "NAME", "The reward to use, if the file has several"});
  own.push_back({"--max-states", "N", "The most states of a .sm file; 20 million by default"});
  own.push_back({"--gate", "NAME", "The top event, for a fault tree"});
  own.push_back({"--with", "FILE", "A further file of an .xml model", option_use::repeated});
  own.push_back({"--listed-order", "", "Take simultaneous failures in a .dft file as listed"});
  return own;
}

bool is_open_psa(const std::filesystem::path& path) { return ending_of(path) == ".xml"; }

model_file read_model_files(const arguments& given, const model_options& choice) {
  std::vector<std::filesystem::path> paths{given.text("MODEL")};
  for (const std::string& more : given.texts("--with")) paths.emplace_back(more);
#ifdef ERGATIC_WITH_XML
  if (is_open_psa(paths.front())) return read_open_psa(paths, choice);
#endif
  return read_model(paths.front(), choice);
}

model_file load_model(const arguments& given, bool needs_sides) {
  model_options choice = choice_of(given);
  if (!needs_sides && is_prism_language(given.text("MODEL")) && choice.up.empty() &&
      choice.down.empty())
    choice.up = "true";
  return with_settings(read_model_files(given, choice), given);
}

std::pair<std::string, expression> setting_of(std::string_view setting) {
  const std::size_t sign = setting.find('=');
  if (sign == std::string_view::npos) {
    refuse("--set needs NAME=VALUE, but got ", text::quote(setting));
  }
  try {
    return {std::string(text::split(setting, '=').front()), expression(setting.substr(sign + 1))};
  } catch (const invalid_argument& fault) {
    refuse_setting(setting, fault);
  }
}

model_file with_settings(model_file file, const arguments& given) {
  for (const std::string& note : file.notes()) given.note(note);
  for (const std::string& setting : given.texts("--set")) file = with_setting(file, setting);
  return file;
}

model_options choice_of(const arguments& given) {
  for (const char* name : {"--up", "--down", "--reward", "--gate"}) {
    if (given.has(name) && given.text(name).empty()) {
      refuse(name, " needs a name, but got an empty one");
    }
  }
  if (given.has("--with") && !is_open_psa(given.text("MODEL")))
    refuse("--with is for a model in .xml files");
  if (given.has("--max-states") && !is_prism_language(given.text("MODEL")))
    refuse("--max-states is for a model in the PRISM language");
  model_options choice{.up = given.text("--up"),
                       .down = given.text("--down"),
                       .reward = given.text("--reward"),
                       .gate = given.text("--gate"),
                       .listed_order = given.has("--listed-order"),
                       .on_progress = exploration_progress(given)};
  if (const auto most = given.count("--max-states", 1, most_states)) choice.max_states = *most;
  return choice;
}

void check_reward(const arguments& given, const model_file& file, const any_model<>& model,
                  const std::vector<measure>& measures) {
  const auto asks = [&](measure which) { return is_reward(which) && model.has(which); };
  if (!model.has_states() || std::none_of(measures.begin(), measures.end(), asks)) return;
  if (given.has("--reward") || model.earns_reward()) return;
  std::vector<std::string_view> rewards;
  for (const auto& named : model.states().named_rewards()) rewards.push_back(named.first);
  if (!rewards.empty()) {
    refuse_file(file.name(), "choose a reward with --reward",
                text::did_you_mean("", rewards, "rewards"));
  }
  given.note(text::concat(file.name(), " has no reward: no state or transition earns anything."));
}

bool is_reward(measure which) { return to_string(which).ends_with("reward"); }

void check_time(std::string_view name, double time) {
  if (time < 0) refuse(name, " must be finite and not negative, but is ", time);
}

option time_unit_option() {
  return {"--time-unit", "UNIT", "The model's unit of time, such as hour, if its file states none"};
}

std::optional<time_unit> unit_of(const arguments& given, const model_file& file) {
  if (!given.has("--time-unit")) return file.unit();
  const time_unit unit = time_unit_named(given.text("--time-unit"));
  if (file.unit() && file.unit()->name != unit.name) {
    refuse_file(file.name(), "the file's time unit is the ", file.unit()->name,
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
                         .threads = given.count("--threads", 0, max_threads).value_or(0),
                         .max_work = given.number("--max-work")};
  if (given.has("--method")) options.method = method_of(given.text("--method"));
  if (!options.tolerance && file.is_time_varying()) options.tolerance = time_varying_tolerance;
  check_solver_options(options);
  return options;
}

measure measure_of(std::string_view name) {
  std::string plain = text::lower_case(name);
  std::replace(plain.begin(), plain.end(), '-', '_');
  std::vector<std::string_view> names;
  for (const measure which : all_measures()) {
    if (to_string(which) == plain) return which;
    names.push_back(to_string(which));
  }
  if (plain.starts_with("pfd") || plain == "pfh") {
    refuse("'ergatic sil' gives ", plain,
           ", also with --sweep; here PFDavg is 'steady_unavailability' "
           "or, over a mission, 'mean_unavailability'");
  }
  if (plain == "mtbf" || plain == "mttr") {
    refuse("unknown measure ", text::quote(name),
           "; the long-run means are 'mean_up_time' and 'mean_down_time'");
  }
  refuse("unknown measure ", text::quote(name), text::did_you_mean(name, names, "measures"));
}

std::vector<measure> measures_of(const arguments& given) {
  std::vector<measure> measures;
  for (const std::string& names : given.texts("--measure")) {
    for (const std::string_view name : text::split(names, ','))
      measures.push_back(measure_of(name));
  }
  return measures;
}

std::vector<double> times_of(const arguments& given) {
  std::vector<double> times = given.numbers("--at");
  for (const double time : times) check_time("a time of --at", time);
  return times;
}

std::optional<double> time_of(const arguments& given, measure which) {
  const std::optional<double> time = given.number("--at");
  if (takes_time(which) != time.has_value()) {
    refuse(to_string(which),
           time ? " takes no time; leave out --at" : " needs a time; add --at, as in --at 100");
  }
  if (time) check_time("the time of --at", *time);
  return time;
}

void require_time_for(measure which, const std::vector<double>& times) {
  if (takes_time(which) && times.empty())
    refuse(to_string(which), " needs a time; add --at, as in --at 10,100");
}

option seed_option() { return {"--seed", "S", "The same seed gives the same result (default 1)"}; }

std::uint64_t seed_of(const arguments& given) {
  const std::string digits = given.has("--seed") ? given.text("--seed") : "1";
  const char* const last = std::to_address(digits.end());
  std::uint64_t seed = 0;
  const auto [end, fault] = std::from_chars(digits.data(), last, seed);
  if (fault != std::errc() || end != last)
    refuse("--seed must be a whole number that is not negative, but is ", text::quote(digits));
  return seed;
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

void progress_line::clear() {
  if (width_ > 0) *terminal_ << '\r' << std::string(width_, ' ') << '\r' << std::flush;
  width_ = 0;
}

void progress_line::show(const progress& now) {
  if (std::chrono::steady_clock::now() < due_) return;
  due_ = std::chrono::steady_clock::now() + redraw_interval;
  std::string bar(static_cast<std::size_t>(bar_width * now.fraction), '#');
  bar.resize(bar_width, '.');
  std::string line =
      text::concat('[', bar, "] ", static_cast<int>(100 * now.fraction), "% ", now.stage);
  width_ = std::max(width_, line.size());
  line.resize(width_, ' ');
  *terminal_ << '\r' << line << std::flush;
}

}  // namespace ergatic::cli
