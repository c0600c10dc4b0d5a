#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "commands/engine.hpp"
#include "server/admin/info.hpp"
#include "server/config/settings.hpp"
#include "server/cron/cron.hpp"
#include "server/network/connections.hpp"
#include "server/snapshots/snapshots.hpp"
#include "server/system/log.hpp"

namespace dictum::server {

class Files;
class Load;

/// The append-only log: its options, BGREWRITEAOF and its fields of INFO.
class AppendLog {
 public:
  AppendLog(Settings& settings, commands::Engine& engine, Cron& cron, Info& info, Log& log,
            Connections& connections, Snapshots& snapshots, Files& files);
  ~AppendLog();

  /// Takes up options that are about to hold, at start-up and for CONFIG SET.
  void apply(const Settings& wanted);

  /// Null if the log is off or there is none. On a running server, call `syncNow` and empty the store first.
  /// Throws if the manifest is damaged.
  std::unique_ptr<Load> load();
  /// Begins to log, after start-up's load. Where there was no log, it first writes the data as a base.
  /// Throws if it cannot.
  void start();

  /// Nothing is logged between these two, and the old log stays whole until the new data is on disk.
  void beginReplacingData();
  void dataReplaced();

  bool rewriting() const noexcept;
  /// Waits until every whole unit of effects is on disk. Returns the cause if that fails.
  [[nodiscard]] std::optional<std::string> syncNow();
  std::size_t bufferBytes() const;

  bool on() const noexcept;
  /// These are in the scale of `Client::logOffset`, and never fall. Cron is woken when the second rises.
  std::uint64_t appendedOffset() const noexcept;
  std::uint64_t syncedOffset() const noexcept;

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace dictum::server
