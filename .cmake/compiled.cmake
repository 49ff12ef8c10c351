# The optional libraries ergatic::compiled and ergatic::compiled_io, which hold the instantiations
# for `double`. They are built only in a project that links them, with that project's compiler and
# flags, so an installation stays free of binaries. The installed package uses this file too.

# Adds ergatic::`name`, from the sources in `folder`, on top of the targets that follow.
function(ergatic_add_compiled name folder)
  if(TARGET ergatic::${name})
    return()
  endif()
  file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/${folder}/*.cpp)
  string(TOUPPER ERGATIC_${name} macro)
  add_library(ergatic_${name} STATIC EXCLUDE_FROM_ALL ${sources})
  add_library(ergatic::${name} ALIAS ergatic_${name})
  target_compile_definitions(ergatic_${name} PUBLIC ${macro})
  # Each source includes the definitions that it instantiates, and leaves the rest to the others.
  target_compile_definitions(ergatic_${name} PRIVATE ERGATIC_DECLARATIONS_ONLY)
  target_link_libraries(ergatic_${name} PUBLIC ${ARGN} $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)
  set_target_properties(ergatic_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  if(MSVC)
    target_compile_options(ergatic_${name} PRIVATE /utf-8 /bigobj)
  endif()
endfunction()

if(CMAKE_CXX_COMPILER_LOADED)
  ergatic_add_compiled(compiled compiled ergatic::ergatic)
  if(TARGET ergatic::io)
    ergatic_add_compiled(compiled_io compiled/io ergatic::compiled ergatic::io)
  endif()
endif()
