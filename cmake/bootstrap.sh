# shellcheck shell=bash
# Installing what is missing and building. The run scripts source this from the project's root.

# Open MPI refuses root, and more ranks than cores, unless told otherwise.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
export PRTE_MCA_mapby=:oversubscribe

is_installed() {
  # Any of gnuplot's packages will do, and they exclude each other.
  [[ $1 == gnuplot-nox ]] && command -v gnuplot >/dev/null && return
  dpkg-query --show --showformat '${Status}\n' "$1" 2>/dev/null | grep -q 'ok installed'
}

install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "This is no Debian system, so nothing is installed. The build needs what Debian calls: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      exit 2
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 || echo "Some package lists are out of date; going on." >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Debian's Trilinos links to PT-Scotch without depending on its development files.
install_build_packages() {
  install_packages g++ cmake make ninja-build ccache pkg-config trilinos-all-dev libptscotch-dev libopenmpi-dev \
    openmpi-bin libmumps-dev libopenblas-dev libcli11-dev nlohmann-json3-dev libmuparser-dev libboost-dev libicu-dev \
    libcsv-dev libyaml-cpp-dev gnuplot-nox fonts-dejavu-core pybind11-dev python3-dev python3-scipy petsc-dev
}

# Configures build/ in release mode with any further CMake options.
configure() {
  local first_time=()
  # The system's Python is the one that has its packages.
  [[ -x /usr/bin/python3 ]] && set -- -DPython_EXECUTABLE=/usr/bin/python3 "$@"
  if [[ ! -f build/CMakeCache.txt ]]; then
    command -v ninja >/dev/null && first_time+=(-G Ninja)
    command -v ccache >/dev/null && first_time+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
  fi
  cmake -S . -B build --log-level=WARNING "${first_time[@]}" -DCMAKE_BUILD_TYPE=Release \
    -DCMAKE_EXPORT_COMPILE_COMMANDS=ON -DTraceCap_BUILD_DRIVER=ON -DTraceCap_BUILD_PYTHON=ON "$@" >&2
}

# One compiler per core, and per 3 GB of memory.
compile_jobs() {
  local cores gigabytes
  cores=$(getconf _NPROCESSORS_ONLN)
  command -v nproc >/dev/null && cores=$(nproc)
  gigabytes=$(($(getconf _PHYS_PAGES) * $(getconf PAGESIZE) / 1000000000))
  echo $((gigabytes / 3 < 1 ? 1 : gigabytes / 3 < cores ? gigabytes / 3 : cores))
}

compile() {
  cmake --build build --parallel "$(compile_jobs)" "$@" >&2
}
