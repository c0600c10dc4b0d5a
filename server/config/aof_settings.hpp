#pragma once

#include <cstdint>
#include <string>

namespace dictum::server {

enum class SyncPolicy : std::uint8_t { EverySecond, Always, Never };

/// The options of the AOF.
struct AofSettings {
  bool appendOnly = false;
  SyncPolicy appendSync = SyncPolicy::EverySecond;
  bool noSyncOnRewrite = false;
  bool loadTruncated = true;
  std::string appendFileName = "appendonly.aof";
  std::string appendFolderName = "appendonlydir";
  std::int64_t rewritePercentage = 100;
  std::int64_t rewriteMinSize = std::int64_t{64} << 20;
  /// How many bytes may wait for the disk before writes wait too. No option sets it.
  std::uint64_t largeLogBacklog = std::uint64_t{64} << 20;
};

}  // namespace dictum::server
