#pragma once

#include <functional>
#include <vector>

#include "commands/core/dispatcher.hpp"
#include "server/config/settings.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::server {

/// The work that no client asks for, in slices of about a millisecond.
class Cron {
 public:
  Cron(const Settings& settings, commands::Dispatcher& dispatcher) noexcept
      : settings_(settings), dispatcher_(dispatcher), store_(dispatcher.store()) {}

  /// Called `hz` times a second.
  void tick();
  /// Whether it wants another slice as soon as the clients have been served; `catchUp` is that slice.
  bool behind() const noexcept { return behind_; }
  void catchUp();

  /// Adds a short job for about once a second.
  void everySecond(std::function<void()> job) { jobs_.push_back(std::move(job)); }
  void setActiveExpiry(bool active) noexcept { expiresActively_ = active; }

 private:
  void databasesCron();
  void expireSlice();

  const Settings& settings_;
  commands::Dispatcher& dispatcher_;
  store::Store& store_;
  std::vector<std::function<void()>> jobs_;
  std::int64_t ticksSinceJobs_ = 0;
  /// The databases at which expiry and resizing go on.
  int nextToExpire_ = 0;
  int nextToResize_ = 0;
  bool expiresActively_ = true;
  bool behind_ = false;
};

}  // namespace dictum::server
