#pragma once

/// Runs the `ergatic` program inside the test's own process.

#include <cli/program.hpp>
#include <initializer_list>
#include <nlohmann/json.hpp>
#include <sstream>
#include <string>
#include <string_view>
#include <support/check.hpp>
#include <support/texts.hpp>
#include <utility>
#include <vector>

namespace ergatic::testing {

struct program_run {
  int status = 0;
  std::string out;       ///< Standard output.
  std::string messages;  ///< Standard error.

  /// The output of a run that succeeded, parsed.
  [[nodiscard]] nlohmann::json json() const {
    INFO(messages);
    REQUIRE(status == 0);
    return nlohmann::json::parse(out);
  }
};

inline program_run run_program(std::vector<std::string> words) {
  std::ostringstream out;
  std::ostringstream messages;
  const int status = cli::run(std::move(words), {.out = out, .messages = messages});
  return {status, out.str(), messages.str()};
}

/// Checks that the program gives exit status 2, no output, and a message with each of `words`.
inline void check_refused(std::vector<std::string> command,
                          std::initializer_list<std::string_view> words) {
  const program_run run = run_program(std::move(command));
  CHECK(run.status == 2);
  CHECK(run.out.empty());
  check_holds(run.messages, words);
}

/// The path of a file in `examples/models/`.
inline std::string sample_model(std::string_view name) {
  return std::string(ERGATIC_SOURCE_DIR "/examples/models/").append(name);
}

}  // namespace ergatic::testing
