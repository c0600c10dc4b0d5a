#pragma once

#include <sys/types.h>

#include <chrono>
#include <vector>

namespace dictum::test {

/// How long a soak runs, and how hard.
///
/// The long form runs for DICTUM_SOAK_SECONDS. DICTUM_SOAK_CPU is the percentage of one core that the two
/// soaks take together, with their servers: 33 by default. The short form, without those, never rests.
class Pace {
 public:
  Pace();

  bool isLong() const noexcept { return duration_.count() > 0; }
  /// A shorter run may still be filling up in its second quarter.
  bool showsMemoryTrend() const noexcept { return duration_ >= std::chrono::minutes(10); }
  bool timeIsUp() const { return elapsed() >= duration_; }
  /// True once in each minute.
  bool reportIsDue();
  int minute() const { return static_cast<int>(elapsed() / std::chrono::minutes(1)); }

  /// Sleeps if this process and its children, of which those are running, have had more than their share.
  void rest(const std::vector<pid_t>& servers) const;

 private:
  std::chrono::duration<double> elapsed() const { return std::chrono::steady_clock::now() - start_; }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::chrono::seconds duration_;
  double shareOfACore_;
  int reportedMinute_ = 0;
};

}  // namespace dictum::test
