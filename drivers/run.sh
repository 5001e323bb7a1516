#!/usr/bin/env bash
# Installs missing Debian packages, builds build/bin/tracecap and the Python module, and runs the
# program with the given arguments. With none it solves a small demonstration problem.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

pushd "$root" >/dev/null
# shellcheck source=cmake/bootstrap.sh
source cmake/bootstrap.sh
install_build_packages
[[ -d build/python && (-f build/build.ninja || -f build/Makefile) ]] || configure
compile --target tracecap_driver tracecap_python
popd >/dev/null

(($#)) || set -- solve --geometry line --cells 128
exec "$root/build/bin/tracecap" "$@"
