#include "server/admin/info/server_info.hpp"

#include <unistd.h>

#include "commands/core/version.hpp"
#include "server/system/process.hpp"

namespace dictum::server {

namespace {

std::string randomId(store::Random& random) {
  std::string id(40, '0');
  for (char& digit : id) digit = "0123456789abcdef"[random() % 16];
  return id;
}

}  // namespace

ServerInfo::ServerInfo(Info& info, const Settings& settings, const commands::Dispatcher& dispatcher,
                       const Supervisor& supervisor, std::string_view ioBackend,
                       const std::vector<std::string>& boundAddresses, const TlsContexts& tls)
    : settings_(settings),
      dispatcher_(dispatcher),
      supervisor_(supervisor),
      ioBackend_(ioBackend),
      boundAddresses_(boundAddresses),
      tls_(tls),
      buildId_(buildId().substr(0, 16)),
      operatingSystem_(operatingSystem()),
      executable_(executablePath()),
      runId_(randomId(dispatcher.store().environment().random)),
      started_(dispatcher.store().environment().now) {
  info.add(Info::Section::Server, [this](InfoFields& fields) { write(fields); });
}

void ServerInfo::write(InfoFields& fields) const {
  const store::Environment& environment = dispatcher_.store().environment();
  const std::int64_t uptime = (environment.now - started_) / 1000;
  fields.add("redis_version", commands::redisVersion);
  fields.add("dictum_version", commands::dictumVersion);
  fields.add("redis_git_sha1", "00000000");
  fields.add("redis_git_dirty", 0);
  fields.add("redis_build_id", buildId_);
  fields.add("redis_mode", settings_.clusterEnabled ? "cluster" : "standalone");
  fields.add("os", operatingSystem_);
  fields.add("arch_bits", 64);
  fields.add("monotonic_clock", "POSIX clock_gettime");
  fields.add("multiplexing_api", "epoll");
  fields.add("atomicvar_api", "std::atomic");
  fields.add("io_backend", ioBackend_);
  fields.add("gcc_version", __GNUC__, '.', __GNUC_MINOR__, '.', __GNUC_PATCHLEVEL__);
  fields.add("process_id", ::getpid());
  fields.add("process_supervised", supervisor_.present() ? "systemd" : "no");
  fields.add("run_id", runId_);
  fields.add("tcp_port", settings_.port != 0 ? settings_.port : settings_.tlsPort);
  fields.add("server_time_usec", dispatcher_.clock().now().count());
  fields.add("uptime_in_seconds", uptime);
  fields.add("uptime_in_days", uptime / 86400);
  fields.add("hz", settings_.hz);
  fields.add("configured_hz", settings_.hz);
  fields.add("lru_clock", store::Usage::secondsClock(environment.now));
  fields.add("executable", executable_);
  fields.add("config_file", settings_.file);
  fields.add("io_threads_active", 0);
  std::string binds;
  for (const std::string& address : boundAddresses_) binds += ",bind=" + address;
  if (!binds.empty() && settings_.port != 0)
    fields.add("listener0", "name=tcp", binds, ",port=", settings_.port);
  if (!settings_.unixSocket.empty()) fields.add("listener1", "name=unix,bind=", settings_.unixSocket);
  if (!binds.empty() && settings_.tlsPort != 0)
    fields.add("listener2", "name=tls", binds, ",port=", settings_.tlsPort);
  if (const TlsContext* const context = tls_.server()) {
    fields.add("tls_server_cert_serial", context->serialNumber());
    fields.add("tls_server_cert_expires_in_seconds", context->secondsUntilExpiry());
  }
}

}  // namespace dictum::server
