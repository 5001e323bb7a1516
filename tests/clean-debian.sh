#!/usr/bin/env bash
# Runs the README's two commands in a new Debian 12 root, and installs the package that they build in a second one.
# That takes 6 GB and most of an hour, so it is not one of the required tests. It must run as root.
# usage: clean-debian.sh FOLDER
set -euo pipefail
folder=$(realpath -m "${1:?Name a folder for the Debian roots.}")
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# shellcheck source=cmake/bootstrap.sh
source cmake/bootstrap.sh
# shellcheck source=tests/support/debian_root.sh
source tests/support/debian_root.sh

root=$folder/builder
make_root bookworm
mkdir -p "$root/source"
git archive HEAD | tar -x -C "$root/source"
inside /source/drivers/run.sh
inside /source/tests/run.sh
inside cpack --config /source/build/CPackConfig.cmake -G DEB -B /package

root=$folder/user
make_root bookworm
cp "$folder"/builder/package/tracecap_*.deb "$root/tracecap.deb"
cp tests/install/solve.py "$folder/builder/source/build/bin/snes" "$root"
inside apt-get install -y -qq --no-install-recommends /tracecap.deb >/dev/null
inside mpiexec -n 2 tracecap solve --geometry line --cells 64
inside python3 /solve.py
inside /snes -dll_append "$(inside dpkg --listfiles tracecap | grep libtracecap_petsc)" -pc_type tracecap
echo "The README's commands pass, and the package installs and solves."
