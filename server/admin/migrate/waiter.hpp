#pragma once

#include <chrono>
#include <functional>

#include "server/system/descriptor.hpp"
#include "store/keyspace/pacer.hpp"

namespace dictum::server {

/// Waits for descriptors on behalf of commands. A job yields meanwhile, so that the other clients are served;
/// anything else blocks. Several jobs may wait at once.
///
/// Invariant: a job that waits has been polled since the timer last went off, or the timer goes off by its
/// deadline.
class Waiter {
 public:
  using Timeout = std::chrono::milliseconds;
  /// Makes the event loop wake whenever a descriptor becomes readable or writable, until that is closed.
  using Watch = std::function<void(int descriptor)>;

  /// Until this is called, nothing would wake a job, so a job blocks too.
  void wakeLoopWith(Watch watch);
  /// For each descriptor, once, before it is waited for. Throws `std::system_error`.
  void watch(int descriptor) const {
    if (watch_) watch_(descriptor);
  }

  /// Returns whether one of the `poll` events, or an error, came in time.
  bool await(int descriptor, short events, Timeout timeout, store::Pacer& pacer);
  static bool isReady(int descriptor, short events) noexcept;

 private:
  using Clock = std::chrono::steady_clock;

  void wakeLoopBy(Clock::time_point deadline, Clock::time_point now) noexcept;

  Watch watch_;
  Descriptor timer_;
  /// When the timer goes off, or did.
  Clock::time_point alarm_;
};

}  // namespace dictum::server
