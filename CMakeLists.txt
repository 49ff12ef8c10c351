cmake_minimum_required(VERSION 3.21)
project(
  ergatic
  VERSION 1.0.0
  DESCRIPTION "Reliability and availability of repairable and human-machine systems"
  LANGUAGES CXX)

option(ERGATIC_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(ERGATIC_BUILD_EXAMPLES "Build the examples and the ergatic program" ${PROJECT_IS_TOP_LEVEL})
option(ERGATIC_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(ERGATIC_INSTALL "Install the headers and the CMake package" ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)
include(.cmake/dependencies.cmake)

add_library(ergatic INTERFACE)
add_library(ergatic::ergatic ALIAS ergatic)
target_include_directories(ergatic INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(ergatic INTERFACE cxx_std_20)
target_link_libraries(ergatic INTERFACE Eigen3::Eigen Boost::headers)

if(TARGET nlohmann_json::nlohmann_json)
  add_library(ergatic_io INTERFACE)
  add_library(ergatic::io ALIAS ergatic_io)
  set_target_properties(ergatic_io PROPERTIES EXPORT_NAME io)
  target_link_libraries(ergatic_io INTERFACE ergatic nlohmann_json::nlohmann_json)
endif()

if(ERGATIC_INSTALL)
  include(.cmake/install.cmake)
endif()
if(ERGATIC_BUILD_EXAMPLES OR ERGATIC_BUILD_TESTS OR ERGATIC_BUILD_BENCHMARKS)
  include(.cmake/programs.cmake)
endif()
if(ERGATIC_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(ERGATIC_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(ERGATIC_BUILD_BENCHMARKS)
  add_subdirectory(tests/benchmarks)
endif()
