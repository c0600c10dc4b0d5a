# Sourced by the other scripts: moves to the project's root and offers `need`.
# shellcheck shell=bash disable=SC2034

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

library_packages=(libasio-dev libspdlog-dev libcli11-dev liburing-dev libjemalloc-dev liblua5.1-0-dev lua-cjson-dev
  lua-bitop-dev libmd-dev libisal-dev libxxhash-dev libssl-dev)
# With make, GCC optimises at link time on all cores.
build_packages=(g++ make cmake ninja-build pkg-config "${library_packages[@]}")
test_packages=(libgtest-dev libgmock-dev redis-tools git)
sanitizer_packages=(clang-22 libclang-rt-22-dev llvm-22 mold)
bench_packages=(redis-tools libbenchmark-dev libabsl-dev libboost1.81-dev gnuplot-nox)

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    echo "There is no sudo here. Run this as root, or install the missing packages as root first." >&2
    exit 1
  fi
}

# need PACKAGE...: installs the Debian packages that are missing. Without apt, it names them and goes on.
need() {
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt here. Make sure that the equivalents of these Debian packages are installed: $*" >&2
    return
  fi
  local package missing=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  as_root apt-get update -qq >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Debian's packages of the programs below would each start a service, one of them on Dictum's port. So the programs
# go into build/tools, and that onto the PATH.
use_tools() {
  mkdir -p build/tools
  [[ :$PATH: == *":$PWD/build/tools:"* ]] || export PATH=$PWD/build/tools:$PATH
}

# redis-server and redis-sentinel are only other names for a program in redis-tools.
need_redis_server() {
  local name
  use_tools
  for name in redis-server redis-sentinel; do
    command -v "$name" >/dev/null && continue
    need redis-tools
    ln -sf "$(command -v redis-check-rdb)" "build/tools/$name"
  done
}

# The proxy twemproxy, unpacked from its package.
need_nutcracker() {
  use_tools
  command -v nutcracker >/dev/null && return
  need libyaml-0-2
  command -v apt-get >/dev/null || return 0
  # A machine that had every other package may have no lists.
  apt-cache show nutcracker &>/dev/null || as_root apt-get update -qq >&2
  (cd build/tools && apt-get download -qq nutcracker >&2)
  dpkg --extract build/tools/nutcracker_*.deb build/tools/nutcracker-package
  rm build/tools/nutcracker_*.deb
  ln -sf nutcracker-package/usr/sbin/nutcracker build/tools/nutcracker
}
