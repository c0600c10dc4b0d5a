#pragma once

namespace dictum::server {

/// The options of `maxmemory`, eviction and compaction.
struct MemorySettings {};

}  // namespace dictum::server
