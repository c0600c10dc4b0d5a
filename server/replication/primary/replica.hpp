#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "server/network/connection.hpp"
#include "server/replication/history/backlog.hpp"
#include "store/compatibility/dialect.hpp"

namespace dictum::server {

class FullSync;

/// What a client has said of itself with REPLCONF, before it asks for the stream.
struct ReplicaOptions {
  /// The RDB dialect for data that the common format cannot hold. None for a backup that names no version,
  /// which gets that of the server's files.
  std::optional<store::Dialect> dialect() const noexcept {
    if (readsValkeyFormat) return store::Dialect::Valkey;
    return wantsStream ? std::optional(store::Dialect::Redis) : std::nullopt;
  }

  /// Where it listens.
  std::string host;
  std::int64_t port = 0;
  /// It can find the end of a snapshot by a mark, so the length need not come first.
  bool supportsEof = false;
  /// It understands a new id in the answer to PSYNC.
  bool supportsPsync2 = false;
  /// It has announced version 9 or later, which only Valkey and Dictum do.
  bool readsValkeyFormat = false;
  /// A backup wants no stream, and a tool that only watches the stream wants no keys.
  bool wantsStream = true;
  bool wantsKeys = true;
  bool wantsFunctions = true;
  /// It has asked with PSYNC. One that asks with SYNC knows no offsets, and need not acknowledge.
  bool knowsOffsets = false;
};

/// A replica as its primary sees it.
struct Replica : ReplicaOptions {
  enum class Stage : std::uint8_t {
    /// For a snapshot to start.
    Waiting,
    Receiving,
    /// It has been sent an end mark, which it finds only if nothing follows until it has acknowledged.
    Loading,
    Online,
  };

  Connection* connection = nullptr;
  Stage stage = Stage::Waiting;
  /// Set while it is receiving.
  std::shared_ptr<FullSync> sync;
  /// How far it has been sent its full sync, and the stream.
  Offset syncSent = 0;
  Offset sent = 0;
  /// How much of the stream it has applied, and how much is on its disk.
  std::optional<Offset> acknowledged;
  std::optional<Offset> durable;
  /// When it was last heard from, or else came.
  store::Millis heardAt = 0;
  std::optional<store::Millis> overSoftLimitSince;
};

}  // namespace dictum::server
