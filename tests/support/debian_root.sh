# shellcheck shell=bash
# A Debian system of its own in the folder $root, for scripts that run as root.

# The mounts vanish with the private namespace.
inside() {
  # shellcheck disable=SC2016,SC2154
  unshare --mount bash -c 'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && mount --rbind /sys "$0/sys" &&
    exec chroot "$0" /usr/bin/env -u PYTHONPATH PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive \
      OMPI_MCA_pml=ob1 "$@"' "$root" "$@"
}

# usage: make_root SUITE
make_root() {
  install_packages debootstrap debian-archive-keyring
  [[ -x $root/usr/bin/apt-get ]] || debootstrap --variant=minbase "$1" "$root"
  # Without the machine's own name there, each start of MPI waits for a name server.
  cp /etc/hosts "$root/etc/hosts"
}
