# All but main() is a library, so that the tests can run the program in their own process.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(ergatic_cli_library STATIC ${sources})
ergatic_use_compiled(ergatic_cli_library DECLARATIONS_ONLY IO)
target_link_libraries(ergatic_cli_library PRIVATE CLI11::CLI11)
# Reading the headers costs more than any one command does, so the commands share that cost.
set_target_properties(ergatic_cli_library PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(program.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(ergatic_cli_library PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_compile_definitions(ergatic_cli_library PRIVATE ERGATIC_VERSION="${PROJECT_VERSION}")

add_executable(ergatic_cli main.cpp)
target_link_libraries(ergatic_cli PRIVATE ergatic_cli_library ergatic_program)
set_target_properties(ergatic_cli PROPERTIES OUTPUT_NAME ergatic)
