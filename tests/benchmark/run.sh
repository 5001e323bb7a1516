#!/usr/bin/env bash
# Builds the program and runs benchmark.py with these arguments; see --help.
# PETSc is installed for the comparison unless TRACECAP_WITHOUT_PETSC is set.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

"$root/drivers/run.sh" --version
# shellcheck source=cmake/bootstrap.sh
source "$root/cmake/bootstrap.sh"
install_packages python3-scipy gmsh
[[ -n ${TRACECAP_WITHOUT_PETSC:-} ]] || install_packages petsc-dev python3-petsc4py
PYTHONPATH=$root/tests/support exec /usr/bin/python3 "$root/tests/benchmark/benchmark.py" "$@"
