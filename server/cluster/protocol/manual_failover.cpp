#include "server/cluster/protocol/manual_failover.hpp"

#include <utility>

namespace dictum::server::cluster {

namespace {

/// The pause outlasts the replica's attempt, so that the news of a late win arrives before writes go on.
constexpr Millis pauseMargin = 1000;

}  // namespace

void ManualFailover::start(bool force) {
  const Node& primary = *context_.myself().primary;
  attempt_ = Attempt{primary.id, context_.now + context_.options.manualFailoverTimeout, force, std::nullopt};
  context_.notice(force ? "Forced" : "Manual", " failover user request accepted");
  if (!force) bus_.send(primary.outboundLink, bus_.compose(MessageType::ManualFailoverStart));
}

void ManualFailover::onHeartbeat(const Node& sender, const Message& message) {
  if (attempt_ && sender.id == attempt_->primary && message.paused)
    attempt_->finalOffset = message.replicationOffset;
}

void ManualFailover::onStartRequest(Node& sender) {
  if (sender.primary != &context_.myself() || !context_.myself().isPrimary()) return;
  context_.notice("Manual failover requested by replica ", label(sender));
  successor_ = sender.id;
  pausedUntil_ = context_.now + context_.options.manualFailoverTimeout + pauseMargin;
  mustPause_ = true;
}

void ManualFailover::pauseWritesIfPossible() {
  Node* const successor = context_.findPeer(successor_);
  if (!successor || !context_.myself().isPrimary()) {
    mustPause_ = false;
  } else if (context_.now >= pausedUntil_ - pauseMargin) {
    context_.warning("Manual failover timed out: a script or MIGRATE was still running");
    mustPause_ = false;
  } else if (context_.writesPaused || context_.host.canPauseWrites()) {
    if (!std::exchange(context_.writesPaused, true)) context_.host.pauseWrites();
    heartbeats_.ping(*successor);
    mustPause_ = false;
  }
}

void ManualFailover::resumeWritesIfOver() {
  if (!context_.writesPaused) return;
  if (context_.myself().isPrimary()) {
    if (context_.now < pausedUntil_) return;
    context_.warning("Manual failover timed out");
  }
  context_.writesPaused = false;
  context_.host.resumeWrites();
}

void ManualFailover::tick() {
  // Near the end of the pause, a replica that heard of it could not win in time.
  if (!context_.writesPaused || context_.now >= pausedUntil_ - pauseMargin) return;
  if (Node* successor = context_.findPeer(successor_)) heartbeats_.ping(*successor);
}

void ManualFailover::advance() {
  if (mustPause_) pauseWritesIfPossible();
  if (!attempt_) return;
  const Node* primary = context_.myself().primary;
  if (!primary || primary->id != attempt_->primary) {
    attempt_.reset();
  } else if (context_.now >= attempt_->deadline) {
    context_.warning("Manual failover timed out");
    attempt_.reset();
  } else if (awaitsOffset() && context_.host.dataAge() &&
             context_.host.replicationOffset() == attempt_->finalOffset) {
    context_.notice("All master replication stream processed, manual failover can start");
    attempt_->ready = true;
  }
}

void ManualFailover::cancel() noexcept {
  attempt_.reset();
  mustPause_ = false;
  pausedUntil_ = 0;
}

}  // namespace dictum::server::cluster
