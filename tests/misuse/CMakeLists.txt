# Each NAME.cpp misuses a template, and must fail to compile with a short message.
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" OR MSVC)
  return()
endif()
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_test(
    NAME misuse/${name}
    COMMAND ${CMAKE_COMMAND} -DCOMPILER=${CMAKE_CXX_COMPILER} -DSOURCE=${source}
            "-DINCLUDES=$<TARGET_PROPERTY:ergatic,INTERFACE_INCLUDE_DIRECTORIES>"
            -P ${CMAKE_CURRENT_SOURCE_DIR}/check.cmake)
endforeach()
