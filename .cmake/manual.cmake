# Turns the C++ blocks of the README and of docs/ into Catch2 cases, all in one source file.
#
# The blocks of a page are pasted, in order, into one function: the test docs/PAGE. A block with its
# own `int main` is a test by itself, docs/PAGE-LINE. #include lines move to the top, and #line
# directives make the compiler point into the page.

# Appends the case docs/`name` to the caller's `programs` and `calls`. Its `source` defines `run`.
function(ergatic_add_manual_program name source)
  string(MAKE_C_IDENTIFIER "page_${name}" scope)
  set(arguments "")
  if(source MATCHES "int run\\(int")
    set(arguments "1, no_arguments")
  endif()
  string(APPEND programs "namespace ${scope} {\n${source}}\n")
  set(programs "${programs}" PARENT_SCOPE)
  set(calls "${calls}TEST_CASE(\"docs/${name}\", \"[.]\") { CHECK(${scope}::run(${arguments}) == 0); }\n"
      PARENT_SCOPE)
endfunction()

# Appends what one page holds to the caller's `includes`, `programs` and `calls`.
function(ergatic_read_manual_page page)
  cmake_path(GET page STEM stem)
  file(READ ${page} rest)
  set(line 1)
  set(pasted "")
  while(rest MATCHES "```cpp *\n(.*)")
    set(after "${CMAKE_MATCH_1}")
    string(FIND "${rest}" "${CMAKE_MATCH_0}" start)
    string(SUBSTRING "${rest}" 0 ${start} before)
    string(REGEX MATCHALL "\n" breaks "${before}\n")
    list(LENGTH breaks count)
    math(EXPR line "${line} + ${count}")
    set(rest "${after}")

    string(FIND "${rest}" "```" end)
    string(SUBSTRING "${rest}" 0 ${end} block)
    string(REGEX MATCHALL "#include *[<\"][^>\"]*[>\"]" found "${block}")
    list(APPEND includes ${found})
    string(REGEX REPLACE "#include *[<\"][^>\"]*[>\"]" "" block "${block}")
    string(PREPEND block "#line ${line} \"${page}\"\n")

    if(block MATCHES "int main\\(")
      # Only `main` itself may end without a return.
      string(REPLACE "int main(" "int run(" block "${block}")
      string(REPLACE "\n} catch" "\nreturn 0; } catch" block "${block}")
      string(REGEX REPLACE "}([^}]*)$" "return 0; }\\1" block "${block}")
      ergatic_add_manual_program(${stem}-${line} "${block}")
    else()
      string(APPEND pasted "${block}")
    endif()
  endwhile()
  if(NOT pasted STREQUAL "")
    ergatic_add_manual_program(${stem} "int run() {\n${pasted}return 0;\n}\n")
  endif()
  foreach(text IN ITEMS includes programs calls)
    set(${text} "${${text}}" PARENT_SCOPE)
  endforeach()
endfunction()

# Writes the source file `output`, and sets the variable `names` to its cases. They are hidden, as
# each must run in a scratch folder.
function(ergatic_write_manual_tests output names)
  file(GLOB_RECURSE pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/*.md)
  file(GLOB readme CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${readme} ${pages})
  set(includes "#include <ergatic/ergatic.hpp>" "#include <iostream>")
  set(programs "")
  set(calls "")
  foreach(page IN LISTS readme pages)
    ergatic_read_manual_page(${page})
  endforeach()
  list(REMOVE_DUPLICATES includes)
  list(JOIN includes "\n" includes)

  file(CONFIGURE OUTPUT ${output} @ONLY CONTENT [[
@includes@
// A page may name a result and leave it at that.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-variable"
#pragma GCC diagnostic ignored "-Wunused-but-set-variable"
#pragma GCC diagnostic ignored "-Wunused-result"
@programs@
#pragma GCC diagnostic pop
#include <support/check.hpp>
namespace manual_test {
char program_name[] = "manual";
char* no_arguments[] = {program_name, nullptr};
@calls@}
]])
  string(REGEX MATCHALL "docs/[^\"]+" cases "${calls}")
  set(${names} ${cases} PARENT_SCOPE)
endfunction()
