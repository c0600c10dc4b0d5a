#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "store/compatibility/dialect.hpp"

namespace dictum::server {

/// Asks for a snapshot once the last is that old, and there have been that many changes since.
struct SaveRule {
  std::int64_t seconds;
  std::int64_t changes;
};

/// How to shut down, as bits. With neither of the first two it saves if there are rules.
enum ShutdownFlag : std::uint8_t { ShutdownSave = 1, ShutdownNoSave = 2, ShutdownNow = 4, ShutdownForce = 8 };

/// The options of the snapshot file, and of shutting down.
struct SnapshotSettings {
  std::vector<SaveRule> saveRules = {{3600, 1}, {300, 100}, {60, 10'000}};
  std::string dbFileName = "dump.rdb";
  bool rdbCompression = true;
  bool rdbChecksum = true;
  store::Dialect rdbDialect = store::Dialect::Redis;
  bool rdbSkipUnsupportedKeys = false;
  bool rdbDeleteSyncFiles = false;
  bool stopWritesOnSaveError = true;

  /// `ShutdownFlag` bits.
  std::uint8_t shutdownOnSigint = 0;
  std::uint8_t shutdownOnSigterm = 0;
  std::int64_t shutdownTimeout = 10;
};

}  // namespace dictum::server
