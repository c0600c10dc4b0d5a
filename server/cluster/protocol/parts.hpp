#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>

#include "server/cluster/protocol/election.hpp"
#include "server/cluster/protocol/health.hpp"
#include "server/cluster/protocol/membership.hpp"
#include "server/cluster/protocol/protocol.hpp"
#include "server/cluster/protocol/voter.hpp"

namespace dictum::server::cluster {

/// The parts of the protocol, and the order in which they see a message, a tick and the end of a call.
struct Protocol::Parts {
  explicit Parts(Context initial) : context(std::move(initial)) {}

  /// Every call from the host that may change something lies between these two.
  void begin() { context.now = context.host.now(); }
  void finish();

  void applyOptions(Options options);
  void tick();
  /// Handles the whole messages at the start of `bytes`, and returns their length.
  std::size_t receiveMessages(LinkId id, std::string_view bytes);
  bool save(bool sync);

  Context context;
  BanList bans;
  Bus bus{context};
  Heartbeats heartbeats{context, bus, bans};
  Membership membership{context, bus, heartbeats, bans};
  FailureDetector failures{context, bus, heartbeats};
  OpenSlots openSlots{context, bus};
  SlotClaims claims{context, bus, heartbeats, openSlots};
  ManualFailover manual{context, bus, heartbeats};
  Election election{context, bus, heartbeats, failures, claims, manual};
  Voter voter{context, bus, claims};
  Health health{context};

 private:
  void handle(Link& link, const Message& message);
  Node* findSender(Link& link, const Message& message);
  void handleHeartbeat(Node& sender, const Link& link, const Message& message);
  void tellHost();

  /// The primary that the host was last told to replicate.
  std::optional<std::pair<NodeId, Address>> followed_;
  Millis lastTickAt_ = 0;
  bool lastTickStalled_ = false;
  /// The host may drop messages meanwhile.
  bool lastSaveFailed_ = false;
};

}  // namespace dictum::server::cluster
