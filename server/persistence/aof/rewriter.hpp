#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "server/admin/info/info.hpp"
#include "server/persistence/aof/aof_folder.hpp"
#include "server/persistence/aof/aof_state.hpp"
#include "server/persistence/aof/aof_stream.hpp"
#include "server/persistence/aof/rewrite_history.hpp"
#include "server/persistence/snapshots/snapshots.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

class Rewrite;

/// Runs one `Rewrite` at a time: for BGREWRITEAOF, when the AOF has grown, and when it needs a base.
///
/// Invariant: a rewrite begins or takes its snapshot only while the store holds all of the data, and no
/// script has half run. A base would otherwise make a partial state the durable one.
class Rewriter {
 public:
  /// `sink` is what appends to `stream`. Other threads call `wake` when `advance` has something to do.
  Rewriter(commands::CommandTable& table, commands::Dispatcher& dispatcher, Logger& logger,
           Snapshots& snapshots, const AofFolder& folder, const AofState& state, AofStream& stream,
           const commands::EffectSink& sink, std::function<void()> wake);
  ~Rewriter();

  bool active() const noexcept { return rewrite_ != nullptr; }
  /// Whether one will begin as soon as it can.
  bool scheduled() const noexcept { return requested_ || (needsBase() && !active()); }
  bool needsBase() const noexcept { return state_.appending && !stream_.whole(); }

  void beginIfDue();
  /// Does what takes no waiting. Returns whether a rewrite has ended, which may change the stream's
  /// status.
  bool advance();
  /// For when writes wait for the base: abandons another's snapshot that is in the way, as a stalled replica
  /// could keep that going for minutes.
  void takePrecedence();
  /// Blocks until the AOF has a base, if it needs one. Returns the cause if that fails.
  [[nodiscard]] std::optional<std::string> writeBaseNow();

  void abandon();
  /// Abandons the rewrite, if any, and begins it again when it can.
  void postpone();
  void cancelRequest() noexcept { requested_ = false; }

  /// The AOF has `size` bytes now, and its growth is measured against `baseSize`.
  void measureFrom(std::uint64_t size, std::uint64_t baseSize) noexcept;
  std::uint64_t size() const noexcept { return sizeAtMark_ + (stream_.appended() - mark_); }
  std::uint64_t baseSize() const noexcept { return baseSize_; }

  void report(InfoFields& fields) const;
  void resetStatistics() noexcept { history_.resetStatistics(); }

  commands::Status rewriteInBackground(commands::Call& call);

 private:
  bool scriptIsHalfRun() const noexcept {
    return dispatcher_.gate().busy() || dispatcher_.effects().sealed();
  }
  bool dataIsComplete() const noexcept;
  bool due() const noexcept;
  void dropIfStale();
  void begin();
  void end();
  store::Millis now() const noexcept { return environment_.now; }

  commands::Dispatcher& dispatcher_;
  const store::Environment& environment_;
  Logger& logger_;
  Snapshots& snapshots_;
  const AofFolder& folder_;
  const AofState& state_;
  AofStream& stream_;
  const commands::EffectSink& sink_;
  const std::function<void()> wake_;

  std::unique_ptr<Rewrite> rewrite_;
  std::uint64_t interruptionsAtRewrite_ = 0;
  RewriteHistory history_;
  bool requested_ = false;

  /// The AOF had `sizeAtMark_` bytes when the stream was at `mark_`.
  std::uint64_t mark_ = 0;
  std::uint64_t sizeAtMark_ = 0;
  /// Where in the stream the latest rewrite took its snapshot.
  std::uint64_t split_ = 0;
  std::uint64_t baseSize_ = 0;
};

}  // namespace dictum::server
