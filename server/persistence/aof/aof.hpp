#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "commands/core/clients.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "commands/scripting/scripting.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/network/connections.hpp"
#include "server/persistence/aof/aof_folder.hpp"
#include "server/persistence/aof/aof_state.hpp"
#include "server/persistence/aof/aof_stream.hpp"
#include "server/persistence/aof/rewriter.hpp"
#include "server/persistence/aof/unsynced_replies.hpp"
#include "server/persistence/snapshots/snapshots.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

class Load;

/// The append-only file: switches it on and off, writes each turn's effects to disk as `appendfsync` says,
/// and pauses or refuses writes when the disk lags or fails.
///
/// Invariants:
/// - It receives effects only while `AofState::appending` is set.
/// - With `appendfsync always`, no reply to a write is sent before that write is synced, unless as an error.
class Aof final : commands::EffectSink {
 public:
  Aof(const Settings& settings, commands::CommandTable& table, commands::Dispatcher& dispatcher,
      commands::Clients& clients, commands::Scripting& scripting, Cron& cron, Info& info, Logger& logger,
      Connections& connections, Snapshots& snapshots, Files& files);
  Aof(const Aof&) = delete;
  ~Aof() override;

  /// Applies new options, at start-up and for CONFIG SET.
  void apply(const Settings& wanted);

  /// Null if the AOF is off or there is none. On a running server, call `syncNow` and empty the store first.
  /// Throws if the manifest is damaged.
  std::unique_ptr<Load> load();
  /// Begins to append, after start-up's load. Where there was no AOF, it first writes the data as a base.
  /// Throws if it cannot.
  void start();

  /// Nothing is appended between these two, and the old AOF stays whole until the new data is on disk.
  void beginReplacingData();
  void dataReplaced();

  bool rewriting() const noexcept { return rewriter_.active(); }
  /// Waits until every whole unit of effects is on disk. Returns the cause if that fails.
  [[nodiscard]] std::optional<std::string> syncNow();
  std::size_t bufferBytes() const { return stream_.bufferBytes(); }

  bool on() const noexcept { return state_.options.appendOnly; }
  /// Offsets to compare with `Client::aofOffset`. They never fall. Cron is woken when the second rises.
  std::uint64_t appendedOffset() const noexcept { return stream_.appended(); }
  std::uint64_t syncedOffset() const noexcept { return stream_.synced(); }

 private:
  void switchOn();
  void switchOff();
  void write(const commands::Unit& unit) override;
  bool takesPieces() const noexcept override { return true; }
  SyncPolicy policy() const noexcept;
  void endTurn();
  std::optional<std::string> flushToDisk(bool sync);
  void everySecond();
  void applyStreamStatus();
  bool mayHoldWrites() const noexcept;
  bool writesNeedBase() const noexcept;
  void holdWritesIfNeeded();
  void report(InfoFields& fields) const;

  commands::CommandTable& table_;
  commands::Clients& clients_;
  commands::Scripting& scripting_;
  commands::Dispatcher& dispatcher_;
  const store::Environment& environment_;
  Logger& logger_;
  Snapshots& snapshots_;
  Cron& cron_;

  AofState state_;
  const AofFolder folder_;
  AofStream stream_;
  Rewriter rewriter_;
  UnsyncedReplies unsyncedReplies_{dispatcher_};
  commands::Client replayer_;
  /// The disk failure that writes are being refused for, if any.
  std::optional<std::string> failure_;
  std::uint64_t delayedSyncs_ = 0;
  bool loadedAof_ = false;
};

}  // namespace dictum::server
