# Read by CTest: makes a test of each case in a Catch2 program. Catch2's own script does not allow
# a semicolon in a name, and in version 2 a case that it fails to select passes.

cmake_policy(VERSION 3.21)

# Adds `prefix`/CASE, with `label`, for each case of `program` that the Catch2 `filter` selects
# in the source files whose stems follow.
function(ergatic_add_cases prefix program catch2_major filter label)
  if(catch2_major LESS 3)
    set(list_names --list-test-names-only)
    set(fail_if_none --warn NoTests)
  else()
    set(list_names --list-tests --verbosity quiet)
    set(fail_if_none "")
  endif()
  list(TRANSFORM ARGN REPLACE "(.+)" "[#\\1]${filter}~[.]" OUTPUT_VARIABLE selections)
  list(JOIN selections "," selection)
  execute_process(COMMAND ${program} ${list_names} --filenames-as-tags "${selection}"
                  OUTPUT_VARIABLE names RESULT_VARIABLE status)
  if(NOT status MATCHES "^[0-9]+$" OR (NOT names AND NOT status EQUAL 0))
    add_test("${prefix} (cannot list: ${label})" ${program} ${list_names})
    set_tests_properties("${prefix} (cannot list: ${label})" PROPERTIES LABELS ${label})
    return()
  endif()
  while(names MATCHES "^([^\n]+)\n(.*)")
    set(name "${CMAKE_MATCH_1}")
    set(names "${CMAKE_MATCH_2}")
    string(REGEX REPLACE "([][,\\\"~])" "\\\\\\1" escaped "${name}")
    add_test("${prefix}/${name}" ${program} "\"${escaped}\"" ${fail_if_none})
    set_tests_properties("${prefix}/${name}" PROPERTIES LABELS ${label})
  endwhile()
endfunction()
