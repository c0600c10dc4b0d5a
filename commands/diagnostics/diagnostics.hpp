#pragma once

#include <cstddef>
#include <cstdint>

#include "commands/core/meter.hpp"
#include "commands/diagnostics/command_logs.hpp"
#include "commands/diagnostics/command_times.hpp"
#include "commands/diagnostics/latency.hpp"
#include "commands/diagnostics/monitors.hpp"

namespace dictum::commands {

/// Passes the calls that the dispatcher times to the statistics, COMMANDLOG, LATENCY and MONITOR, and has
/// every call timed while one of them needs that.
class Diagnostics final : Meter {
 public:
  Diagnostics(CommandTable& table, Clients& clients, Dispatcher& dispatcher);

  void setSlowLogLimits(std::int64_t thresholdMicros, std::size_t length);
  void setSizeLogLimits(CommandLog::Limits requests, CommandLog::Limits replies);

  CommandTimes& times() noexcept { return times_; }
  Latency& latency() noexcept { return latency_; }

 private:
  void starting(const Client& client, const Request& request) override;
  void finished(const Client& client, const Request& request, const Measurement& measurement) override;
  bool isLoading(const Client& client) const noexcept;
  void log(const Client& sender, const Request& request, const Measurement& measurement, bool fromScript);
  void chooseSampling();

  const store::Environment& environment_;
  CommandTimes times_;
  CommandLogs logs_;
  Latency latency_;
  Monitors monitors_;
  /// Whose script is running, if one is.
  const Client* scriptCaller_ = nullptr;
};

}  // namespace dictum::commands
