#pragma once

#include <chrono>
#include <functional>
#include <string_view>
#include <utility>
#include <vector>

#include "commands/core/dispatcher.hpp"
#include "server/config/settings.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::server {

/// The time that one slice of long work may take.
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

/// The work that no client asks for, in slices of about a millisecond. None of it runs during a command.
class Cron {
 public:
  /// Does a slice of its work, if it has any. Returns whether it wants another as soon as the clients have
  /// been served.
  using Chore = std::function<bool(const Slice&)>;
  using Stopwatch = std::function<void(std::string_view chore, std::chrono::microseconds)>;

  Cron(const Settings& settings, commands::Dispatcher& dispatcher);

  /// Called `hz` times a second.
  void tick();
  /// Gives every chore a slice. Called whenever the loop has woken, and about once a millisecond under load.
  void doChores();
  /// Whether a chore has asked for another slice.
  bool behind() const noexcept { return behind_; }

  /// `name` is the chore's event for LATENCY.
  void addChore(std::string_view name, Chore chore) { chores_.emplace_back(name, std::move(chore)); }
  void addChoreInFront(std::string_view name, Chore chore) {
    chores_.emplace(chores_.begin(), name, std::move(chore));
  }
  /// These add a short task.
  void everyTick(std::function<void()> job) { tickJobs_.push_back(std::move(job)); }
  void everySecond(std::function<void()> job) { secondJobs_.push_back(std::move(job)); }
  /// Tells `stopwatch` how long each slice took.
  void timeChores(Stopwatch stopwatch) { stopwatch_ = std::move(stopwatch); }

  /// Has the chores done soon. Any thread may call it, until the loop is destroyed.
  void wake() const { wake_(); }
  void onWake(std::function<void()> wake) { wake_ = std::move(wake); }

  void setActiveExpiry(bool active) noexcept { expiresActively_ = active; }
  /// How many slices of expiry have ended with keys still due.
  std::uint64_t& expiryOverruns() noexcept { return expiryOverruns_; }

 private:
  void databasesCron();
  bool expireSome(const Slice& slice);

  const Settings& settings_;
  commands::Dispatcher& dispatcher_;
  store::Store& store_;
  std::vector<std::pair<std::string_view, Chore>> chores_;
  std::vector<std::function<void()>> tickJobs_;
  std::vector<std::function<void()>> secondJobs_;
  Stopwatch stopwatch_;
  std::function<void()> wake_ = [] {};
  std::int64_t ticksThisSecond_ = 0;
  /// The databases at which expiry and resizing go on.
  int nextToExpire_ = 0;
  int nextToResize_ = 0;
  std::uint64_t expiryOverruns_ = 0;
  bool expiresActively_ = true;
  bool expiryDue_ = false;
  bool behind_ = false;
};

}  // namespace dictum::server
