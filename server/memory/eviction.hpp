#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>

#include "commands/core/dispatcher.hpp"
#include "commands/diagnostics/latency.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/memory_settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/system/logger.hpp"
#include "store/eviction/memory_limit.hpp"

namespace dictum::server {

/// Has requests and cron keep to `maxmemory`, each within its time.
class Eviction {
 public:
  Eviction(commands::Dispatcher& dispatcher, commands::Latency& latency, Cron& cron, Info& info,
           Logger& logger, std::function<std::size_t()> uncounted);

  void apply(const MemorySettings& settings);
  const store::MemoryLimit& limit() const noexcept { return limit_; }

 private:
  bool makeRoom();
  bool catchUp(const Slice& slice);
  store::Millis exceededFor() const noexcept;

  commands::Dispatcher& dispatcher_;
  store::Environment& environment_;
  commands::Latency& latency_;
  Logger& logger_;
  store::MemoryLimit limit_;
  std::int64_t maxMemory_ = 0;
  /// How long one request may evict.
  std::chrono::microseconds timeLimit_{};
  std::optional<store::Millis> exceededSince_;
  store::Millis exceededBefore_ = 0;
};

}  // namespace dictum::server
