#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"
#include "server/admin/info/info.hpp"
#include "server/admin/migrate/target.hpp"
#include "server/config/tls_settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/system/logger.hpp"
#include "server/tls/contexts.hpp"

namespace dictum::server {

/// MIGRATE. It serves nobody while it waits for the other server, so that a key changes on neither side. A
/// key is deleted only once that server has confirmed it.
class Migration {
 public:
  Migration(const TlsSettings& settings, const TlsContexts& tls, commands::CommandTable& table, Cron& cron,
            Info& info, Logger& logger);

  commands::Status migrate(commands::Call& call);

 private:
  /// Where keys go, and as whom.
  struct Route {
    std::string host;
    std::string port;
    std::int64_t database = 0;
    /// The arguments of AUTH, if any.
    std::vector<std::string> credentials;
    /// With TLS, the revision of its options, so that a connection is not kept across a change of them.
    std::optional<std::uint64_t> tlsRevision;

    bool operator==(const Route&) const = default;
  };
  struct Order;

  static Order readOrder(commands::Arguments& args);
  commands::Status open(const commands::Call& call, const Order& order);
  bool sendKeys(commands::Call& call, const Order& order, std::span<const store::Key> keys);
  commands::Status awaitConfirmation(const commands::Call& call, const Order& order);
  void hangUp();

  const TlsSettings& settings_;
  const TlsContexts& tls_;
  Logger& logger_;
  /// The last connection is kept for a while, as keys tend to be moved one after the other.
  Target target_;
  std::optional<Route> route_;
  int idleSeconds_ = 0;
};

}  // namespace dictum::server
