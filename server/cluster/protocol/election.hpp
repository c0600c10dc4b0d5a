#pragma once

#include <cstdint>
#include <map>
#include <set>

#include "server/cluster/protocol/failure_detector.hpp"
#include "server/cluster/protocol/manual_failover.hpp"
#include "server/cluster/protocol/slot_claims.hpp"

namespace dictum::server::cluster {

/// A replica's attempts to replace its primary. It asks for votes in a new epoch, and wins with those of most
/// voters in that one epoch. A voter has one vote an epoch, so no epoch has two winners.
///
/// Redis first waits 500 to 1000 ms: for FAIL to spread, for the replicas to compare their offsets, and so
/// that two seldom ask at once. Here FAIL is sent ahead of the request, the other replicas are asked for
/// their offsets, ties go by ID, and a split vote is soon repeated. So the best replica asks after one round
/// trip.
class Election {
 public:
  Election(Context& context, Bus& bus, Heartbeats& heartbeats, FailureDetector& failures, SlotClaims& claims,
           const ManualFailover& manual)
      : context_(context),
        bus_(bus),
        heartbeats_(heartbeats),
        failures_(failures),
        claims_(claims),
        manual_(manual) {}

  /// Takes the next step, if one is due.
  void advance();
  void onVote(const Node& voter, const Message& message);
  /// Gives up the current attempt, and lets the next start at once.
  void reset();

 private:
  enum class Phase : std::uint8_t { Idle, Ranking, Voting };

  bool mayStand(const Node& primary);
  bool hasFreshData() const;
  Millis rankDelay(const Node& primary) const;
  void requestVotes(const Node& primary);
  void countVotes(const Node& primary);

  Context& context_;
  Bus& bus_;
  Heartbeats& heartbeats_;
  FailureDetector& failures_;
  SlotClaims& claims_;
  const ManualFailover& manual_;

  /// The one that is to be replaced.
  NodeId primary_;
  Phase phase_ = Phase::Idle;
  Millis phaseStartedAt_ = 0;
  /// When the next round or attempt may start.
  Millis retryAt_ = 0;
  /// Who has voted in each epoch of this attempt. An earlier round can still be won while a later one runs.
  std::map<Epoch, std::set<NodeId>> rounds_;
  bool reportedOldData_ = false;
};

}  // namespace dictum::server::cluster
