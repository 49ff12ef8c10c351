# Finds what the library needs, unless the project around it has those targets already. Sets
# `ergatic_missing` to a message if the core lacks something. The installed package uses this too.

set(ergatic_missing "")
set(ergatic_json "nlohmann-json 3.10 or newer (Debian: nlohmann-json3-dev)")
set(ergatic_pugixml "pugixml 1.11 or newer (Debian: libpugixml-dev)")
set(ergatic_libzip "libzip 1 (Debian: libzip-dev)")

if(NOT TARGET Eigen3::Eigen)
  # No version is asked for: Eigen 5 would refuse a request for 3.4.
  find_package(Eigen3 QUIET NO_MODULE)
  if(NOT Eigen3_FOUND OR Eigen3_VERSION VERSION_LESS 3.4)
    string(APPEND ergatic_missing "  Eigen 3.4 or newer (Debian: libeigen3-dev)\n")
  endif()
endif()

if(NOT TARGET Boost::headers)
  if(POLICY CMP0167)
    cmake_policy(SET CMP0167 NEW) # Boost's own package file, where CMake has retired FindBoost.
  endif()
  find_package(Boost 1.74 QUIET)
  if(NOT Boost_FOUND)
    string(APPEND ergatic_missing "  the headers of Boost 1.74 or newer (Debian: libboost-dev)\n")
  endif()
endif()

if(NOT TARGET nlohmann_json::nlohmann_json)
  find_package(nlohmann_json 3.10 QUIET)
endif()

if(ergatic_missing)
  string(PREPEND ergatic_missing "ergatic needs, and CMake did not find:\n")
  string(APPEND ergatic_missing "Install it, or add its folder to CMAKE_PREFIX_PATH.")
endif()
