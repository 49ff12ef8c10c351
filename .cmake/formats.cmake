# The readers that need a library beyond those of ergatic::io, each with a target of its own:
#
#   ergatic::xml    pugixml              Open-PSA fault trees
#   ergatic::xlsx   pugixml and libzip   operating logs in workbooks
#
# A target exists if its libraries are found. It defines ERGATIC_WITH_XML or ERGATIC_WITH_XLSX for
# the program that links it; no header of ours reads those. The installed package uses this too.

# Adds ergatic::`name` on top of the targets that follow.
function(ergatic_add_format name)
  string(TOUPPER ERGATIC_WITH_${name} macro)
  add_library(ergatic_${name} INTERFACE)
  add_library(ergatic::${name} ALIAS ergatic_${name})
  target_compile_definitions(ergatic_${name} INTERFACE ${macro})
  target_link_libraries(ergatic_${name} INTERFACE ${ARGN})
endfunction()

if(TARGET ergatic::io AND NOT TARGET ergatic::xml)
  if(NOT TARGET pugixml::pugixml)
    find_package(pugixml 1.11 QUIET)
  endif()
  if(TARGET pugixml::pugixml)
    ergatic_add_format(xml ergatic::io pugixml::pugixml)
  endif()
endif()

if(TARGET ergatic::xml AND NOT TARGET ergatic::xlsx)
  if(TARGET libzip::zip)
    ergatic_add_format(xlsx ergatic::xml libzip::zip)
  elseif(NOT CMAKE_DISABLE_FIND_PACKAGE_libzip)
    # Not find_package: libzip's own package file is a fatal error where its tools are not installed.
    find_path(ERGATIC_LIBZIP_INCLUDE_DIR zip.h)
    find_library(ERGATIC_LIBZIP_LIBRARY zip)
    mark_as_advanced(ERGATIC_LIBZIP_INCLUDE_DIR ERGATIC_LIBZIP_LIBRARY)
    if(ERGATIC_LIBZIP_INCLUDE_DIR AND ERGATIC_LIBZIP_LIBRARY)
      ergatic_add_format(xlsx ergatic::xml ${ERGATIC_LIBZIP_LIBRARY})
      target_include_directories(ergatic_xlsx SYSTEM INTERFACE ${ERGATIC_LIBZIP_INCLUDE_DIR})
    endif()
  endif()
endif()
