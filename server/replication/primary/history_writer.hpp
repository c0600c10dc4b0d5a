#pragma once

#include <cstdint>

#include "commands/core/dispatcher.hpp"
#include "server/config/settings.hpp"
#include "server/replication/history/history.hpp"

namespace dictum::server {

/// Writes a primary's history: its effects, and the requests that steer its replicas. On a replica, and until
/// the first replica comes, it is detached and writes nothing.
class HistoryWriter final : commands::EffectSink {
 public:
  HistoryWriter(const Settings& settings, commands::Dispatcher& dispatcher, History& history) noexcept
      : settings_(settings), dispatcher_(dispatcher), history_(history) {}
  HistoryWriter(const HistoryWriter&) = delete;
  ~HistoryWriter() override { detach(); }

  /// Starts the history, unless it is kept.
  void open();
  /// Goes on with a history that is kept.
  void attach();
  /// The effects of a unit that has not ended are dropped.
  void detach();
  /// Lets a replica start reading at the present offset.
  void restart() noexcept { dispatcher_.effects().restart(*this); }

  /// A replica that has come this far has all the data.
  Offset endOfWrites() const noexcept { return attached_ ? endOfWrites_ : history_.offset(); }
  /// Has the replicas acknowledge at once, unless they have been asked since the last write.
  void askForAcknowledgements();

  /// Pings the replicas, or ends the history when there have been none for long.
  void everySecond(bool anyReplicas);

 private:
  void write(const commands::Unit& unit) override;
  bool takesPieces() const noexcept override { return true; }

  const Settings& settings_;
  commands::Dispatcher& dispatcher_;
  History& history_;
  bool attached_ = false;
  Offset endOfWrites_ = 0;
  Offset askedAt_ = 0;
  std::int64_t secondsSincePing_ = 0;
  std::int64_t secondsWithoutReplicas_ = 0;
};

}  // namespace dictum::server
