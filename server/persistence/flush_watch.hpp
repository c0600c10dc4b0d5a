#pragma once

#include <cstdint>
#include <utility>

#include "commands/core/command_table.hpp"

namespace dictum::server {

/// Tells by the command's statistics that FLUSHALL has run, whoever has sent it and under whatever name.
class FlushWatch {
 public:
  /// Make it before any command is renamed.
  explicit FlushWatch(const commands::CommandTable& table) : counters_(table.find("flushall")->counters) {}

  /// Whether it has run since the last call.
  bool take() noexcept {
    const bool more = std::exchange(seen_, runs()) != runs();
    return std::exchange(carried_, false) || more;
  }

  void beforeResettingStatistics() noexcept {
    carried_ = take();
    seen_ = 0;
  }

 private:
  std::uint64_t runs() const noexcept { return counters_.calls - counters_.failed; }

  const commands::CommandCounters& counters_;
  std::uint64_t seen_ = 0;
  bool carried_ = false;
};

}  // namespace dictum::server
