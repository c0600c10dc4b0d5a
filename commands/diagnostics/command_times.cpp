#include "commands/diagnostics/command_times.hpp"

#include <algorithm>

namespace dictum::commands {

namespace {

/// Far more than a quick command takes, even with a page fault or an interrupt.
constexpr std::chrono::microseconds slowForAQuickCommand{100};
constexpr std::uint64_t widestGap = 255;
constexpr std::uint64_t quickCallsPerStepOfGap = 16;

}  // namespace

void CommandTimes::record(const Registered& command, const Measurement& measurement) {
  Account& account = accountOf(command);
  if (measurement.kind == Measurement::Kind::Resumed) {
    account.total += measurement.duration;
    return;
  }
  CommandCounters& counters = command.counters;
  const bool slow = measurement.duration >= slowForAQuickCommand;
  if (!slow && measurement.kind == Measurement::Kind::Regular) account.latestSample = measurement.duration;
  cover(account, counters.calls - 1, account.latestSample);
  cover(account, counters.calls, measurement.duration);

  if (slow) account.callsWhenLastSlow = counters.calls;
  if (slow || timesEveryCall_ || !command.has(Fast | Brief) || command.has(Blocks)) {
    counters.untimed = 0;
  } else if (counters.untimed < 0) {
    const std::uint64_t gap =
        std::min(widestGap, (counters.calls - account.callsWhenLastSlow) / quickCallsPerStepOfGap);
    counters.untimed = static_cast<std::int64_t>(random_() % (gap + 1));
  }
}

const CommandTimes::Times& CommandTimes::of(const Registered& command) {
  Account& account = accountOf(command);
  cover(account, command.counters.calls, account.latestSample);
  return account;
}

void CommandTimes::timeEveryCall(bool every) {
  timesEveryCall_ = every;
  if (!every) return;
  for (const Registered& command : table_.all()) command.counters.untimed = 0;
}

void CommandTimes::keepHistograms(bool keep) {
  if (keep == keepsHistograms_) return;
  for (const Registered& command : table_.all()) of(command);
  keepsHistograms_ = keep;
}

void CommandTimes::reset() {
  accounts_.clear();
  for (const Registered& command : table_.all()) command.counters = {};
}

CommandTimes::Account& CommandTimes::accountOf(const Registered& command) {
  if (command.index >= accounts_.size()) accounts_.resize(table_.all().size());
  return accounts_[command.index];
}

void CommandTimes::cover(Account& account, std::uint64_t calls, std::chrono::nanoseconds duration) const {
  if (calls <= account.covered) return;
  const std::uint64_t added = calls - account.covered;
  account.covered = calls;
  account.total += duration * static_cast<std::int64_t>(added);
  if (keepsHistograms_) account.histogram.add(duration, added);
}

}  // namespace dictum::commands
