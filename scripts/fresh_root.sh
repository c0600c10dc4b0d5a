# Sourced by the scripts that try the project on a new system.
# shellcheck shell=bash

# make_fresh_root FOLDER: a minimal Debian 12, with the mirror and proxy that apt uses here.
make_fresh_root() {
  local mirror proxy=""
  need debootstrap
  # shellcheck disable=SC2016 # apt expands it
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p)
  eval "$(apt-config shell proxy Acquire::http::Proxy)"
  http_proxy=${proxy:-${http_proxy-}} debootstrap --variant=minbase bookworm "$1" "$mirror" >"$1.log"
  [[ -z $proxy ]] || echo "Acquire::http::Proxy \"$proxy\";" >"$1/etc/apt/apt.conf.d/proxy"
}

# expect WANTED GOT
expect() {
  [[ $2 == "$1" ]] || { echo "Expected '$1' but got '$2'" >&2 && exit 1; }
}
