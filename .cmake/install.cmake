# The headers and the CMake package. Neither depends on the architecture.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_DATADIR}/cmake/ergatic)
set(version_file ${PROJECT_BINARY_DIR}/ergatic-config-version.cmake)

write_basic_package_version_file(${version_file} COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
install(TARGETS ergatic EXPORT ergatic-targets COMPONENT library)
install(EXPORT ergatic-targets NAMESPACE ergatic:: DESTINATION ${package_folder} COMPONENT library)
install(FILES .cmake/ergatic-config.cmake .cmake/dependencies.cmake .cmake/compiled.cmake
              .cmake/formats.cmake ${version_file} DESTINATION ${package_folder} COMPONENT library)
install(DIRECTORY .cmake/compiled DESTINATION ${package_folder} COMPONENT library)
install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} COMPONENT library)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/ergatic COMPONENT library)
