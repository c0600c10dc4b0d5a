#pragma once

#include <chrono>
#include <vector>

#include "commands/core/command_table.hpp"
#include "commands/diagnostics/diagnostics.hpp"
#include "server/admin/info/info.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/system/crash/crash_log.hpp"

namespace dictum::server {

/// Connects SLOWLOG, LATENCY and the commands' times to the options, to INFO and to cron, and logs a crash.
class Diagnostics {
 public:
  Diagnostics(const Settings& settings, commands::CommandTable& table, commands::Diagnostics& diagnostics,
              Cron& cron, Info& info, const LogFile& logFile);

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
