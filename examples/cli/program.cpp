#include "program.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <new>

#include "commands.hpp"

#ifndef ERGATIC_VERSION
#define ERGATIC_VERSION "(version unknown)"
#endif

namespace ergatic::cli {
namespace {

constexpr const char* general_help = R"(Examples:
  ergatic solve duplex.json                     availability, downtime, MTTF and more
  ergatic solve duplex.json --measure unavailability --at 10,100,1000
  ergatic plot duplex.json --until 100 -o duplex.svg
  ergatic solve --help                          the options of a command, with examples

A model file, duplex.json:
  {"format": 1, "time_unit": "hour", "parameters": {"lambda": 1e-4, "mu": "1/8"},
   "states": [{"name": "both", "up": true}, {"name": "one", "up": true},
              {"name": "none", "up": false}],
   "transitions": [{"from": "both", "to": "one", "rate": "2*lambda"},
                   {"from": "one", "to": "none", "rate": "lambda"},
                   {"from": "one", "to": "both", "rate": "mu"},
                   {"from": "none", "to": "one", "rate": "mu"}]}

Exit status: 0 done, 1 a tolerance was missed, 2 bad input or usage.)";

std::string_view last_name(const option& declared) {
  return std::string_view(declared.name).substr(declared.name.rfind(',') + 1);
}

void declare(CLI::App& program, const command& declared) {
  CLI::App& app = *program.add_subcommand(declared.name, declared.summary);
  app.footer(declared.examples)->group("Commands")->allow_extras();
  for (const option& one : declared.options) {
    const bool flag = one.name.starts_with('-') && one.value.empty();
    CLI::Option& added = flag ? *app.add_flag(one.name) : *app.add_option(one.name);
    added.description(one.help)->required(one.use == option_use::required);
    if (!flag) added.type_name(one.value);
    if (one.use == option_use::repeated) added.take_all();
  }
}

arguments collect(const CLI::App& app, const command& declared, const console& to) {
  arguments::values given;
  std::vector<std::string_view> known;
  for (const option& one : declared.options) {
    const std::string name(last_name(one));
    if (app.count(name) > 0) given[name] = app.get_option(name)->results();
    if (name.starts_with('-')) known.push_back(last_name(one));
  }
  for (const std::string& extra : app.remaining()) {
    if (extra == "--") continue;
    if (!extra.starts_with('-')) throw CLI::ExtrasError({extra});
    const std::string name = extra.substr(0, extra.find('='));
    refuse("unknown option ", text::quote(name), text::did_you_mean(name, known, "options"));
  }
  return arguments(std::move(given), &to);
}

/// The command that the first word names; null if that word is an option.
const command* named_by(const std::string& word, const std::vector<command>& all) {
  std::vector<std::string_view> names;
  for (const command& one : all) {
    if (one.name == word) return &one;
    names.push_back(one.name);
  }
  if (word.starts_with('-')) return nullptr;
  refuse("unknown command ", text::quote(word), text::did_you_mean(word, names, "commands"));
}

int dispatch(std::vector<std::string> words, const console& to) {
  CLI::App program("Reliability and availability of repairable and human-machine systems",
                   "ergatic");
  program.set_version_flag("--version", "ergatic " ERGATIC_VERSION);
  program.require_subcommand(1)->footer(general_help);
  program.get_formatter()->label("SUBCOMMAND", "COMMAND");
  const std::vector<command> all = commands();
  for (const command& one : all) declare(program, one);
  if (words.empty()) {
    to.messages << program.help();
    return 2;
  }
  if (words.front() == "help") {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  const command* chosen = named_by(words.front(), all);
  std::reverse(words.begin(), words.end());  // as CLI11 wants them
  try {
    program.parse(words);
    if (chosen == nullptr) throw CLI::RequiredError("A command, as the first word,");
    chosen->run(collect(*program.get_subcommand(chosen->name), *chosen, to), to);
  } catch (const CLI::Success& wanted) {
    return program.exit(wanted, to.out, to.messages);
  } catch (const CLI::ParseError& fault) {
    refuse(fault.what(), "; see 'ergatic ", chosen != nullptr ? chosen->name + ' ' : "", "--help'");
  }
  return 0;
}

}  // namespace

int run(std::vector<std::string> words, const console& to) {
  const auto report = [&](std::string_view cause, int status) {
    to.messages << "ergatic: " << text::one_line(cause) << '\n';
    return status;
  };
  try {
    const int status = dispatch(std::move(words), to);
    return to.out.flush() ? status : report("cannot write to standard output", 2);
  } catch (const convergence_error& fault) {
    return report(fault.what(), 1);
  } catch (const std::bad_alloc&) {
    return report("there is not enough memory for this model", 2);
  } catch (const std::exception& fault) {
    return report(fault.what(), 2);
  }
}

}  // namespace ergatic::cli
