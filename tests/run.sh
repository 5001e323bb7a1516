#!/usr/bin/env bash
# Installs missing Debian packages, builds everything and runs every test. Arguments go to ctest.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# shellcheck source=cmake/bootstrap.sh
source cmake/bootstrap.sh
install_build_packages
install_packages libgtest-dev libgmock-dev git python3-meshio python3-pytest python3-vtk9 \
  python3-mpi4py python3-petsc4py python3-dolfinx gmsh python3-venv python3-wheel python3-setuptools dpkg-dev file
configure -DTraceCap_BUILD_TESTS=ON -DTraceCap_WARNINGS_AS_ERRORS="${TRACECAP_WARNINGS_AS_ERRORS:-OFF}"
compile --target all
ctest --test-dir build --output-on-failure --parallel "$(compile_jobs)" "$@"
