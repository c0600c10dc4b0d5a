#include "server/replication/replica/stream_applier.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace dictum::server {

StreamApplier::StreamApplier(commands::CommandTable& table, commands::Dispatcher& dispatcher,
                             commands::Client& link, History& history, const Aof& aof,
                             std::function<void(std::string)> onSkipped)
    : dispatcher_(dispatcher),
      link_(link),
      history_(history),
      aof_(aof),
      onSkipped_(std::move(onSkipped)),
      replay_(dispatcher_, table, link,
              {.audience = commands::Audience::Aof,
               .onSkipped = [this](std::size_t position, std::string_view fault) {
                 onSkipped_(describe(position, fault));
               }}) {
  assert(history.kept());
  link.database = &dispatcher.store().database(history.database());
}

StreamApplier::Progress StreamApplier::apply(Mode mode) {
  using commands::Replay;
  constexpr int piecesPerTurn = 64;
  // A few bytes can be many long commands, and a replica that is silent for long is taken to have failed.
  constexpr store::Millis longestTurn = 100;
  assert(fault_.empty() && offered_ <= link_.input.size());
  if (mode.mayWait && dispatcher_.pause().active()) return Progress::Waits;
  replay_.setMayWait(mode.mayWait);
  replay_.setSkips(mode.skipsFailures ? Replay::Skips::DataErrors : Replay::Skips::Nothing);

  // The replay reads the clock as each piece begins.
  const store::Environment& environment = dispatcher_.store().environment();
  Progress progress = applyPiece();
  const store::Millis end = environment.now + longestTurn;
  for (int piece = 1; piece < piecesPerTurn && progress == Progress::More && environment.now < end; ++piece)
    progress = applyPiece();
  return progress;
}

StreamApplier::Progress StreamApplier::applyPiece() {
  using commands::Replay;
  constexpr std::size_t pieceBytes = std::size_t{4} << 10;
  offered_ = std::min(link_.input.size(), offered_ + pieceBytes);
  const Replay::Progress progress = replay_.apply(link_.input.view().substr(0, offered_));
  if (progress.outcome == Replay::Outcome::Failed) fault_ = describe(progress.faultAt, progress.fault);
  faultIsDataError_ = progress.isDataError;

  history_.append(link_.input.view().substr(0, progress.applied));
  history_.select(link_.database->index());
  link_.input.consume(progress.applied);
  offered_ -= progress.applied;
  if (progress.outcome == Replay::Outcome::Failed) return Progress::Failed;
  if (progress.outcome == Replay::Outcome::Waits) return Progress::Waits;
  return offered_ < link_.input.size() ? Progress::More : Progress::Drained;
}

/// An error may quote a key, and the result goes into INFO.
std::string StreamApplier::describe(std::size_t position, std::string_view fault) const {
  std::string line = store::concat("at offset ", history_.offset() + position, ": ", fault);
  std::ranges::replace_if(line, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
  return line;
}

bool StreamApplier::acknowledge() {
  constexpr std::size_t mostUnsent = 4096;
  const bool moreOnDisk = passMilestones();
  if ((!std::exchange(wanted_, false) && !moreOnDisk) || link_.output.size() > mostUnsent) return false;

  protocol::Reply request = link_.reply();
  request.array(durable_ ? 5 : 3);
  request.bulk("REPLCONF");
  request.bulk("ACK");
  request.bulkNumber(history_.offset());
  if (durable_) {
    request.bulk("FACK");
    request.bulkNumber(*durable_);
  }
  return true;
}

/// Sets a milestone where an acknowledgement is wanted. Returns whether the synced AOF has passed any.
bool StreamApplier::passMilestones() {
  constexpr std::size_t most = 1024;
  if (!aof_.on()) {
    milestones_.clear();
    durable_.reset();
    return false;
  }
  if (wanted_ && milestones_.size() == most) milestones_.pop_back();
  if (wanted_) milestones_.push_back({history_.offset(), aof_.appendedOffset()});

  const std::optional<Offset> before = durable_;
  for (; !milestones_.empty() && milestones_.front().aof <= aof_.syncedOffset(); milestones_.pop_front())
    durable_ = milestones_.front().stream;
  return durable_ != before;
}

}  // namespace dictum::server
