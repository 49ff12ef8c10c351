# What find_package(ergatic) reads. It gives ergatic::ergatic, and ergatic::io (the component `io`)
# if nlohmann-json is there now, whether or not it was when ergatic was installed. With them come
# ergatic::compiled and ergatic::compiled_io (the components `compiled` and `compiled_io`).
# ergatic::xml and ergatic::xlsx are looked for only if the component `xml` or `xlsx` is asked for.

include("${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake")
if(ergatic_missing)
  set(ergatic_FOUND FALSE)
  set(ergatic_NOT_FOUND_MESSAGE "${ergatic_missing}")
  return()
endif()

include("${CMAKE_CURRENT_LIST_DIR}/ergatic-targets.cmake")

set(ergatic_io_FOUND FALSE)
if(TARGET nlohmann_json::nlohmann_json)
  set(ergatic_io_FOUND TRUE)
  if(NOT TARGET ergatic::io)
    add_library(ergatic::io INTERFACE IMPORTED)
    target_link_libraries(ergatic::io INTERFACE ergatic::ergatic nlohmann_json::nlohmann_json)
  endif()
endif()

include("${CMAKE_CURRENT_LIST_DIR}/compiled.cmake")
set(ergatic_compiled_FOUND TRUE)
set(ergatic_compiled_io_FOUND ${ergatic_io_FOUND})

if(ergatic_FIND_COMPONENTS MATCHES "xml|xlsx")
  include("${CMAKE_CURRENT_LIST_DIR}/formats.cmake")
  foreach(ergatic_component IN ITEMS xml xlsx)
    set(ergatic_${ergatic_component}_FOUND FALSE)
    if(TARGET ergatic::${ergatic_component})
      set(ergatic_${ergatic_component}_FOUND TRUE)
    endif()
  endforeach()
endif()

foreach(ergatic_component IN LISTS ergatic_FIND_COMPONENTS)
  if(ergatic_FIND_REQUIRED_${ergatic_component} AND NOT ergatic_${ergatic_component}_FOUND)
    set(ergatic_FOUND FALSE)
    set(ergatic_NOT_FOUND_MESSAGE
        "No component '${ergatic_component}'. There are compiled, io, compiled_io, xml and xlsx. All but the first need ${ergatic_json}, xml and xlsx need ${ergatic_pugixml}, and xlsx needs ${ergatic_libzip}.")
  endif()
endforeach()
