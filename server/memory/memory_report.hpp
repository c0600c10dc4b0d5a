#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>

#include "commands/core/clients.hpp"
#include "commands/scripting/scripting.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "store/eviction/memory_limit.hpp"
#include "store/keyspace/store.hpp"
#include "store/memory/pages.hpp"

namespace dictum::server {

/// Where the memory is at one moment, in bytes.
struct MemoryCensus {
  std::size_t used = 0;
  std::size_t peak = 0;
  std::size_t resident = 0;
  /// In use at start-up, without Lua's.
  std::size_t startup = 0;
  std::size_t clients = 0;
  std::size_t replicas = 0;
  /// Those two, and the buffers of the AOF, of replication, of a snapshot and of the pools.
  std::size_t buffers = 0;
  std::size_t lua = 0;
  std::size_t tables = 0;
  std::size_t keys = 0;
  /// All zero if the allocator does not tell.
  store::pages::Statistics allocator;

  std::size_t overhead() const noexcept { return std::min(used, startup + buffers + lua + tables); }
  std::size_t dataset() const noexcept { return used - overhead(); }
  std::size_t sinceStartup() const noexcept { return used - std::min(used, startup); }
};

/// One size beside another.
struct SizeComparison {
  std::size_t size;
  std::size_t base;

  double ratio() const noexcept {
    return base == 0 ? 0 : static_cast<double>(size) / static_cast<double>(base);
  }
  std::ptrdiff_t difference() const noexcept {
    return base == 0 ? 0 : static_cast<std::ptrdiff_t>(size - base);
  }
};

/// Counts memory, and writes INFO's section on it.
class MemoryReport {
 public:
  /// `uncounted` gives the bytes of all buffers but what waits in those of clients.
  MemoryReport(const Settings& settings, store::Store& store, commands::Clients& clients,
               commands::Scripting& scripting, const store::MemoryLimit& limit, Cron& cron, Info& info,
               std::function<std::size_t()> uncounted);

  MemoryCensus census();

 private:
  /// What only the kernel and the allocator can tell, which takes longer than all the rest of INFO.
  struct Sample {
    std::size_t used;
    std::size_t resident;
    store::pages::Statistics allocator;
  };

  MemoryCensus recentCensus();
  void notePeak() noexcept;
  void write(InfoFields& fields);

  const Settings& settings_;
  store::Store& store_;
  commands::Clients& clients_;
  commands::Scripting& scripting_;
  const store::MemoryLimit& limit_;
  std::function<std::size_t()> uncounted_;
  std::size_t startup_;
  std::size_t peak_ = 0;
  /// It serves INFO until the next tick of cron, unless the memory in use changes much.
  std::optional<Sample> sample_;
};

}  // namespace dictum::server
