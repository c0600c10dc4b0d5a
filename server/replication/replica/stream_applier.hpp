#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "commands/core/client.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "commands/core/replay.hpp"
#include "server/persistence/aof/aof.hpp"
#include "server/replication/history/history.hpp"

namespace dictum::server {

/// Applies a primary's stream, adds exactly the bytes that it has applied to the history, and acknowledges.
///
/// Invariant: the input of its client is the stream from the history's offset on.
class StreamApplier {
 public:
  enum class Progress : std::uint8_t {
    /// What is left of the input, if anything, is the start of a request or transaction.
    Drained,
    More,
    /// For a pause to end, or for a snapshot.
    Waits,
    Failed,
  };

  struct Mode {
    /// Whether it waits for a pause and for a snapshot.
    bool mayWait = true;
    /// The replica may have keys of its own, so a request that fails is skipped, as Redis skips it.
    bool skipsFailures = false;
  };

  /// `onSkipped` gets a line that says which request has been skipped and why.
  StreamApplier(commands::CommandTable& table, commands::Dispatcher& dispatcher, commands::Client& link,
                History& history, const Aof& aof, std::function<void(std::string)> onSkipped);
  StreamApplier(const StreamApplier&) = delete;

  /// Applies a bounded part of the input.
  Progress apply(Mode mode);
  /// Why the data may no longer be the primary's; empty while it is.
  const std::string& fault() const noexcept { return fault_; }
  /// Whether `Mode::skipsFailures` would have skipped it.
  bool faultIsDataError() const noexcept { return faultIsDataError_; }

  /// Asks for an acknowledgement. If the AOF has yet to sync, another follows once it has.
  void wantAcknowledgement() noexcept { wanted_ = true; }
  /// Adds one to the output if it is due, and returns whether it has.
  bool acknowledge();

 private:
  /// The stream up to `stream` is on disk once the AOF is synced up to `aof`.
  struct Milestone {
    Offset stream;
    std::uint64_t aof;
  };

  Progress applyPiece();
  std::string describe(std::size_t position, std::string_view fault) const;
  bool passMilestones();

  commands::Dispatcher& dispatcher_;
  commands::Client& link_;
  History& history_;
  const Aof& aof_;
  std::function<void(std::string)> onSkipped_;
  commands::Replay replay_;
  /// How much of the input the replay has seen.
  std::size_t offered_ = 0;
  std::string fault_;
  bool faultIsDataError_ = false;
  bool wanted_ = true;
  std::deque<Milestone> milestones_;
  std::optional<Offset> durable_;
};

}  // namespace dictum::server
