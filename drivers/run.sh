#!/usr/bin/env bash
# Installs missing Debian packages, builds the program, the Python module and the PETSc library, and runs the
# program with the given arguments. With none it solves a small demonstration problem.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

pushd "$root" >/dev/null
# shellcheck source=cmake/bootstrap.sh
source cmake/bootstrap.sh
install_build_packages
[[ -d build/drivers/petsc && -d build/python && (-f build/build.ninja || -f build/Makefile) ]] || configure
targets=(tracecap_driver tracecap_python)
[[ -d build/drivers/petsc ]] && targets+=(tracecap_petsc)
compile --target "${targets[@]}"
popd >/dev/null

(($#)) || set -- solve --geometry line --cells 128
exec "$root/build/bin/tracecap" "$@"
