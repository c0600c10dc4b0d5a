#pragma once

#include "server/cluster/protocol/context.hpp"

namespace dictum::server::cluster {

/// Decides `cluster_state`, which is `Context::up`.
///
/// A primary that is cut off must stop before the others can replace it, which is one node timeout after the
/// cut at the earliest. Suspicion comes too late for that, since its clock starts only with the next ping. So
/// a primary also stops when it has had no sign of life from most voters for that long.
class Health {
 public:
  explicit Health(Context& context) : context_(context) {}

  /// A restarted primary waits, to hear whether it has been replaced.
  void start();
  /// At each tick. After a stall of this process, answers may be waiting to be read.
  void checkContact(bool stalled);
  /// After any change.
  void update();
  /// Silence that the old node timeout allowed must not count against a shorter one.
  void onTimeoutShortened() noexcept {
    if (context_.up) silenceCountsFrom_ = context_.now;
  }
  /// For a node that has left its cluster.
  void reset() noexcept {
    outOfContact_ = false;
    heldUntil_ = 0;
  }

 private:
  bool isInContact(const Node& node, bool stalled) const;
  void holdFor(Millis delay);

  Context& context_;
  bool outOfContact_ = false;
  Millis silenceCountsFrom_ = 0;
  /// A primary does not serve before this time.
  Millis heldUntil_ = 0;
};

}  // namespace dictum::server::cluster
