# The target `reference` writes the API reference to reference/index.html in the build folder.
find_program(ERGATIC_DOXYGEN doxygen)
if(ERGATIC_DOXYGEN)
  add_custom_target(
    reference
    COMMAND ${CMAKE_COMMAND} -E env ERGATIC_VERSION=${PROJECT_VERSION}
            ERGATIC_OUTPUT=${PROJECT_BINARY_DIR} ${ERGATIC_DOXYGEN} docs/Doxyfile
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    COMMENT "Writing ${PROJECT_BINARY_DIR}/reference/index.html"
    VERBATIM)
else()
  add_custom_target(
    reference
    COMMAND ${CMAKE_COMMAND} -E echo "Install Doxygen (Debian: doxygen) and run CMake again."
    COMMAND ${CMAKE_COMMAND} -E false
    VERBATIM)
endif()
