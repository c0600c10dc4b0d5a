#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

#include "commands/core/command_table.hpp"
#include "commands/core/meter.hpp"
#include "commands/diagnostics/histogram.hpp"
#include "store/keyspace/usage.hpp"

namespace dictum::commands {

/// How long each command's calls take, and which of them are timed to find that out.
///
/// Of a `Fast` or `Brief` command only a random sample is timed, and each call in it stands for the untimed
/// ones before it. The gaps widen with the number of calls since the command was last slow, so one that is
/// rare, new or often slow is timed every time. A slow or bulky call stands for itself alone.
class CommandTimes {
 public:
  struct Times {
    std::chrono::nanoseconds total{};
    Histogram histogram;
  };

  explicit CommandTimes(const CommandTable& table) : table_(table) {}

  /// Takes in a call that was timed, and decides how many of the next need not be.
  void record(const Registered& command, const Measurement& measurement);
  /// Covers every call so far.
  const Times& of(const Registered& command);

  void timeEveryCall(bool every);
  bool timesEveryCall() const noexcept { return timesEveryCall_; }
  void keepHistograms(bool keep);
  bool keepsHistograms() const noexcept { return keepsHistograms_; }
  /// Starts the commands' counters again too.
  void reset();

 private:
  struct Account : Times {
    /// The calls that the times cover.
    std::uint64_t covered = 0;
    std::uint64_t callsWhenLastSlow = 0;
    /// Stands for the calls that were not timed.
    std::chrono::nanoseconds latestSample{};
  };

  Account& accountOf(const Registered& command);
  /// Takes `duration` for each of the first `calls` calls that is not covered yet.
  void cover(Account& account, std::uint64_t calls, std::chrono::nanoseconds duration) const;

  const CommandTable& table_;
  std::vector<Account> accounts_;
  /// Its own, so that timing does not change what a seeded command draws.
  store::Random random_{1};
  bool timesEveryCall_ = false;
  bool keepsHistograms_ = true;
};

}  // namespace dictum::commands
