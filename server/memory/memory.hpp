#pragma once

#include <cstddef>
#include <functional>
#include <memory>

#include "commands/engine.hpp"
#include "server/admin/info.hpp"
#include "server/config/settings.hpp"
#include "server/cron/cron.hpp"
#include "server/system/log.hpp"

namespace dictum::server {

/// Keeps the server within `maxmemory`, gives memory back, and reports on it.
class Memory {
 public:
  /// `uncounted` gives the bytes of the buffers that do not count against `maxmemory`.
  Memory(const Settings& settings, commands::Engine& engine, Cron& cron, Info& info, Log& log,
         std::function<std::size_t()> uncounted);
  ~Memory();

  /// Takes up options that are about to hold, at start-up and for CONFIG SET.
  void apply(const Settings& settings);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace dictum::server
