#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "commands/core/output_limits.hpp"
#include "server/config/access_settings.hpp"
#include "server/config/aof_settings.hpp"
#include "server/config/cluster_settings.hpp"
#include "server/config/diagnostics_settings.hpp"
#include "server/config/memory_settings.hpp"
#include "server/config/replication_settings.hpp"
#include "server/config/snapshot_settings.hpp"
#include "server/config/tls_settings.hpp"
#include "store/keyspace/limits.hpp"

namespace dictum::server {

enum class IoBackend : std::uint8_t { Auto, Uring, Asio };
enum class LogLevel : std::uint8_t { Debug, Verbose, Notice, Warning, Nothing };
enum class Supervision : std::uint8_t { Upstart, Systemd, Auto, No };
enum class Permission : std::uint8_t { No, Yes, Local };

/// `local` is whether the client is on this machine.
constexpr bool permits(Permission permission, bool local) noexcept {
  return permission == Permission::Yes || (permission == Permission::Local && local);
}

/// One `rename-command`.
struct Renaming {
  std::string name;
  /// Empty to take the command away.
  std::string newName;
  /// Where it was asked for, such as `dictum.conf:12`.
  std::string place;
};

/// The value of every option, starting as its default. The option table says what each means.
struct Settings : AccessSettings,
                  TlsSettings,
                  MemorySettings,
                  DiagnosticsSettings,
                  SnapshotSettings,
                  AofSettings,
                  ReplicationSettings,
                  ClusterSettings {
  /// An address that starts with `-` may be unavailable; `*` and `::*` are all of IPv4 and IPv6.
  std::vector<std::string> bind = {"127.0.0.1", "-::1"};
  /// Empty to leave it to the kernel.
  std::string bindSourceAddress;
  std::int64_t port = 6379;
  std::int64_t tcpBacklog = 511;
  std::string unixSocket;
  std::int64_t unixSocketPermissions = 0;
  IoBackend ioBackend = IoBackend::Auto;

  bool protectedMode = true;
  Permission enableProtectedConfigs = Permission::No;
  std::vector<Renaming> renamings;

  std::int64_t maxClients = 10'000;
  std::int64_t idleTimeout = 0;
  std::int64_t tcpKeepalive = 300;
  commands::OutputLimits outputLimits;

  bool daemonize = false;
  Supervision supervised = Supervision::No;
  std::string pidFile;
  std::string dir = ".";
  LogLevel logLevel = LogLevel::Notice;
  std::string logFile;
  bool hideUserDataFromLog = false;

  std::int64_t databases = 16;
  std::int64_t hz = 10;
  bool activeRehashing = true;
  Permission enableDebugCommand = Permission::No;
  std::int64_t busyReplyThreshold = 5000;
  std::int64_t sliceElements = 0;
  std::int64_t clientQueryBufferLimit = std::int64_t{1} << 30;
  std::int64_t trackingTableMaxKeys = 1'000'000;
  std::uint32_t keyspaceEvents = 0;
  store::Limits limits;

  /// The values given to options that have no field, by name.
  std::map<std::string_view, std::string> ignoredValues;

  /// The conf file's absolute path, if there is one.
  std::string file;
  /// The working directory at start-up, where the conf file's relative paths begin.
  std::string launchFolder;
  /// The directives of `DICTUM_DEFAULTS`, which were read before the conf file.
  std::string defaults;
};

}  // namespace dictum::server
