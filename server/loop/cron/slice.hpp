#pragma once

#include <chrono>

namespace dictum::server {

/// The time that long work may take before the clients are served again. It starts when this is made.
class Slice {
 public:
  std::chrono::microseconds elapsed() const noexcept {
    return std::chrono::duration_cast<std::chrono::microseconds>(Clock::now() - start_);
  }
  bool over() const noexcept { return elapsed() >= std::chrono::milliseconds(1); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace dictum::server
