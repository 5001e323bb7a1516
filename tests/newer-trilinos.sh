#!/usr/bin/env bash
# Builds and tests the plugin against the Trilinos of Debian unstable, in a root of its own (2 GB).
# That suite moves, so this is not one of the required tests. It must run as root.
# usage: newer-trilinos.sh ROOT_DIR [CTEST_OPTION...]
set -euo pipefail
root=$(realpath -m "${1:?Name a folder for the Debian root.}")
shift
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# shellcheck source=cmake/bootstrap.sh
source cmake/bootstrap.sh
install_packages debootstrap debian-archive-keyring

# The mounts vanish with the private namespace.
inside() {
  # shellcheck disable=SC2016
  unshare --mount bash -c 'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" &&
    exec chroot "$0" /usr/bin/env DEBIAN_FRONTEND=noninteractive OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,sm "$@"' "$root" "$@"
}

if [[ ! -f $root/ready ]]; then
  [[ -x $root/usr/bin/apt-get ]] || debootstrap --variant=minbase unstable "$root"
  inside apt-get install -y -qq --no-install-recommends g++ cmake ninja-build pkgconf trilinos-all-dev \
    libptscotch-dev libopenmpi-dev openmpi-bin libopenblas-dev libgtest-dev libgmock-dev
  touch "$root/ready"
fi
rm -rf "$root/source"
mkdir "$root/source"
cp -a CMakeLists.txt cmake packages drivers tests xml "$root/source"

inside cmake -S /source -B /build -G Ninja -DCMAKE_BUILD_TYPE=None -DTraceCap_BUILD_TESTS=ON -DTraceCap_BUILD_DRIVER=OFF
inside cmake --build /build --target plugin_tests unit_tests --parallel "$(compile_jobs)"
inside dpkg-query --show trilinos-all-dev
inside ctest --test-dir /build --output-on-failure --stop-on-failure --tests-regex '^plugin' "$@"
