# Sourced by the scripts that run an example from conf/. Sets `server` and `folder`, and offers `start` and `serve`.
# However the script ends, the processes that it started are stopped and the folder is removed.
# shellcheck shell=bash

# A relative path is the caller's, and packages.sh leaves the caller's folder.
server=${DICTUM_SERVER:+$(realpath --canonicalize-existing "$DICTUM_SERVER")}
source "$(dirname "${BASH_SOURCE[0]}")/packages.sh"

need redis-tools iproute2
if [[ -z $server ]]; then
  scripts/build
  server=$PWD/build/dictum-server
fi

stop() {
  local running
  trap '' INT TERM
  mapfile -t running < <(jobs -pr)
  ((${#running[@]} == 0)) || kill "${running[@]}" 2>/dev/null || true
  wait
  rm -rf "$folder"
}

folder=$(mktemp -d -t dictum-fleet-XXXXXX)
trap stop EXIT
trap 'exit 130' INT
trap 'exit 143' TERM

# start ROLE PORT CONF COMMAND...: runs the command in a new folder with a copy of the file CONF, and waits until that
# very process listens on the port. A reply would not do: it might be another server's.
start() {
  local name=$1-$2 port=$2 conf=$3 home=$folder/$1-$2
  shift 3
  mkdir "$home"
  cp "$conf" "$home"
  (cd "$home" && exec "$@") &>>"$home/log" &
  until [[ $(ss --listening --tcp --processes "sport = :$port") == *"pid=$!,"* ]]; do
    if ! kill -0 $! 2>/dev/null; then
      echo "$name did not start:" >&2
      cat "$home/log" >&2
      exit 1
    fi
    sleep 0.1
  done
  printf '%-16s process %d\n' "$name" $!
}

# start_dictum ROLE PORT CONF
start_dictum() {
  start "$@" "$server" "$(basename "$3")" --port "$2"
}

# Lasts until a signal comes, or until every process has ended.
serve() {
  printf '\nConf files, logs and data are in %s. Ctrl-C stops everything and removes them.\n' "$folder"
  wait
}
