# Sourced by the scripts that compare releases. Adds to fleet.sh what they share.
# shellcheck shell=bash disable=SC2034 # those scripts use the variables

source "$(dirname "${BASH_SOURCE[0]}")/fleet.sh"

first_port=${DICTUM_PORT:-6399}
requests=$PWD/tests/fixtures/requests

# launch NAME PORT PROGRAM [OPTION...]: starts a server with its files in $folder/NAME-PORT.
launch() {
  printf '%s\n' 'bind 127.0.0.1' 'save ""' "port $2" >"$folder/server.conf"
  start "$1" "$2" "$folder/server.conf" "$3" server.conf "${@:4}" >/dev/null
  eventually shows "$2" loading:0
}

# ask PORT WORD...
ask() { redis-cli -e -p "$@"; }

# send PORT: sends the requests on standard input, a line each. It fails if any of them does.
send() {
  local replies
  replies=$(redis-cli --no-raw -p "$1")
  if grep -E '\(error\)|^Invalid argument' <<<"$replies" >&2; then return 1; fi
}

# shows PORT FIELD:VALUE: whether INFO has that line.
shows() { [[ $(ask "$1" info) == *$'\n'"$2"$'\r'* ]]; }

# eventually COMMAND...: repeats it until it succeeds, for about a minute.
eventually() {
  for _ in {1..600}; do
    "$@" && return
    sleep 0.1
  done
  echo "This did not come true: $*" >&2
  return 1
}

# end PROCESS...: stops those servers, which must exit cleanly.
end() {
  local process
  for process in "$@"; do
    kill "$process"
    wait "$process"
  done
}
