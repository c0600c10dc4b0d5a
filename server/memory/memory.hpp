#pragma once

#include <cstddef>
#include <functional>
#include <memory>

#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/system/logger.hpp"

namespace dictum::commands {
class Engine;
}

namespace dictum::server {

/// Keeps the server within `maxmemory`, gives memory back, and reports on it.
class Memory {
 public:
  /// `uncounted` gives the bytes of the buffers that do not count against `maxmemory`.
  Memory(const Settings& settings, commands::Engine& engine, Cron& cron, Info& info, Logger& logger,
         std::function<std::size_t()> uncounted);
  ~Memory();

  /// Takes up options that are about to hold, at start-up and for CONFIG SET.
  void apply(const Settings& settings);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace dictum::server
