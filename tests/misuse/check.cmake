# Script: COMPILER must refuse SOURCE with a message that starts in SOURCE itself, fits on a screen
# and holds a word given by the line "// The error names: WORD|WORD".
cmake_minimum_required(VERSION 3.21)
set(most_lines 40)

list(REMOVE_ITEM INCLUDES "" /usr/include)
list(TRANSFORM INCLUDES PREPEND -I)
set(ENV{LC_ALL} C)
execute_process(COMMAND ${COMPILER} -std=c++20 -fsyntax-only ${INCLUDES} ${SOURCE}
                RESULT_VARIABLE status ERROR_VARIABLE output)
message(NOTICE "${output}")

file(STRINGS ${SOURCE} word REGEX "^// The error names: ")
string(REGEX REPLACE ".*: " "" word "${word}")
string(REGEX MATCHALL "\n" lines "${output}")
list(LENGTH lines line_count)
string(REGEX MATCH "[a-z]*:[0-9]+:[0-9]+: error: " first_error "${output}")

if(status EQUAL 0)
  message(FATAL_ERROR "The misuse compiled.")
elseif(NOT first_error MATCHES "^cpp:")
  message(FATAL_ERROR "The first error should be in the user's own file.")
elseif(NOT word OR NOT output MATCHES "[ ':](${word})[ '<]")
  message(FATAL_ERROR "The error does not name '${word}'.")
elseif(line_count GREATER most_lines)
  message(FATAL_ERROR "The error takes ${line_count} lines; at most ${most_lines} are allowed.")
endif()
