// The options of the network, the process and the data types.

#include "server/config/option_rows.hpp"

namespace dictum::server {

std::span<const Option> generalOptions() {
  using namespace takes;
  using namespace backings;
  using store::Limits;
  constexpr std::int64_t mebibyte = 1 << 20;

  static constexpr Option rows[] = {
      {"bind", words, atStartUp<&Settings::bind>,
       "The addresses to listen on. `*` is all of IPv4 and `::*` all of IPv6. One that starts with `-` is "
       "skipped if the machine lacks it."},
      {"bind-source-addr", text, live<&Settings::bindSourceAddress>,
       "The address from which to connect to a primary and to other cluster nodes; empty for the kernel's "
       "choice."},
      {"port", portNumber, atStartUp<&Settings::port>, "The TCP port, or 0 for none."},
      {"tcp-backlog", integer(0, int32Max), atStartUp<&Settings::tcpBacklog>,
       "How many connections may wait to be accepted."},
      {"unixsocket", text, atStartUp<&Settings::unixSocket>, "The path of a Unix socket to listen on."},
      {"unixsocketperm", octal(0777), atStartUp<&Settings::unixSocketPermissions>,
       "The Unix socket's mode; 0 leaves it to the umask."},
      {"io-backend", oneOf("auto uring asio"), atStartUp<&Settings::ioBackend>,
       "How sockets are read and written: in batches through io_uring, or one by one. `auto` takes io_uring "
       "where the kernel allows it."},

      {"protected-mode", yesOrNo, live<&Settings::protectedMode>,
       "Whether clients from other machines are turned away while there is no password."},
      {"enable-protected-configs", oneOf("no yes local"), atStartUp<&Settings::enableProtectedConfigs>,
       "Who may name `dbfilename` or `dir` in CONFIG SET: nobody, everybody, or clients on this machine."},

      {"maxclients", integer(1, 2 * int32Max + 1), live<&Settings::maxClients>,
       "The most connections at a time. It is lowered at start-up to what the limit on open files allows."},
      {"timeout", integer(0, int32Max), live<&Settings::idleTimeout>,
       "The seconds after which an idle client is disconnected, unless it is blocked, subscribed, a "
       "monitor or part of replication; 0 for never."},
      {"tcp-keepalive", integer(0, int32Max), live<&Settings::tcpKeepalive>,
       "The seconds of silence after which a connection is probed; 0 for never. A change applies to new "
       "connections."},
      {"client-output-buffer-limit", limitsByClass, live<&Settings::outputLimits>,
       "How much output may wait for a client of the class `normal`, `replica` or `pubsub`. It is "
       "disconnected at the hard limit, or after that many seconds at the soft one; 0 lifts a limit. Classes "
       "that are not named keep theirs."},

      {"daemonize", yesOrNo, atStartUp<&Settings::daemonize>, "Whether to run in the background."},
      {"supervised", oneOf("upstart systemd auto no"), atStartUp<&Settings::supervised>,
       "With `systemd` or `auto`, a service of `Type=notify` is told when the data is loaded, and "
       "`daemonize` has no effect under it. `upstart` is as `no`."},
      {"pidfile", text, atStartUp<&Settings::pidFile>, "A file that holds the process id while it runs."},
      {"dir", text, protect(live<&Settings::dir>),
       "The working directory, where the data is kept and relative paths begin. CONFIG SET takes an absolute "
       "path, and only while nothing else depends on the old one."},
      {"loglevel", oneOf("debug verbose notice warning nothing"), live<&Settings::logLevel>,
       "The least important messages that are logged."},
      {"tracking-table-max-keys", count, live<&Settings::trackingTableMaxKeys>,
       "How many keys the server remembers for clients that cache. Past that it invalidates some; 0 for no "
       "limit."},
      {"hide-user-data-from-log", yesOrNo, live<&Settings::hideUserDataFromLog>,
       "Whether the log leaves out the name of a key that cannot be loaded."},
      {"logfile", text, atStartUp<&Settings::logFile>,
       "Where the log goes; empty for standard output. To rotate it, just move the file."},

      {"databases", integer(1, 65536), atStartUp<&Settings::databases>,
       "How many databases there are. A cluster node has one."},
      {"hz", clamped(1, 500), live<&Settings::hz>,
       "How many times a second the server expires keys and resizes tables."},
      {"activerehashing", yesOrNo, live<&Settings::activeRehashing>,
       "Whether a resized table goes on rehashing in the background, and not only as it is used."},
      {"enable-debug-command", oneOf("no yes local"), atStartUp<&Settings::enableDebugCommand>,
       "Who may run DEBUG: nobody, everybody, or clients on this machine."},
      {"busy-reply-threshold lua-time-limit", count, live<&Settings::busyReplyThreshold>,
       "The milliseconds that a script may run before other clients are answered with BUSY."},
      {"max-eval-scripts", count, live<&Limits::maxEvalScripts>,
       "How many scripts stay cached of those that only EVAL has sent; 0 for all."},
      {"slice-elements", count, live<&Settings::sliceElements>,
       "For tests: makes every command over more than this many elements a job that yields after each such "
       "number. 0 slices by time."},
      {"notify-keyspace-events", eventLetters, live<&Settings::keyspaceEvents>,
       "Which changes to keys are published. `K` and `E` choose the channels by key and by event; `g`, `$`, "
       "`l`, `s`, `h`, `z` and `t` are generic, string, list, set, hash, sorted set and stream commands; `x` "
       "is expiry and `e` eviction; `A` is all of these classes; `m` is a miss, `n` a new key, `o` an "
       "overwritten one and `c` a change of type. `S`, `T`, `I` and `V` choose the channels that name a "
       "hash's fields."},
      {"client-query-buffer-limit", memoryFrom(mebibyte), live<&Settings::clientQueryBufferLimit>,
       "How much unprocessed input a client may have before it is disconnected."},
      {"proto-max-bulk-len", memoryFrom(mebibyte), live<&Limits::protoMaxBulkLen>,
       "The longest argument or string."},

      {"hash-max-listpack-entries hash-max-ziplist-entries", count, live<&Limits::hashMaxListpackEntries>,
       "The most fields in a small (listpack) hash."},
      {"hash-max-listpack-value hash-max-ziplist-value", memory, live<&Limits::hashMaxListpackValue>,
       "The longest field or value in a small (listpack) hash."},
      {"set-max-intset-entries", count, live<&Limits::setMaxIntsetEntries>,
       "The most members in a small set of integers (intset)."},
      {"set-max-listpack-entries", count, live<&Limits::setMaxListpackEntries>,
       "The most members in any other small (listpack) set."},
      {"set-max-listpack-value", count, live<&Limits::setMaxListpackValue>,
       "The longest member of a small (listpack) set."},
      {"zset-max-listpack-entries zset-max-ziplist-entries", count, live<&Limits::zsetMaxListpackEntries>,
       "The most members in a small (listpack) sorted set."},
      {"zset-max-listpack-value zset-max-ziplist-value", memory, live<&Limits::zsetMaxListpackValue>,
       "The longest member of a small (listpack) sorted set."},
      {"list-max-listpack-size list-max-ziplist-size", integer(-int32Max - 1, int32Max),
       live<&Limits::listMaxListpackSize>,
       "The most elements in a block of a list; or -1 to -5 for blocks of 4, 8, 16, 32 or 64 KiB."},
      {"hll-sparse-max-bytes", memory, live<&Limits::hllSparseMaxBytes>,
       "The size past which a HyperLogLog turns dense."},
      {"stream-node-max-entries", count, live<&Limits::streamNodeMaxEntries>,
       "The most entries in a block of a stream, or 0 for no limit."},
      {"stream-node-max-bytes", memory, live<&Limits::streamNodeMaxBytes>,
       "The largest block of a stream, or 0 for no limit."},
      {"stream-idmp-duration", integer(1, 86400), live<&Limits::streamIdmpDuration>,
       "For how many seconds a stream remembers an idempotent XADD, unless XCFGSET says otherwise."},
      {"stream-idmp-maxsize", integer(1, 10000), live<&Limits::streamIdmpMaxsize>,
       "How many idempotent XADDs a stream remembers for each producer, unless XCFGSET says otherwise."},
  };
  return rows;
}

}  // namespace dictum::server
