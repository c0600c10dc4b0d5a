#pragma once

#include <chrono>
#include <vector>

#include "commands/engine.hpp"
#include "server/admin/info.hpp"
#include "server/config/settings.hpp"
#include "server/cron/cron.hpp"
#include "server/diagnostics/crash_log.hpp"

namespace dictum::server {

/// Connects the engine's diagnostics to the options, to INFO and to cron, and logs a crash.
class Diagnostics {
 public:
  Diagnostics(const Settings& settings, commands::Engine& engine, Cron& cron, Info& info);

  /// Takes up options that are about to hold, at start-up and for CONFIG SET.
  void apply(const Settings& settings);

 private:
  void commandstats(InfoFields& fields);
  void latencystats(InfoFields& fields);

  const commands::CommandTable& table_;
  commands::Diagnostics& diagnostics_;
  CrashLog crashLog_;
  std::vector<double> percentiles_;
  std::chrono::microseconds expiryTime_{};
};

}  // namespace dictum::server
