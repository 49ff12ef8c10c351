# shellcheck shell=bash
# Sourced by examples/run, tests/run and .ci/run: installs packages and prepares for CMake.

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)

# Whether a Debian package, or a program from elsewhere that does its job, is present.
is_present() {
  case $1 in
    g++) command -v "${CXX:-c++}" ;;
    ninja-build) command -v ninja || command -v make ;;
    cmake | git | python3 | doxygen | clang-format | clang-tidy) command -v "$1" ;;
    *) dpkg-query --show --showformat='${Status}' "$1" | grep 'ok installed' ;;
  esac >/dev/null 2>&1
}

# Installs those of the given Debian packages that are missing. Where it cannot, it says what is
# needed and carries on: they may be installed in a place that only CMake finds.
install_packages() {
  local package missing=() as_root=(env)
  for package in "$@"; do
    is_present "$package" || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0

  if ! command -v apt-get >/dev/null; then
    echo "Make sure that these are installed (Debian's names): ${missing[*]}" >&2
    return 0
  fi
  [ "$(id -u)" = 0 ] || as_root=(sudo env)
  if command -v "${as_root[0]}" >/dev/null; then
    echo "Installing with apt-get: ${missing[*]}" >&2
    # A source that cannot be updated need not be the one with our packages.
    "${as_root[@]}" apt-get update -qq >/dev/null || true
    "${as_root[@]}" DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null && return 0
  fi
  echo "Packages are missing. As root, run: apt-get update && apt-get install ${missing[*]}" >&2
}

# Installs what every build needs, and any further packages; chooses a generator and `jobs`.
prepare_build() {
  install_packages g++ cmake ninja-build libeigen3-dev libboost-dev nlohmann-json3-dev \
    libcli11-dev libpugixml-dev libzip-dev "$@"
  if ! command -v cmake >/dev/null; then
    echo "CMake 3.21 or newer is needed; see $root/docs/building.md." >&2
    exit 1
  fi
  if command -v ninja >/dev/null; then
    export CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja}
  fi
  # shellcheck disable=SC2034
  jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)}
}
