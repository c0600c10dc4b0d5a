#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string_view>
#include <utility>
#include <vector>

#include "commands/core/dispatcher.hpp"
#include "server/config/settings.hpp"
#include "server/loop/cron/databases_cron.hpp"
#include "server/loop/cron/slice.hpp"

namespace dictum::server {

/// Schedules the work that no client asks for: short *tasks* at every tick or second, and long *chores* in
/// slices of about a millisecond. None of it runs during a command.
class Cron {
 public:
  /// Does a slice of its work, if it has any. Returns whether it wants another as soon as the clients have
  /// been served.
  using Chore = std::function<bool(const Slice&)>;
  using ChoreTimer = std::function<void(std::string_view chore, std::chrono::microseconds)>;

  Cron(const Settings& settings, commands::Dispatcher& dispatcher);

  /// Called `hz` times a second.
  void tick();
  /// Gives every chore a slice. Called whenever the loop has woken, and about once a millisecond under load.
  void doChores();
  /// Whether a chore has asked for another slice.
  bool behind() const noexcept { return behind_; }

  /// `name` is the chore's event for LATENCY.
  void addChore(std::string_view name, Chore chore) { chores_.emplace_back(name, std::move(chore)); }
  /// The same for one that must come before the others.
  void addChoreInFront(std::string_view name, Chore chore) {
    chores_.emplace(chores_.begin(), name, std::move(chore));
  }
  /// These add a task.
  void everyTick(std::function<void()> task) { tickTasks_.push_back(std::move(task)); }
  void everySecond(std::function<void()> task) { secondTasks_.push_back(std::move(task)); }
  /// Tells `timer` how long each slice took.
  void timeChores(ChoreTimer timer) { choreTimer_ = std::move(timer); }

  /// Has the chores done soon. Any thread may call it, until the loop is destroyed.
  void wake() const { wake_(); }
  void onWake(std::function<void()> wake) { wake_ = std::move(wake); }

  DatabasesCron& databases() noexcept { return databases_; }

 private:
  const Settings& settings_;
  commands::Dispatcher& dispatcher_;
  DatabasesCron databases_;
  std::vector<std::pair<std::string_view, Chore>> chores_;
  std::vector<std::function<void()>> tickTasks_;
  std::vector<std::function<void()>> secondTasks_;
  ChoreTimer choreTimer_;
  std::function<void()> wake_ = [] {};
  std::int64_t ticksThisSecond_ = 0;
  bool behind_ = false;
};

}  // namespace dictum::server
