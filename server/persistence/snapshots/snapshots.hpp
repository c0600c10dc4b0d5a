#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string_view>
#include <utility>

#include "commands/core/clients.hpp"
#include "commands/scripting/scripting.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/system/logger.hpp"
#include "store/compatibility/dialect.hpp"
#include "store/keyspace/store.hpp"
#include "store/snapshot/snapshot.hpp"

namespace dictum::server {

/// Runs snapshots for BGSAVE, AOF rewrites and full syncs of replicas, one at a time.
class Snapshots {
 public:
  Snapshots(const Settings& settings, store::Store& store, commands::Clients& clients,
            commands::Scripting& scripting, Cron& cron);

  /// Also true for a while after `abandon`, until all entries are marked.
  bool busy() const noexcept { return snapshot_.has_value(); }
  const std::optional<store::Snapshot>& current() const noexcept { return snapshot_; }
  bool writesTo(const store::SnapshotSink& sink) const noexcept {
    return busy() && snapshot_->sink() == &sink;
  }
  /// See `Snapshot::isAwaited`.
  bool isAwaited() const noexcept { return busy() && snapshot_->isAwaited(); }

  /// Adds auxiliary fields to every snapshot. `fields` is called at the snapshot's instant.
  void addFieldsFrom(std::function<store::SnapshotPreamble::Fields()> fields) {
    moreFields_ = std::move(fields);
  }
  /// What a snapshot of this instant starts with.
  store::SnapshotPreamble preamble() const;

  /// Whether the dialect can hold all of the data. If not, a snapshot is in Redis's instead, and whoever
  /// starts it must log the `dialectProblem`.
  bool canWrite(store::Dialect dialect) const noexcept;
  static constexpr std::string_view dialectProblem =
      "Valkey's RDB format has no room for a stream's state of XNACK or idempotent XADD, so the snapshot "
      "is in Redis's format, which Valkey cannot load";
  /// For a snapshot in the dialect of the option.
  void warnOfDialectProblem(Logger& logger) const;

  /// Sends the data of this instant to `sink`, which must live until it is closed, and must wake cron when
  /// its backlog has fallen. Call it when not `busy`, and not between the effects of one unit.
  /// Without a `dialect`, the option `rdb-dialect` decides.
  void start(store::SnapshotSink& sink, const store::SnapshotPreamble::Fields& auxiliary = {},
             std::optional<store::Dialect> dialect = std::nullopt);
  /// Does nothing unless it `writesTo` the sink.
  void abandon(const store::SnapshotSink& sink);
  /// Abandons whatever snapshot there is, for one that is more urgent.
  void preempt();

  // These two block: no client is served meanwhile.

  /// Goes on until the snapshot is done, or must wait for its sink.
  void advanceUntilStalled();
  /// Abandons whatever snapshot there is, so that the next may start.
  void clear();

  std::size_t bufferBytes() const noexcept;

 private:
  bool advance(const Slice* slice);

  const Settings& settings_;
  store::Store& store_;
  commands::Clients& clients_;
  commands::Scripting& scripting_;
  Cron& cron_;
  std::function<store::SnapshotPreamble::Fields()> moreFields_;
  std::optional<store::Snapshot> snapshot_;
};

}  // namespace dictum::server
