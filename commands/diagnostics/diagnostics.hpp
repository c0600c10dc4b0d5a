#pragma once

#include <cstddef>
#include <cstdint>

#include "commands/core/meter.hpp"
#include "commands/diagnostics/command_times.hpp"
#include "commands/diagnostics/latency.hpp"
#include "commands/diagnostics/monitors.hpp"
#include "commands/diagnostics/slow_log.hpp"

namespace dictum::commands {

/// Passes the calls that the dispatcher times to the statistics, SLOWLOG, LATENCY and MONITOR, and has every
/// call timed while one of them needs that.
class Diagnostics final : Meter {
 public:
  Diagnostics(CommandTable& table, Clients& clients, Dispatcher& dispatcher);

  void setSlowLogLimits(std::int64_t thresholdMicros, std::size_t length);

  CommandTimes& times() noexcept { return times_; }
  Latency& latency() noexcept { return latency_; }

 private:
  void starting(const Client& client, const Request& request) override;
  void finished(const Client& client, const Request& request, const Measurement& measurement) override;
  bool isLoading(const Client& client) const noexcept;
  void chooseSampling();

  const store::Environment& environment_;
  CommandTimes times_;
  SlowLog slowLog_;
  Latency latency_;
  Monitors monitors_;
  /// Whose script is running, if one is.
  const Client* scriptCaller_ = nullptr;
};

}  // namespace dictum::commands
