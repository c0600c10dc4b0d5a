#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "commands/core/dispatcher.hpp"
#include "server/admin/info/info.hpp"
#include "server/loop/cron/cron.hpp"
#include "server/persistence/loading/load.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

inline constexpr commands::Error stillLoading{"LOADING Redis is loading the dataset in memory"};

/// Runs one load at a time as a chore. Meanwhile commands on data get LOADING, and the store removes no key
/// of its own accord.
class Loading {
 public:
  /// Gets the load's failure, if any, which has been logged. The load still exists, but is no longer
  /// `active`.
  using Ending = std::function<void(const std::optional<std::string>& failure)>;

  Loading(commands::Dispatcher& dispatcher, Cron& cron, Info& info, Logger& logger);

  bool active() const noexcept { return load_ != nullptr; }

  /// Call it when not `active`. It does not empty the store, and takes no step yet.
  void start(std::unique_ptr<Load> load, Ending ending);
  /// Drops the load, if any, without calling its ending. What it has loaded stays.
  void cancel();

  // These two do not let the clients in between.

  /// Goes on for about that long, or to the end.
  void advanceFor(std::chrono::microseconds duration);
  void finishNow() { advanceFor(std::chrono::microseconds::max()); }

 private:
  void setActive(bool active);
  void end(Load::Progress progress);
  void logProgress();
  void report(InfoFields& fields) const;
  store::Millis now() const noexcept;

  commands::Dispatcher& dispatcher_;
  Cron& cron_;
  Logger& logger_;
  std::unique_ptr<Load> load_;
  Ending ending_;
  store::Millis started_ = 0;
  store::Millis logged_ = 0;
  /// Of the last load that has ended.
  std::uint64_t keysLoaded_ = 0;
  std::uint64_t keysExpired_ = 0;
};

}  // namespace dictum::server
