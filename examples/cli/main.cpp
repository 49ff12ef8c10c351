#include <iostream>

#include "program.hpp"

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

int main(int count, char** words) {
  ergatic::cli::console standard{.out = std::cout, .messages = std::cerr};
#if __has_include(<unistd.h>)
  standard.is_terminal = isatty(STDERR_FILENO) != 0;
#endif
  return ergatic::cli::run({words + (count > 0 ? 1 : 0), words + count}, standard);
}
