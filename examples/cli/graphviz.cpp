#include "graphviz.hpp"

#if __has_include(<spawn.h>)

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <ergatic/io/text.hpp>
#include <memory>
#include <thread>

#ifdef __APPLE__
extern char** environ;
#endif

namespace ergatic::cli {
namespace {

constexpr std::chrono::seconds longest_layout(20);
constexpr std::chrono::milliseconds layout_poll(5);

struct file_closer {
  void operator()(std::FILE* file) const { std::fclose(file); }
};

/// A file without a name, which is gone when it is closed.
using unnamed_file = std::unique_ptr<std::FILE, file_closer>;

/// Whether the process ended well. One that takes too long is ended.
bool ends_well(pid_t process) {
  const auto deadline = std::chrono::steady_clock::now() + longest_layout;
  int status = 0;
  pid_t ended = 0;
  while ((ended = waitpid(process, &status, WNOHANG)) == 0) {
    if (std::chrono::steady_clock::now() > deadline) {
      kill(process, SIGKILL);
      waitpid(process, &status, 0);
      throw error(text::concat("Graphviz took more than ", longest_layout.count(), " seconds"));
    }
    std::this_thread::sleep_for(layout_poll);
  }
  return ended == process && status == 0;
}

/// No shell is involved, and the graph goes in through standard input.
std::string run_dot(std::string program, const std::string& graph) {
  const unnamed_file input(std::tmpfile());
  const unnamed_file output(std::tmpfile());
  if (!input || !output ||
      std::fwrite(graph.data(), 1, graph.size(), input.get()) != graph.size() ||
      std::fflush(input.get()) != 0) {
    throw error("there is no temporary file for Graphviz");
  }
  std::rewind(input.get());
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, fileno(input.get()), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&files, fileno(output.get()), STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  std::string format = "-Tsvg";
  const std::array<char*, 3> words{program.data(), format.data(), nullptr};
  pid_t process = 0;
  const int fault = posix_spawn(&process, program.c_str(), &files, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  if (fault != 0 || !ends_well(process)) throw error("Graphviz failed");
  std::rewind(output.get());
  std::string svg;
  for (int c = 0; (c = std::fgetc(output.get())) != EOF;) svg += static_cast<char>(c);
  return svg;
}

}  // namespace

std::function<std::string(const std::string&)> installed_graphviz() {
  const char* folders = std::getenv("PATH");
  for (const std::string_view folder : text::split(folders == nullptr ? "" : folders, ':')) {
    const std::string program = text::concat(folder, "/dot");
    if (folder.empty() || access(program.c_str(), X_OK) != 0) continue;
    return [program](const std::string& graph) { return run_dot(program, graph); };
  }
  return {};
}

}  // namespace ergatic::cli

#else

std::function<std::string(const std::string&)> ergatic::cli::installed_graphviz() { return {}; }

#endif
