# Sourced by test-image: starts the image as Compose files and Helm charts start those of Redis and Valkey.
# shellcheck shell=bash disable=SC2154,SC2016 # test-image sets the variables; inner shells expand the rest

data=$work/data
mounted=$work/mounted
# Options of `buildah run` for the present case.
settings=()
# buildah would mount a volume of its own over the one that a case prepares.
"${buildah[@]}" config --volume /data- "$container"

# new_case TITLE OWNER: an empty volume that belongs to OWNER, and an empty folder that is mounted as /mounted.
new_case() {
  echo "$1"
  settings=()
  rm -rf "$data" "$mounted" "$address_note"
  install -d -m 755 -o "${2%:*}" -g "${2#*:}" "$data"
  install -d -m 755 "$mounted"
}

# in_image PROGRAM...: sets `run` to the command that runs a program in the container.
in_image() {
  run=("${buildah[@]}" run --volume "$data:/data" --volume "$mounted:/mounted" --env "HOSTNAME=${work##*/}"
    "${settings[@]}" "$container" -- "$@")
}

# The image listens on every address, so it runs in a network of its own that has only loopback.
in_own_network=(unshare --net sh -c 'ip link set lo up && exec "$@"' -)
beside() { nsenter --target "$server" --net "$@"; }
# As `docker exec` would.
inside() { in_image "$@" && beside "${run[@]}"; }

# start PROGRAM...: waits until the server is ready.
start() {
  in_image "$@"
  : >"$work/output"
  "${in_own_network[@]}" "${run[@]}" &>"$work/output" &
  server=$!
  for _ in {1..600}; do
    grep -qs "Ready to accept connections" "$work/output" "$mounted/log" && return
    kill -0 "$server" 2>/dev/null || break
    sleep 0.1
  done
  cat "$work/output" >&2
  return 1
}

# 127.0.0.2 stands for the container's own address: a server that listens on 127.0.0.1 alone does not answer there.
ask() { beside redis-cli -h 127.0.0.2 --no-auth-warning "$@"; }
field() { ask "${@:2}" info server | sed -n "s/^$1:\(.*\)\r/\1/p"; }
option() { ask "${@:2}" config get "$1" | tail -n 1; }

# finish USER [REDIS-CLI OPTION...]: the server runs as USER with no privilege, is healthy, saves, and stops cleanly.
finish() {
  local process
  process=$(field process_id "${@:2}")
  expect "$1 $1 $1 $1" "$(awk '/^Uid:/ { print $2, $3, $4, $5 }' "/proc/$process/status")"
  expect 0000000000000000 "$(awk '/^CapEff:/ { print $2 }' "/proc/$process/status")"
  inside dictum-health-check
  expect OK "$(ask "${@:2}" save)"
  kill -TERM "$process"
  wait "$server"
  server=""
}

# refused TEXT PROGRAM...: the container fails with a message that has TEXT.
refused() {
  in_image "${@:2}"
  if timeout 60 "${in_own_network[@]}" "${run[@]}" &>"$work/output"; then return 1; fi
  grep -qF -- "$1" "$work/output" || { cat "$work/output" >&2 && return 1; }
}

new_case "Flags alone, on a volume of Dictum's first image" 6379:6379
expect '[CMD dictum-health-check]' \
  "$("${buildah[@]}" inspect --type image --format '{{.Docker.Config.Healthcheck.Test}}' localhost/dictum)"
start docker-entrypoint --hz 20 "--appendonly yes"
expect OK "$(ask set greeting hello)"
expect "20 yes /data" "$(option hz) $(option appendonly) $(option dir)"
# buildah's default profile denies io_uring, as Docker's does.
expect asio "$(field io_backend)"
finish 6379
start docker-entrypoint
expect hello "$(ask get greeting)"
finish 6379

for owner in 999:999 0:0; do
  echo "The same data, private to $owner, with the entry point bypassed"
  chown -R "$owner" "$data"
  chmod -R go= "$data"
  install -m 600 /dev/null "$data/unrelated"
  start redis-server --appendonly yes
  expect hello "$(ask get greeting)"
  expect OK "$(ask set greeting hello)"
  finish 999
  expect "999 600 0" "$(stat -c '%u %a' "$data/dump.rdb") $(stat -c %u "$data/unrelated")"
done

new_case "A shell, a password from the environment, and Valkey's names" 0:0
settings=(--env PASSWORD=secret --env VALKEYCLI_AUTH=secret)
start docker-entrypoint sh -c 'redis-server --requirepass "$PASSWORD"'
expect PONG "$(inside valkey-cli ping)"
finish 999 -a secret
settings=(--env "VALKEY_EXTRA_FLAGS=--hz 30")
start docker-entrypoint.sh valkey-server --save 60 1
expect "30 60 1" "$(option hz) $(option save)"
finish 999
in_image docker-entrypoint valkey-server --version
expect Dictum "$("${run[@]}" | cut -d' ' -f1)"

new_case "A mounted conf with no bind, and another port" 999:999
echo "port 7000" >"$mounted/redis.conf"
start docker-entrypoint redis-server /mounted/redis.conf
expect no "$(option protected-mode -p 7000)"
finish 999 -p 7000

echo "A mounted conf that says where to listen"
echo "bind 127.0.0.3" >"$mounted/redis.conf"
start docker-entrypoint /mounted/redis.conf
expect "" "$(ask ping 2>/dev/null)"
finish 999 -h 127.0.0.3

new_case "A conf that only root may read, with its own dir, log and socket" 0:0
mkdir "$mounted/data" "$mounted/sockets"
printf '%s\n' "requirepass secret" "dir /mounted/data" "logfile /mounted/log" "unixsocket /mounted/sockets/s" \
  >"$mounted/redis.conf"
chmod 600 "$mounted/redis.conf"
start valkey-server /mounted/redis.conf --hz 40
expect 40 "$(option hz -a secret)"
finish 999 -a secret
expect "999 0" "$(stat -c %u "$mounted/data/dump.rdb") $(stat -c %u "$mounted/redis.conf")"

new_case "A conf on standard input, or from a pipe" 0:0
for line in 'echo "hz 50" | redis-server -' 'redis-server <(echo "hz 50")'; do
  start docker-entrypoint bash -c "$line"
  expect 50 "$(option hz)"
  finish 999
done

new_case "A closed volume, with a read-only dir that has a private conf" 0:0
install -d -m 555 "$data/sub"
install -m 600 /dev/null "$data/sub/redis.conf"
chmod 700 "$data"
start redis-server /data/sub/redis.conf --dir sub
expect OK "$(ask config rewrite)"
finish 999

new_case "A cluster node, whose nodes.conf comes to belong to root" 0:0
node=(redis-server --cluster-enabled yes --cluster-config-file /data/nodes.conf)
start "${node[@]}"
expect OK "$(ask cluster addslots 1)"
id=$(ask cluster myid)
# The bus listens on the container's own address too.
beside bash -c ': </dev/tcp/127.0.0.2/16379'
finish 999
chown 0:0 "$data/nodes.conf"
start "${node[@]}"
expect "$id 1" "$(ask cluster nodes | awk 'NF { print $1, $NF }')"
finish 999

new_case "A dir that belongs to the system" 0:0
start redis-server --dir /usr/local/bin --save ""
expect 0 "$(inside stat -c %u /usr/local/bin)"
grep -q "may not write to /usr/local/bin" "$work/output"
ask shutdown
wait "$server"

new_case "A user of the chart's choice, with no capabilities" 1000:1000
settings=(--user 1000:1000 --cap-drop all)
start redis-server
finish 1000

new_case "The user redis" 999:999
settings=(--user redis --env DICTUM_PORT=7001)
start docker-entrypoint
finish 999 -p 7001

new_case "Root that may not change its user, and a faulty flag" 999:999
refused "did you mean requirepass?" docker-entrypoint --requirepas secret
settings=(--cap-drop all)
refused "does not run as root" docker-entrypoint

echo "The image works."
