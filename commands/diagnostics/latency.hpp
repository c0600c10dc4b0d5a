#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "commands/core/call.hpp"
#include "commands/core/clock.hpp"
#include "commands/core/command_table.hpp"
#include "commands/diagnostics/command_times.hpp"

namespace dictum::commands {

/// LATENCY: the spikes of each kind of work that holds up the server, and the commands' histograms.
class Latency {
 public:
  Latency(CommandTable& table, const Clock& clock, CommandTimes& times);

  /// With 0 no spike is kept.
  void setThreshold(std::int64_t millis) noexcept { thresholdMillis_ = millis; }
  /// Says how long one piece of work took.
  void observe(std::string_view event, std::chrono::nanoseconds duration) {
    const std::int64_t millis = duration / std::chrono::milliseconds(1);
    if (thresholdMillis_ > 0 && millis >= thresholdMillis_) addSpike(event, millis);
  }

  Status latest(Call& call) const;
  Status history(Call& call) const;
  Status graph(Call& call) const;
  Status doctor(Call& call) const;
  Status reset(Call& call);
  Status histogram(Call& call);

 private:
  /// The worst of one second.
  struct Spike {
    std::int64_t second;
    std::int64_t millis;
  };

  struct Series {
    /// The oldest first, and never empty.
    std::deque<Spike> spikes;
    /// Also of the spikes that have dropped out.
    std::int64_t worstMillis = 0;
  };

  void addSpike(std::string_view event, std::int64_t millis);
  std::int64_t currentSecond() const noexcept { return clock_.now() / std::chrono::seconds(1); }

  const CommandTable& table_;
  const Clock& clock_;
  CommandTimes& times_;
  std::map<std::string, Series, std::less<>> events_;
  std::int64_t thresholdMillis_ = 0;
};

}  // namespace dictum::commands
