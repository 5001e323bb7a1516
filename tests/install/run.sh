#!/usr/bin/env bash
# Builds the blocked example as a separate project, outside the checkout, and solves with it.
# usage: run.sh install|package|fetch SOURCE_DIR BUILD_DIR
set -euo pipefail
way=$1 source=$2 build=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

build_example() {
  cmake -S "$1" -B app -DCMAKE_BUILD_TYPE=None "${@:2}"
  cmake --build app --target blocked --parallel 2
}

use_prefix() {
  cp -r "$source/drivers/examples" .
  build_example examples -DCMAKE_PREFIX_PATH="$1"
  ldd app/blocked "$1/bin/tracecap" | grep libtracecap | tee libraries
  if grep -v "$work" libraries; then exit 1; fi
  mpiexec -n 2 app/blocked "$1/share/tracecap/xml/qcap.xml"
  cmake --build app --target sweep
  # Two fields of the same stiffness, each weakly tied to the other.
  mkdir system
  for block in 00:2 01:-1 10:-1 11:2; do
    printf '%%%%MatrixMarket matrix array real general\n1 1\n%s\n' "${block#*:}" >"system/A${block%:*}.mtx"
  done
  cp system/A00.mtx system/b0.mtx
  cp system/A00.mtx system/b1.mtx
  LD_PRELOAD=$PWD/app/libsweep.so "$1/bin/tracecap" solve --system system --xml examples/strategy/sweep.xml |
    grep -F 'Ranges:   [2, 2], [2, 2]'
  (cd / && "$1/bin/tracecap" solve --geometry line --cells 16)
  [[ -d $build/python ]] || return 0
  package=$(find "$1" -name _core.pyi -printf %h)
  ldd "$package"/_core.*.so | grep libtracecap | grep "$work"
  PYTHONPATH=${package%/*} /usr/bin/python3 -c 'import numpy, tracecap
one = numpy.eye(1)
assert numpy.allclose(tracecap.Solver([[2 * one, -one], [-one, 2 * one]]).solve([2, 2]).x, 2)'
}

case $way in
  install)
    cmake --install "$build" --prefix "$work/first"
    mv first moved
    use_prefix "$work/moved"
    ;;
  package)
    cpack --config "$build/CPackConfig.cmake" -B "$work/package"
    mkdir unpacked
    tar -xzf package/tracecap-*.tar.gz -C unpacked --strip-components 1
    use_prefix "$work/unpacked"
    ;;
  fetch)
    # A repository of the working tree, so that uncommitted changes are tested too.
    git init --quiet --initial-branch main repository
    cp -r "$source"/{CMakeLists.txt,cmake,packages,drivers,xml} repository
    git -C repository add .
    git -C repository -c user.name=test -c user.email=test@example.invalid commit --quiet -m Snapshot
    # This is also the build without MUMPS.
    build_example "$source/tests/install/fetch" -DTRACECAP_URL="file://$work/repository" -DTraceCap_WITH_MUMPS=OFF
    mpiexec -n 2 app/blocked "$source/xml/wcap-exact.xml"
    mpiexec -n 2 app/blocked app/wcap-fast.xml
    ;;
esac
