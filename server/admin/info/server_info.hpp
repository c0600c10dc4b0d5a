#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "commands/core/dispatcher.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/system/supervisor.hpp"
#include "server/tls/contexts.hpp"

namespace dictum::server {

/// INFO's Server section: which program this is, and how it was started.
class ServerInfo {
 public:
  ServerInfo(Info& info, const Settings& settings, const commands::Dispatcher& dispatcher,
             const Supervisor& supervisor, std::string_view ioBackend,
             const std::vector<std::string>& boundAddresses, const TlsContexts& tls);

 private:
  void write(InfoFields& fields) const;

  const Settings& settings_;
  const commands::Dispatcher& dispatcher_;
  const Supervisor& supervisor_;
  const std::string ioBackend_;
  const std::vector<std::string>& boundAddresses_;
  const TlsContexts& tls_;
  const std::string buildId_;
  const std::string operatingSystem_;
  const std::string executable_;
  const std::string runId_;
  const store::Millis started_;
};

}  // namespace dictum::server
