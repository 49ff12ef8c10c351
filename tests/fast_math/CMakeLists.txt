# A program of its own, from the headers alone, since the flag must reach all the code that it runs.
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  add_executable(fast_math_checks checks.cpp)
  target_link_libraries(fast_math_checks PRIVATE ergatic::ergatic)
  # Newer versions of Clang warn of every infinity under this flag.
  target_compile_options(fast_math_checks PRIVATE -O1 -ffast-math -w)
  add_test(NAME fast_math/checks COMMAND fast_math_checks)
endif()
