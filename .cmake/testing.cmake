# What keeps the test build quick, and how a program becomes a test.

set(ergatic_common_headers
    <Eigen/Core> <Eigen/SparseCore> <algorithm> <charconv> <functional> <iomanip> <iostream> <map>
    <memory> <numeric> <optional> <random> <span> <unordered_map> <unordered_set>)

# The solvers of ctmc<double> are compiled once, for every program that links `ergatic_solvers`.
add_library(ergatic_solvers INTERFACE)
target_link_libraries(ergatic_solvers INTERFACE ergatic_program)
file(GLOB solvers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/support/compiled_solvers.cpp)
if(solvers)
  # Objects, since a weak reference takes nothing from an archive.
  add_library(ergatic_compiled_solvers OBJECT ${solvers})
  target_include_directories(ergatic_compiled_solvers PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_options(ergatic_compiled_solvers PRIVATE $<$<CONFIG:Check>:-O2>)
  target_link_libraries(ergatic_compiled_solvers PRIVATE ergatic_program)
  target_link_libraries(ergatic_solvers INTERFACE $<TARGET_OBJECTS:ergatic_compiled_solvers>)
  list(APPEND ergatic_common_headers ${PROJECT_SOURCE_DIR}/tests/support/compiled_solvers.hpp)
endif()

# Makes `target` the owner of a precompiled header: the common headers, and any that follow.
function(ergatic_add_precompiled_header target)
  file(CONFIGURE OUTPUT ${target}.cpp CONTENT "")
  add_library(${target} OBJECT ${CMAKE_CURRENT_BINARY_DIR}/${target}.cpp)
  target_precompile_headers(${target} PRIVATE ${ergatic_common_headers} ${ARGN})
  target_link_libraries(${target} PRIVATE ergatic_program)
endfunction()

# These programs run briefly, so optimising them would cost more time than it saves.
set(ergatic_program_options $<$<CONFIG:Check>:-O0>)
ergatic_add_precompiled_header(ergatic_program_headers)
target_compile_options(ergatic_program_headers PRIVATE ${ergatic_program_options})

# Gives a program that does not use Catch2 the compiled solvers and the precompiled header.
function(ergatic_use_precompiled target)
  target_link_libraries(${target} PRIVATE ergatic_solvers)
  target_compile_options(${target} PRIVATE ${ergatic_program_options})
  target_precompile_headers(${target} REUSE_FROM ergatic_program_headers)
endfunction()

# Adds the test `name`: `target`, given any further arguments, must exit with 0 when run in a
# scratch folder that holds a copy of examples/.
function(ergatic_add_program_test name target)
  add_test(
    NAME ${name}
    COMMAND ${CMAKE_COMMAND} "-DCOMMAND=$<TARGET_FILE:${target}>;${ARGN}"
            -DEXAMPLES=${PROJECT_SOURCE_DIR}/examples -DSCRATCH=${PROJECT_BINARY_DIR}/scratch/${name}
            -P ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/run_in_scratch.cmake)
endfunction()
