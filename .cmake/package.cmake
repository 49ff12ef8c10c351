# What `cpack` makes: an archive and, where dpkg is installed, a Debian package.
set(manual_folder ${CMAKE_INSTALL_DATADIR}/doc/ergatic)
install(FILES README.md DESTINATION ${manual_folder} COMPONENT manual)
install(DIRECTORY docs DESTINATION ${manual_folder} COMPONENT manual
        FILES_MATCHING PATTERN *.md PATTERN *.svg)
install(DIRECTORY examples/models examples/logs DESTINATION ${manual_folder}/examples
        COMPONENT manual)

set(CPACK_GENERATOR TGZ)
find_program(ERGATIC_DPKG dpkg)
find_program(ERGATIC_SHLIBDEPS dpkg-shlibdeps)
find_program(ERGATIC_FILE file)
mark_as_advanced(ERGATIC_DPKG ERGATIC_SHLIBDEPS ERGATIC_FILE)
if(ERGATIC_DPKG)
  list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_VENDOR "The ergatic maintainers")
set(CPACK_PACKAGE_CONTACT "${CPACK_PACKAGE_VENDOR}")
set(CPACK_PACKAGE_DESCRIPTION
    "A header-only C++20 library with its CMake package, and the program ergatic.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4), libboost-dev (>= 1.74), nlohmann-json3-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "graphviz, libpugixml-dev, libzip-dev")

if(TARGET ergatic_cli)
  # The program is optional to install, so a package must not depend on what was built before.
  set(CPACK_INSTALL_COMMANDS
      "\"${CMAKE_COMMAND}\" --build \"${PROJECT_BINARY_DIR}\" --config Release --target ergatic_cli")
  if(ERGATIC_SHLIBDEPS AND ERGATIC_FILE)
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  else()
    # These bring the shared libraries, whose own names change between Debian's releases.
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libgomp1, libpugixml-dev, libzip-dev")
  endif()
endif()
include(CPack)
