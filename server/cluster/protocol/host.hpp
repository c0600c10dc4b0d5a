#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "server/cluster/protocol/node.hpp"
#include "server/cluster/protocol/slot_set.hpp"

namespace dictum::server::cluster {

enum class ChannelKind : std::uint8_t { Global, Shard };
enum class Severity : std::uint8_t { Verbose, Notice, Warning };

/// All that the protocol needs from the server around it, or from a simulation.
/// These functions may read the `Protocol`, but must not call one of its functions that is not const.
class Host {
 public:
  virtual ~Host() = default;

  /// Unix time that never jumps: the wall clock at start-up plus the steady time since.
  virtual Millis now() const = 0;
  virtual void log(Severity severity, std::string_view message) = 0;

  /// Starts to connect. `Protocol::linkConnected` or `Protocol::linkClosed` tells the result, later.
  virtual void dial(LinkId link, const std::string& ip, std::uint16_t busPort) = 0;
  /// Queues one whole message. The link may be one that the host has lost and not yet reported.
  virtual void send(LinkId link, std::string_view message) = 0;
  /// The protocol has forgotten the link, and ignores further events for it.
  virtual void close(LinkId link) = 0;

  /// Replaces nodes.conf atomically. With `sync`, it holds a new epoch, vote or role, and must be on the disk
  /// before this returns. If that fails, no message leaves until a later attempt succeeds.
  [[nodiscard]] virtual bool save(std::string_view text, bool sync) = 0;

  /// Stops replicating, and keeps the data.
  virtual void becomePrimary() = 0;
  /// Also called when the same primary has a new address.
  virtual void becomeReplicaOf(const Node& primary) = 0;
  /// False while a write is half done, and could neither stop nor wait. A manual failover waits for that.
  virtual bool canPauseWrites() const = 0;
  /// For a manual failover: until `resumeWrites`, `replicationOffset` must stand still.
  virtual void pauseWrites() = 0;
  virtual void resumeWrites() = 0;
  /// Of the stream that this node has produced as a primary, or applied as a replica.
  virtual std::uint64_t replicationOffset() const = 0;
  /// How long ago this replica last heard from its primary over a synchronised link. Nothing if it has no
  /// complete copy of that primary's data.
  virtual std::optional<Millis> dataAge() const = 0;

  virtual bool hasKeys() const = 0;
  virtual bool hasKeysIn(Slot slot) const = 0;

  /// Something that routing depends on has changed: `Protocol::isUp`, a node's role, address or liveness, the
  /// set of nodes, or the owner or migration mark of each of `slots`. Removed nodes are already freed.
  virtual void topologyChanged(const SlotSet& slots) = 0;
  /// Another primary has taken these slots and this node stays a primary, so their keys are to be deleted.
  virtual void slotsLost(const SlotSet& slots) = 0;
  /// Hands another node's PUBLISH or SPUBLISH to the subscribers here.
  virtual void deliver(ChannelKind kind, std::string_view channel, std::string_view payload) = 0;
};

}  // namespace dictum::server::cluster
