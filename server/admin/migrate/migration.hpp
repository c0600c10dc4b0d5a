#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"
#include "server/admin/info/info.hpp"
#include "server/admin/migrate/target.hpp"
#include "server/admin/migrate/waiter.hpp"
#include "server/config/tls_settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/system/logger.hpp"
#include "server/tls/contexts.hpp"

namespace dictum::server {

/// MIGRATE. It runs as a job, so other clients go on while it waits for the other server. Its keys are pinned
/// meanwhile: they can be read, and a write to one waits. A key is deleted only once that server has
/// confirmed it.
///
/// Invariant: a connection is either in `idleLinks_`, with no request under way, or owned by one MIGRATE.
class Migration {
 public:
  Migration(const TlsSettings& settings, const TlsContexts& tls, commands::CommandTable& table, Cron& cron,
            Info& info, Logger& logger);

  /// See `Waiter::wakeLoopWith`.
  void wakeLoopWith(Waiter::Watch watch) { waiter_.wakeLoopWith(std::move(watch)); }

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
  struct Link {
    Route route;
    Target target;
    /// False once what it would receive next is unknown.
    bool inStep = true;
    int idleSeconds = 0;
  };
  struct Order;

  static Order readOrder(commands::Arguments& args);
  std::optional<Link> takeIdleLink(const Route& route);
  /// Keeps the link for a later MIGRATE if it is in step.
  void release(Link link);
  commands::Status open(const commands::Call& call, Link& link);
  static bool sendKeys(commands::Call& call, const Order& order, std::span<const store::Key> keys,
                       Target& target);
  static commands::Status awaitConfirmation(const commands::Call& call, Link& link);

  const TlsSettings& settings_;
  const TlsContexts& tls_;
  Logger& logger_;
  Waiter waiter_;
  /// Connections are kept for a while, as keys tend to be moved one after the other. The oldest comes first.
  std::vector<Link> idleLinks_;
};

}  // namespace dictum::server
