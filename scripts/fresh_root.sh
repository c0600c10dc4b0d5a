# Sourced by the scripts that try the project on a new system.
# shellcheck shell=bash

# The address that apt uses here for one of Debian's archives.
archive_labelled() {
  # shellcheck disable=SC2016 # apt expands it
  apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' "Label: $1" | sed -n 1p
}

# make_fresh_root FOLDER: a minimal Debian 12, with the mirrors and proxy that apt uses here.
make_fresh_root() {
  local mirror security proxy=""
  need debootstrap
  # A machine that had every package may have no lists.
  [[ $(archive_labelled Debian) ]] || apt-get update -qq
  mirror=$(archive_labelled Debian)
  security=$(archive_labelled Debian-Security)
  eval "$(apt-config shell proxy Acquire::http::Proxy)"
  http_proxy=${proxy:-${http_proxy-}} debootstrap --variant=minbase bookworm "$1" "$mirror" >"$1.log" ||
    { tail "$1.log" >&2 && return 1; }
  # debootstrap leaves out the security archive, which an installed Debian has, and which Clang 22 comes from.
  [[ -z $security ]] || echo "deb $security bookworm-security main" >>"$1/etc/apt/sources.list"
  # Nor does it write a hosts file, without which `localhost` would be asked of a name server.
  echo "127.0.0.1 localhost" >"$1/etc/hosts"
  [[ -z $proxy ]] || echo "Acquire::http::Proxy \"$proxy\";" >"$1/etc/apt/apt.conf.d/proxy"
}

# expect WANTED GOT
expect() {
  [[ $2 == "$1" ]] || { echo "Expected '$1' but got '$2'" >&2 && exit 1; }
}
