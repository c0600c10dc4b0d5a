#pragma once

#include <cstdint>
#include <optional>

#include "server/cluster/protocol/heartbeats.hpp"

namespace dictum::server::cluster {

/// Both sides of CLUSTER FAILOVER, up to the election. The replica asks its primary to pause writes. Once
/// it can, the primary does so and tells its final replication offset in its pings, and the replica may stand
/// for election once it has caught up.
class ManualFailover {
 public:
  ManualFailover(Context& context, Bus& bus, Heartbeats& heartbeats)
      : context_(context), bus_(bus), heartbeats_(heartbeats) {}

  /// On the replica. With `force`, the primary is not asked.
  void start(bool force);
  void onHeartbeat(const Node& sender, const Message& message);
  bool isReady() const noexcept { return attempt_ && attempt_->ready; }

  /// On the primary.
  void onStartRequest(Node& sender);
  /// To be called once the host knows this node's role, so that no write slips in before it is a replica.
  void resumeWritesIfOver();

  void tick();
  /// Whether the next step depends on the host alone: on its pausing writes, or on its replication offset.
  bool awaitsHost() const noexcept { return mustPause_ || awaitsOffset(); }
  /// Pauses writes if that is due. Notices that the replica has caught up, or that its attempt is over.
  void advance();
  void cancel() noexcept;

 private:
  struct Attempt {
    NodeId primary;
    Millis deadline = 0;
    bool ready = false;
    std::optional<std::uint64_t> finalOffset;
  };

  bool awaitsOffset() const noexcept { return attempt_ && attempt_->finalOffset && !attempt_->ready; }
  void pauseWritesIfPossible();

  Context& context_;
  Bus& bus_;
  Heartbeats& heartbeats_;
  std::optional<Attempt> attempt_;
  /// A replica has asked for a pause, and has not been told of one yet.
  bool mustPause_ = false;
  /// While writes are paused, or are to be: for which replica, and until when.
  NodeId successor_;
  Millis pausedUntil_ = 0;
};

}  // namespace dictum::server::cluster
