#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/meter.hpp"

namespace dictum::commands {

/// SLOWLOG: the latest requests that took long.
class SlowLog {
 public:
  explicit SlowLog(CommandTable& table);

  /// With a negative threshold nothing is logged.
  void setLimits(std::int64_t thresholdMicros, std::size_t length);
  bool wants(std::chrono::nanoseconds duration) const noexcept {
    return thresholdMicros_ >= 0 && duration / std::chrono::microseconds(1) >= thresholdMicros_;
  }
  void add(const Client& client, const Request& request, const Measurement& measurement);

  Status get(Call& call) const;
  Status length(Call& call) const;
  Status reset(Call& call);

 private:
  struct Entry {
    std::uint64_t id;
    std::chrono::seconds time;
    std::chrono::microseconds duration;
    std::vector<std::string> words;
    std::string address;
    std::string clientName;
  };

  void trim();

  /// The newest first.
  std::deque<Entry> entries_;
  std::uint64_t nextId_ = 0;
  std::int64_t thresholdMicros_ = -1;
  std::size_t maxLength_ = 0;
};

}  // namespace dictum::commands
