#!/usr/bin/env bash
# Gets TraceCap in one of the ways that users do, and solves with it outside the checkout.
# usage: run.sh install|package|debian|fetch|pip SOURCE_DIR BUILD_DIR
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
  solve_from "$1"
}

solve_from() {
  (cd / && "$1/bin/tracecap" solve --geometry line --cells 16)
  if [[ -x $build/bin/snes ]]; then
    "$build/bin/snes" -dll_append "$(find "$1" -name libtracecap_petsc.so)" -pc_type tracecap -pc_tracecap_xml embedded
  fi
  [[ -d $build/python ]] || return 0
  package=$(find "$1" -name _core.pyi -printf %h)
  ldd "$package"/_core.*.so | grep libtracecap | grep "$work"
  PYTHONPATH=${package%/*} /usr/bin/python3 "$source/tests/install/solve.py"
}

# Of the working tree, so that uncommitted changes are tested too.
make_repository() {
  git init --quiet --initial-branch main repository
  cp -r "$source"/{CMakeLists.txt,MANIFEST.in,README.md,cmake,drivers,packages,pyproject.toml,setup.py,xml} repository
  git -C repository add .
  git -C repository -c user.name=test -c user.email=test@example.invalid commit --quiet -m Snapshot
}

# usage: pip_into FOLDER ARGUMENT...
pip_into() {
  /usr/bin/python3 -m venv --system-site-packages "$1"
  "$1/bin/pip" install --no-build-isolation --no-index --cache-dir "$work/cache" "${@:2}"
  ldd "$1"/lib/*/site-packages/tracecap/_core.*.so | grep libtracecap | grep "$work/$1"
  if find "$1"/lib/*/site-packages/tracecap -name '*.xml' | grep .; then exit 1; fi
  mpiexec -n 2 "$1/bin/python" "$source/tests/install/solve.py"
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
  debian)
    cpack --config "$build/CPackConfig.cmake" -G DEB -B "$work/package"
    dpkg-deb --field package/tracecap_*.deb Depends | tee depends
    for needed in libtrilinos-teko libmumps libpetsc python3-scipy; do grep --quiet "$needed" depends; done
    dpkg-deb --extract package/tracecap_*.deb unpacked
    solve_from "$work/unpacked/usr"
    ;;
  pip)
    make_repository
    # pip keeps the wheel of a commit. Without optimisation it is built sooner.
    CMAKE_ARGS=-DCMAKE_BUILD_TYPE=None pip_into first "git+file://$work/repository@$(git -C repository rev-parse HEAD)"
    rm -rf repository first
    pip_into second "$(find cache -name 'tracecap-*.whl')"
    ;;
  fetch)
    make_repository
    # This is also the build without MUMPS.
    build_example "$source/tests/install/fetch" -DTRACECAP_URL="file://$work/repository" -DTraceCap_WITH_MUMPS=OFF
    mpiexec -n 2 app/blocked "$source/xml/wcap-exact.xml"
    mpiexec -n 2 app/blocked app/wcap-fast.xml
    ;;
esac
