# Sourced by the other scripts: moves to the project's root and offers `need`.
# shellcheck shell=bash disable=SC2034

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

build_packages=(g++ cmake ninja-build pkg-config libasio-dev libspdlog-dev libcli11-dev liburing-dev
  libjemalloc-dev liblua5.1-0-dev lua-cjson-dev lua-bitop-dev libmd-dev liblzf-dev libisal-dev)
test_packages=(libgtest-dev libgmock-dev redis-tools)
bench_packages=(redis-tools libbenchmark-dev libabsl-dev libboost1.81-dev gnuplot-nox)

# need PACKAGE...: installs the Debian packages that are missing. Without apt, it names them and goes on.
need() {
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt here. Make sure that the equivalents of these Debian packages are installed: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Install these packages as root, then run this again: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Puts redis-server on the PATH. Debian's package of that name would start a service on Dictum's port, and is only
# another name for a program in redis-tools.
need_redis_server() {
  command -v redis-server >/dev/null && return
  need redis-tools
  mkdir -p build/tools
  ln -sf "$(command -v redis-check-rdb)" build/tools/redis-server
  export PATH=$PWD/build/tools:$PATH
}
