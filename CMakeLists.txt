cmake_minimum_required(VERSION 3.21...3.31)
project(
  ergatic
  VERSION 1.0.0
  DESCRIPTION "Reliability and availability of repairable and human-machine systems"
  LANGUAGES CXX)

option(ERGATIC_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(ERGATIC_BUILD_EXAMPLES "Build the examples and the ergatic program" ${PROJECT_IS_TOP_LEVEL})
option(ERGATIC_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(ERGATIC_BUILD_FUZZERS "Build the libFuzzer targets (Clang only)" OFF)
option(ERGATIC_INSTALL "Install the headers and the CMake package" ${PROJECT_IS_TOP_LEVEL})
option(ERGATIC_REQUIRE_ALL "Fail rather than leave out a part that lacks a dependency" OFF)

get_property(multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
if(PROJECT_IS_TOP_LEVEL AND NOT multi_config AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()

include(GNUInstallDirs)
include(.cmake/dependencies.cmake)
if(ergatic_missing)
  message(FATAL_ERROR "${ergatic_missing}")
endif()

add_library(ergatic INTERFACE)
add_library(ergatic::ergatic ALIAS ergatic)
target_include_directories(ergatic INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(ergatic INTERFACE cxx_std_20)
target_link_libraries(ergatic INTERFACE Eigen3::Eigen Boost::headers)
# A parent project that builds Boost from source has a target for each library's headers.
foreach(library IN ITEMS Boost::math Boost::multiprecision)
  if(TARGET ${library})
    target_link_libraries(ergatic INTERFACE $<BUILD_INTERFACE:${library}>)
  endif()
endforeach()

if(TARGET nlohmann_json::nlohmann_json)
  add_library(ergatic_io INTERFACE)
  add_library(ergatic::io ALIAS ergatic_io)
  target_link_libraries(ergatic_io INTERFACE ergatic nlohmann_json::nlohmann_json)
endif()

include(.cmake/formats.cmake)
include(.cmake/compiled.cmake)

if(ERGATIC_INSTALL)
  include(.cmake/install.cmake)
endif()
if(PROJECT_IS_TOP_LEVEL)
  include(.cmake/reference.cmake)
endif()

if(ERGATIC_BUILD_EXAMPLES OR ERGATIC_BUILD_TESTS OR ERGATIC_BUILD_BENCHMARKS
   OR ERGATIC_BUILD_FUZZERS)
  include(.cmake/programs.cmake)
endif()
if(ERGATIC_BUILD_TESTS)
  find_package(Catch2 QUIET)
  ergatic_needs(ERGATIC_BUILD_TESTS "the tests" Catch2::Catch2 "Catch2 2.13 or 3 (Debian: catch2)")
  ergatic_needs(ERGATIC_BUILD_TESTS "the tests" ergatic::io "${ergatic_json}")
endif()
if(ERGATIC_BUILD_TESTS)
  enable_testing()
  include(.cmake/testing.cmake)
endif()
if(ERGATIC_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(ERGATIC_BUILD_TESTS)
  add_subdirectory(tests)
endif()
if(ERGATIC_BUILD_BENCHMARKS)
  add_subdirectory(tests/benchmarks)
endif()
if(ERGATIC_BUILD_FUZZERS)
  include(.cmake/fuzzers.cmake)
endif()
