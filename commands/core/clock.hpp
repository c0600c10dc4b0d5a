#pragma once

#include <chrono>
#include <cstdint>

namespace dictum::commands {

/// The time of day, from the system or from a test.
class Clock {
 public:
  virtual ~Clock() = default;

  /// Since the Unix epoch.
  virtual std::chrono::microseconds now() const noexcept = 0;
  /// The same, as finely as the clock can tell it.
  virtual std::chrono::nanoseconds exactly() const noexcept { return now(); }
};

class SystemClock final : public Clock {
 public:
  std::chrono::microseconds now() const noexcept override {
    return std::chrono::duration_cast<std::chrono::microseconds>(exactly());
  }
  std::chrono::nanoseconds exactly() const noexcept override {
    return std::chrono::system_clock::now().time_since_epoch();
  }
};

}  // namespace dictum::commands
