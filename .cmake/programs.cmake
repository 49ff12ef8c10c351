# What our own tests, examples and benchmarks share. Users of the library get none of it.
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_package(Threads REQUIRED)
find_package(OpenMP QUIET COMPONENTS CXX)

add_library(ergatic_program INTERFACE)
target_link_libraries(
  ergatic_program INTERFACE ergatic::ergatic Threads::Threads $<TARGET_NAME_IF_EXISTS:ergatic_io>
                            $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)
target_compile_definitions(ergatic_program INTERFACE ERGATIC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
if(MSVC)
  target_compile_options(ergatic_program INTERFACE /utf-8 /bigobj)
else()
  target_compile_options(ergatic_program INTERFACE -Wall -Wextra -Wconversion -Wshadow)
endif()

# Turns the variable `switch` off, and says why, if `part` cannot be built for want of `target`.
function(ergatic_needs switch part target package)
  if(TARGET ${target})
    return()
  endif()
  if(ERGATIC_REQUIRE_ALL)
    message(FATAL_ERROR "Cannot build ${part}: CMake did not find ${package}.")
  endif()
  message(NOTICE "ergatic: leaving out ${part}: CMake did not find ${package}.")
  set(${switch} OFF PARENT_SCOPE)
endfunction()
