#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "server/cluster/protocol/host.hpp"
#include "server/cluster/protocol/link.hpp"
#include "server/cluster/protocol/node_table.hpp"
#include "server/cluster/protocol/options.hpp"

namespace dictum::server::cluster {

/// How a CLUSTER subcommand ended. After a refusal nothing has changed.
struct [[nodiscard]] Outcome {
  /// The whole error reply, as in "ERR Unknown node x". Empty on success.
  std::string error;

  bool failed() const noexcept { return !error.empty(); }
};

enum class FailoverMode : std::uint8_t { Coordinated, Force, Takeover };
enum class ResetMode : std::uint8_t { Soft, Hard };

/// One node's part in the Redis Cluster protocol. It takes bytes, link events, ticks and commands, and acts
/// only through its `Host`, so it knows no socket, file or clock.
///
/// Each call first changes the state. Then it saves nodes.conf if it must, then tells the host what has
/// changed, and only then sends. So no other node hears of a vote or an epoch that a crash could undo.
class Protocol {
 public:
  /// `savedText` is that of nodes.conf, and empty for a new node. Throws as `readNodesFile` does.
  /// The seed must be random, as a new node's ID comes from it. The host is not called before `start`.
  Protocol(Host& host, Options options, std::string_view savedText, std::uint64_t seed);
  ~Protocol();

  /// Saves nodes.conf, tells the host of all slots and of its primary if it has one, and dials the known
  /// nodes.
  void start();
  void setOptions(Options options);
  /// To be called every `tickInterval`.
  void tick();
  /// May be called whenever `Host::replicationOffset` or `Host::canPauseWrites` may have changed, so that a
  /// manual failover need not wait for a tick. It costs next to nothing otherwise.
  void advanceFailover();

  LinkId linkAccepted(std::string peerIp, std::string localIp);
  void linkConnected(LinkId link);
  /// The link has ended, or could not be established. `Host::close` is not called for it.
  void linkClosed(LinkId link);
  /// Takes the link's next bytes, split anywhere. A malformed message closes the link.
  void receive(LinkId link, std::string_view bytes);

  /// Sends a client's message to all other nodes, or to those of this shard.
  void publish(ChannelKind kind, std::string_view channel, std::string_view payload);

  /// Pointers to nodes are valid until the next call that is not const.
  const NodeTable& table() const noexcept;
  /// `cluster_state:ok`
  bool isUp() const noexcept;
  const std::map<LinkId, Link>& links() const noexcept;
  const MessageCounts& messageCounts() const noexcept;
  void resetMessageCounts() noexcept;
  /// The lines of CLUSTER INFO from `cluster_state` to `cluster_stats_messages_received`.
  std::string infoText() const;
  static std::size_t countFailureReports(const Node& node) noexcept { return node.failureReports.size(); }

  // The CLUSTER subcommands that change something. The caller has parsed the arguments, and slots are in
  // range.

  /// `ip` is a numeric address in its usual spelling.
  void meet(const std::string& ip, std::uint16_t port, std::uint16_t busPort);
  Outcome forget(std::string_view id);
  Outcome replicate(std::string_view id);
  Outcome failover(FailoverMode mode);
  /// A replica becomes a primary, and the caller then deletes its keys.
  Outcome reset(ResetMode mode);
  Outcome addSlots(std::span<const Slot> slots);
  Outcome deleteSlots(std::span<const Slot> slots);
  Outcome flushSlots();
  Outcome setSlotMigrating(Slot slot, std::string_view targetId);
  Outcome setSlotImporting(Slot slot, std::string_view sourceId);
  /// For a primary that has loaded keys of slots that other nodes own. Other slots are passed over.
  void markImportingFromOwners(std::span<const Slot> slots);
  Outcome setSlotStable(Slot slot);
  Outcome setSlotNode(Slot slot, std::string_view ownerId);
  /// Returns whether this node's config epoch has changed: BUMPED, or STILL.
  bool bumpEpoch();
  Outcome setConfigEpoch(std::int64_t epoch);
  /// Returns what `Host::save` did.
  [[nodiscard]] bool saveConfig();

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
};

}  // namespace dictum::server::cluster
