# The library as an outside project sees it. Each test is a function of check.cmake.
set(cases find_package add_subdirectory without_json without_formats missing_dependencies)
find_package(Git QUIET)
set(wanted ON)
ergatic_needs(wanted "the test of FetchContent" Git::Git "git")
if(wanted)
  list(APPEND cases fetch_content)
endif()

# The outside projects use this build's tools and dependencies, but none of its flags.
set(settings "")
foreach(name IN ITEMS CMAKE_CXX_COMPILER CMAKE_MAKE_PROGRAM CMAKE_PREFIX_PATH CMAKE_TOOLCHAIN_FILE
                      Eigen3_DIR Boost_DIR nlohmann_json_DIR pugixml_DIR)
  if(${name})
    string(APPEND settings "set(${name} [[${${name}}]] CACHE STRING \"\")\n")
  endif()
endforeach()
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/settings.cmake "${settings}")

foreach(case IN LISTS cases)
  add_test(
    NAME package/${case}
    COMMAND ${CMAKE_COMMAND} -DCASE=${case} -DROOT=${PROJECT_SOURCE_DIR}
            -DSCRATCH=${PROJECT_BINARY_DIR}/scratch/package/${case} -DGIT=${GIT_EXECUTABLE}
            -DGENERATOR=${CMAKE_GENERATOR} -DSETTINGS=${CMAKE_CURRENT_BINARY_DIR}/settings.cmake
            -P ${CMAKE_CURRENT_SOURCE_DIR}/check.cmake)
endforeach()
# The longest test starts first.
set_tests_properties(package/find_package PROPERTIES COST 100)
