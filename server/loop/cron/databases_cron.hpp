#pragma once

#include <cstdint>

#include "server/config/settings.hpp"
#include "server/loop/cron/slice.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::server {

/// Cron's work on the databases: it shrinks and rehashes their dicts, and removes the keys and hash fields
/// that have expired (active expiry).
class DatabasesCron {
 public:
  DatabasesCron(const Settings& settings, store::Store& store) noexcept
      : settings_(settings), store_(store) {}

  /// Called `hz` times a second. It resizes and rehashes, and begins a cycle of expiry.
  void tick();
  /// Does a slice of that cycle, unless it is over. Returns whether more is due.
  bool expireSome(const Slice& slice);

  void setActiveExpiry(bool active) noexcept { expiresActively_ = active; }
  /// How many slices of expiry have ended with keys still due.
  std::uint64_t expiryOverruns() const noexcept { return expiryOverruns_; }
  void resetStatistics() noexcept { expiryOverruns_ = 0; }

 private:
  const Settings& settings_;
  store::Store& store_;
  /// The databases at which expiry and resizing go on.
  int nextToExpire_ = 0;
  int nextToResize_ = 0;
  std::uint64_t expiryOverruns_ = 0;
  bool expiresActively_ = true;
  bool inExpiryCycle_ = false;
};

}  // namespace dictum::server
