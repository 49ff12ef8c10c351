# Adds the test `name`: `target`, given any further arguments, must exit with 0 when run in a
# scratch folder that holds a copy of examples/.
function(ergatic_add_program_test name target)
  add_test(
    NAME ${name}
    COMMAND ${CMAKE_COMMAND} "-DCOMMAND=$<TARGET_FILE:${target}>;${ARGN}"
            -DEXAMPLES=${PROJECT_SOURCE_DIR}/examples -DSCRATCH=${PROJECT_BINARY_DIR}/scratch/${name}
            -P ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/run_in_scratch.cmake)
endfunction()
