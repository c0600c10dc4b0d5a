#pragma once

#include <cstdint>

namespace dictum::store {

/// How large a value may get in its compact form, or at all. Each is an option of the same name.
struct Limits {
  std::int64_t hashMaxListpackEntries = 512;
  std::int64_t hashMaxListpackValue = 64;
  std::int64_t setMaxIntsetEntries = 512;
  std::int64_t setMaxListpackEntries = 128;
  std::int64_t setMaxListpackValue = 64;
  std::int64_t zsetMaxListpackEntries = 128;
  std::int64_t zsetMaxListpackValue = 64;
  /// Elements a block if positive; -1 to -5 stand for 4, 8, 16, 32 and 64 KiB.
  std::int64_t listMaxListpackSize = -2;
  std::int64_t hllSparseMaxBytes = 3000;
  std::int64_t streamNodeMaxEntries = 100;
  std::int64_t streamNodeMaxBytes = 4096;
  /// What a stream's idempotent XADD starts with: seconds, and IDs a producer.
  std::int64_t streamIdmpDuration = 100;
  std::int64_t streamIdmpMaxsize = 100;
  std::int64_t protoMaxBulkLen = std::int64_t{512} << 20;
  /// Of the scripts that only EVAL has sent; 0 for no limit.
  std::int64_t maxEvalScripts = 0;
};

}  // namespace dictum::store
