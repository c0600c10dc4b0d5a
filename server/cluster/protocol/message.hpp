#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/cluster/protocol/node.hpp"

namespace dictum::server::cluster {

/// In the order of their numbers on the bus.
enum class MessageType : std::uint8_t {
  Ping,
  Pong,
  Meet,
  Fail,
  Publish,
  VoteRequest,
  Vote,
  Update,
  ManualFailoverStart,
  Module,
  PublishShard,
};

/// As CLUSTER INFO spells them.
inline constexpr std::array<std::string_view, 11> messageTypeNames = {
    "ping",     "pong",   "meet",    "fail",   "publish",     "auth-req",
    "auth-ack", "update", "mfstart", "module", "publishshard"};

/// The bits that describe a node, in a header and in gossip.
namespace flag {
inline constexpr std::uint16_t primary = 1;
inline constexpr std::uint16_t replica = 2;
inline constexpr std::uint16_t suspected = 4;
inline constexpr std::uint16_t failed = 8;
inline constexpr std::uint16_t myself = 16;
inline constexpr std::uint16_t handshake = 32;
inline constexpr std::uint16_t noAddress = 64;
inline constexpr std::uint16_t wantsReplicas = 256;
inline constexpr std::uint16_t noFailover = 512;
inline constexpr std::uint16_t readsExtensions = 1024;
/// Valkey's: the node accepts a published message behind a header of 16 bytes.
inline constexpr std::uint16_t readsLightPublish = 2048;
}  // namespace flag

/// An address as the bus carries it. `port` is the TLS port if the bus uses TLS, and the plain one if not.
struct WireAddress {
  std::string ip;
  std::uint16_t port = 0;
  std::uint16_t otherPort = 0;
  std::uint16_t busPort = 0;

  static WireAddress from(const Address& address, bool tls) {
    return {address.ip, address.port(tls), address.port(!tls), address.busPort};
  }
  Address toAddress(bool tls) const { return {ip, tls ? otherPort : port, tls ? port : otherPort, busPort}; }
  bool operator==(const WireAddress&) const = default;
};

/// What the sender knows about a third node.
struct GossipEntry {
  NodeId id;
  std::uint32_t pingSentSeconds = 0;
  std::uint32_t pongReceivedSeconds = 0;
  WireAddress address;
  std::uint16_t flags = 0;

  bool has(std::uint16_t anyOf) const noexcept { return (flags & anyOf) != 0; }
  bool operator==(const GossipEntry&) const = default;
};

struct ForgottenNode {
  NodeId id;
  std::uint64_t banSeconds = 0;

  bool operator==(const ForgottenNode&) const = default;
};

/// The extensions that Redis and Valkey agree on. From number 4 on they differ (Redis's internal secret has
/// the number of Valkey's address for clients), so those are skipped and never sent.
struct Extensions {
  std::string hostname;
  std::string humanName;
  std::vector<ForgottenNode> forgotten;
  std::optional<NodeId> shard;

  bool operator==(const Extensions&) const = default;
};

/// A slot whose keys are not simply with its owner, as a primary tells its replicas.
struct OpenSlot {
  enum class State : std::uint8_t {
    Migrating,
    Importing,
    /// Another shard has taken it, and the keys that this one had in it are to be deleted.
    Lost,
  };

  Slot slot = 0;
  State state = State::Lost;
  /// The target or the source of the move.
  NodeId peer;

  bool operator==(const OpenSlot&) const = default;
};

/// One message of the cluster bus.
struct Message {
  MessageType type = MessageType::Ping;
  /// A published message without the header's fields. Its sender is known from its link.
  bool light = false;

  NodeId sender;
  /// Set if the sender is a replica. Then `configEpoch` and `slots` are those of this primary.
  std::optional<NodeId> primary;
  Epoch currentEpoch = 0;
  Epoch configEpoch = 0;
  std::uint64_t replicationOffset = 0;
  SlotSet slots;
  /// The IP address is empty unless the sender announces one.
  WireAddress address;
  std::uint16_t flags = 0;
  bool clusterDown = false;
  /// The sender has paused writes for a manual failover.
  bool paused = false;
  /// The request for votes is for a manual failover, so the primary need not have failed.
  bool manual = false;
  bool readsExtensions = false;

  // PING, PONG and MEET.
  std::vector<GossipEntry> gossip;
  std::optional<Extensions> extensions;

  // FAIL names a node. UPDATE also gives its claim.
  NodeId subject;
  Epoch subjectEpoch = 0;
  SlotSet subjectSlots;

  // PUBLISH and PUBLISHSHARD. After decoding, these point into the message's bytes.
  std::string_view channel;
  std::string_view payload;

  // Dictum's own MODULE message. Redis and Valkey drop it, as they have no such module.
  std::vector<OpenSlot> openSlots;

  bool isHeartbeat() const noexcept { return type <= MessageType::Meet; }
  bool isPublish() const noexcept {
    return type == MessageType::Publish || type == MessageType::PublishShard;
  }
  bool operator==(const Message&) const = default;
};

/// So many bytes of a message tell its length.
inline constexpr std::size_t messagePrefixSize = 16;

/// The length of the message that starts with `prefix`. Nothing if no message starts so.
std::optional<std::size_t> messageLength(std::string_view prefix);

enum class Decoded : std::uint8_t {
  Understood,
  /// Of a version, type or module that is not known here.
  Skipped,
  Malformed,
};

/// Reads exactly one message into a fresh `message`. A host name or human name that could not be written to
/// nodes.conf is left out.
Decoded decode(std::string_view bytes, Message& message);
std::string encode(const Message& message);

}  // namespace dictum::server::cluster
