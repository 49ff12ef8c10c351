# What our own tests, examples and benchmarks share. Users of the library get none of it.
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_package(Threads REQUIRED)
find_package(OpenMP QUIET COMPONENTS CXX)

add_library(ergatic_program INTERFACE)
target_link_libraries(
  ergatic_program INTERFACE ergatic::ergatic Threads::Threads $<TARGET_NAME_IF_EXISTS:ergatic_io>
                            $<TARGET_NAME_IF_EXISTS:ergatic_xml> $<TARGET_NAME_IF_EXISTS:ergatic_xlsx>
                            $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)
# Without these the program is still built, and refuses their files by name.
if(TARGET ergatic::io AND NOT TARGET ergatic::xml)
  message(NOTICE "ergatic: leaving out .xml and .xlsx: CMake did not find ${ergatic_pugixml}.")
elseif(TARGET ergatic::io AND NOT TARGET ergatic::xlsx)
  message(NOTICE "ergatic: leaving out .xlsx: CMake did not find ${ergatic_libzip}.")
endif()
target_compile_definitions(ergatic_program INTERFACE ERGATIC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
set(ergatic_warnings -Wall -Wextra -Wconversion -Wshadow)
if(MSVC)
  set(ergatic_warnings /utf-8 /bigobj)
endif()
target_compile_options(ergatic_program INTERFACE ${ergatic_warnings})

# The solvers are optimised even where the rest is only meant to compile quickly.
foreach(library IN ITEMS ergatic_compiled ergatic_compiled_io)
  if(TARGET ${library})
    target_compile_options(${library} PRIVATE ${ergatic_warnings})
  endif()
endforeach()
target_compile_options(ergatic_compiled PRIVATE $<$<CONFIG:Check>:-O2>)
if(TARGET ergatic_compiled_io)
  target_compile_options(ergatic_compiled_io PRIVATE $<$<CONFIG:Check>:-Og>)
  # Derivatives in a hundred digits are a last resort, and full optimisation doubles their build.
  set_property(SOURCE .cmake/compiled/io/wide_derivatives.cpp PROPERTY COMPILE_OPTIONS
               $<$<CONFIG:Check>:-O0> $<$<AND:$<CONFIG:Release>,$<NOT:$<BOOL:${MSVC}>>>:-O1>)
endif()

# Builds `target` on the compiled libraries: on ergatic::compiled_io too if `IO` follows. With
# `DECLARATIONS_ONLY` it can solve only in `double`, and is not rebuilt when a solver changes.
function(ergatic_use_compiled target)
  target_link_libraries(${target} PRIVATE ergatic_program ergatic::compiled)
  # Of several copies of an inline function the linker keeps the first, so the optimised ones lead.
  target_link_options(${target} PUBLIC $<TARGET_OBJECTS:ergatic_compiled>)
  if(IO IN_LIST ARGN)
    target_link_libraries(${target} PRIVATE ergatic::compiled_io)
  endif()
  if(DECLARATIONS_ONLY IN_LIST ARGN)
    target_compile_definitions(${target} PRIVATE ERGATIC_DECLARATIONS_ONLY)
  endif()
  target_compile_options(${target} PRIVATE $<$<CONFIG:Check>:-O0>)
endfunction()

# The examples share <Eigen/Core> precompiled. Each includes it anyway, so it hides no omission.
file(CONFIGURE OUTPUT ergatic_program_headers.cpp CONTENT "")
add_library(ergatic_program_headers OBJECT EXCLUDE_FROM_ALL
            ${CMAKE_CURRENT_BINARY_DIR}/ergatic_program_headers.cpp)
target_precompile_headers(ergatic_program_headers PRIVATE <Eigen/Core>)
target_link_libraries(ergatic_program_headers PRIVATE ergatic_program)
target_compile_options(ergatic_program_headers PRIVATE $<$<CONFIG:Check>:-O0>)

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
