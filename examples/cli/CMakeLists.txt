# All but main() is a library, so that the tests can run the program in their own process.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(ergatic_cli_library STATIC ${sources})
target_link_libraries(
  ergatic_cli_library
  PUBLIC ergatic_program ergatic::io
  PRIVATE CLI11::CLI11)
target_include_directories(ergatic_cli_library PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_compile_definitions(ergatic_cli_library PRIVATE ERGATIC_VERSION="${PROJECT_VERSION}")

add_executable(ergatic_cli main.cpp)
target_link_libraries(ergatic_cli PRIVATE ergatic_cli_library)
set_target_properties(ergatic_cli PROPERTIES OUTPUT_NAME ergatic)
