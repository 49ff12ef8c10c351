# Each NAME.cpp is the program bin/benchmark_NAME, built for this processor. Those that are compared
# with a peer are also built for the default instruction set, as benchmark_NAME_portable.
find_package(benchmark REQUIRED)
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native ERGATIC_HAS_NATIVE)

foreach(variant IN ITEMS "" _portable)
  # ergatic::compiled once more, for this instruction set.
  set(solvers benchmarked_solvers${variant})
  get_target_property(instantiations ergatic_compiled SOURCES)
  add_library(${solvers} STATIC EXCLUDE_FROM_ALL ${instantiations})
  target_compile_definitions(${solvers} PUBLIC ERGATIC_COMPILED PRIVATE ERGATIC_DECLARATIONS_ONLY)
  target_include_directories(${solvers} PUBLIC ..)
  target_link_libraries(${solvers} PUBLIC ergatic_program)

  set(sources large_chains.cpp small_models.cpp)
  if(NOT variant)
    file(GLOB sources CONFIGURE_DEPENDS *.cpp)
    # GCC 12 warns about its own AVX-512 header wherever Eigen uses it.
    target_compile_options(
      ${solvers} PUBLIC $<$<BOOL:${ERGATIC_HAS_NATIVE}>:-march=native>
                        $<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized -Wno-maybe-uninitialized>)
  endif()
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    add_executable(benchmark_${name}${variant} ${source})
    target_link_libraries(benchmark_${name}${variant} PRIVATE ${solvers} benchmark::benchmark)
  endforeach()
endforeach()
