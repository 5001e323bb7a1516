#!/usr/bin/env bash
# Builds and tests the plugin, the Python module and the PETSc library against
# the Trilinos of Debian unstable, in a root of its own (3 GB).
# That suite moves, so this is not one of the required tests. It must run as root.
# usage: newer-trilinos.sh ROOT_DIR [CTEST_OPTION...]
set -euo pipefail
root=$(realpath -m "${1:?Name a folder for the Debian root.}")
shift
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# shellcheck source=cmake/bootstrap.sh
source cmake/bootstrap.sh
# shellcheck source=tests/support/debian_root.sh
source tests/support/debian_root.sh
make_root unstable
inside apt-get install -y -qq --no-install-recommends g++ cmake ninja-build pkgconf trilinos-all-dev \
  libptscotch-dev libopenmpi-dev openmpi-bin libopenblas-dev libgtest-dev libgmock-dev libmumps-dev libicu-dev \
  libyaml-cpp-dev pybind11-dev python3-dev python3-scipy python3-pytest python3-mpi4py python3-petsc4py petsc-dev
rm -rf "$root/source"
mkdir "$root/source"
cp -a CMakeLists.txt README.md cmake docs packages drivers tests xml "$root/source"

inside cmake -S /source -B /build -G Ninja -DCMAKE_BUILD_TYPE=None -DTraceCap_BUILD_TESTS=ON \
  -DTraceCap_BUILD_DRIVER=OFF -DTraceCap_BUILD_PYTHON=ON
inside cmake --build /build --parallel "$(compile_jobs)"
inside dpkg-query --show trilinos-all-dev
inside env OMPI_MCA_btl=self,sm ctest --test-dir /build --output-on-failure "$@"
