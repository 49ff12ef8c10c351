# Script: runs the function test_CASE in the folder SCRATCH, on the library in ROOT.
cmake_minimum_required(VERSION 3.21)

set(project ${CMAKE_CURRENT_LIST_DIR}/project)
set(configure ${CMAKE_COMMAND} -G ${GENERATOR} -C ${SETTINGS} --no-warn-unused-cli)
set(no_json -DCMAKE_DISABLE_FIND_PACKAGE_nlohmann_json=ON)
set(core_only ${no_json} -DCMAKE_DISABLE_FIND_PACKAGE_Catch2=ON
              -DCMAKE_DISABLE_FIND_PACKAGE_CLI11=ON)

function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${SCRATCH} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

# The command must fail, with a message that matches `pattern`.
function(run_and_fail pattern)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${SCRATCH}
                  RESULT_VARIABLE status ERROR_VARIABLE output)
  if(status EQUAL 0 OR NOT output MATCHES "${pattern}")
    message(FATAL_ERROR "Expected a failure that says '${pattern}', but got ${status}:\n${output}")
  endif()
endfunction()

function(build_and_run_project)
  run(${configure} -S ${project} -B build ${ARGN})
  run(${CMAKE_COMMAND} --build build --target run)
endfunction()

# Installs on a machine with only Eigen and Boost, then moves the installation.
function(install_library)
  run(${configure} -S ${ROOT} -B library ${core_only} -DCMAKE_DISABLE_FIND_PACKAGE_OpenMP=ON)
  run(${CMAKE_COMMAND} --install library --prefix ${SCRATCH}/first)
  file(RENAME ${SCRATCH}/first ${SCRATCH}/installed)
endfunction()

function(test_find_package)
  install_library()
  build_and_run_project(-Dergatic_ROOT=${SCRATCH}/installed -DCOMPONENTS=io -DOPTIONAL_COMPONENTS=xlsx
                        -DALL_HEADERS_IN=${SCRATCH}/installed/include)
endfunction()

function(test_without_json)
  install_library()
  set(command ${configure} -S ${project} -B build -Dergatic_ROOT=${SCRATCH}/installed ${no_json})
  run(${command})
  run_and_fail("nlohmann-json" ${command} -DCOMPONENTS=io)
endfunction()

function(test_without_formats)
  install_library()
  set(no_xml -DCMAKE_DISABLE_FIND_PACKAGE_pugixml=ON)
  set(command ${configure} -S ${project} -B build -Dergatic_ROOT=${SCRATCH}/installed ${no_xml})
  run(${command} -DCOMPONENTS=io)
  run_and_fail("libpugixml-dev" ${command} -DCOMPONENTS=xlsx)
  run(${configure} -S ${ROOT} -B programs ${no_xml} -DERGATIC_BUILD_TESTS=OFF)
endfunction()

function(test_add_subdirectory)
  build_and_run_project(-DFOLDER=${ROOT} ${core_only})
endfunction()

function(test_fetch_content)
  # Under a git hook these would point at the project's own repository.
  unset(ENV{GIT_DIR})
  unset(ENV{GIT_INDEX_FILE})
  unset(ENV{GIT_WORK_TREE})
  file(COPY ${ROOT}/CMakeLists.txt ${ROOT}/.cmake ${ROOT}/include DESTINATION ${SCRATCH}/origin)
  set(git ${GIT} -C origin -c user.name=test -c user.email=test@example.invalid)
  run(${git} init --quiet)
  run(${git} symbolic-ref HEAD refs/heads/main)
  run(${git} add --all)
  run(${git} commit --quiet --no-verify --no-gpg-sign --message "The library")
  build_and_run_project(-DURL=file://${SCRATCH}/origin)
endfunction()

function(test_missing_dependencies)
  set(command ${configure} -S ${ROOT} -B build)
  run_and_fail("Eigen 3.4.*Boost 1.74" ${command} -DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON
               -DCMAKE_DISABLE_FIND_PACKAGE_Boost=ON)
  run_and_fail("Catch2 2.13" ${command} -UCMAKE_DISABLE_FIND_PACKAGE_* -DERGATIC_REQUIRE_ALL=ON
               -DCMAKE_DISABLE_FIND_PACKAGE_Catch2=ON -DCMAKE_DISABLE_FIND_PACKAGE_OpenMP=ON)
endfunction()

file(REMOVE_RECURSE ${SCRATCH})
file(MAKE_DIRECTORY ${SCRATCH})
cmake_language(CALL test_${CASE})
