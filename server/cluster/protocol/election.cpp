#include "server/cluster/protocol/election.hpp"

#include <algorithm>
#include <cstddef>
#include <optional>

namespace dictum::server::cluster {

namespace {

/// How long the other replicas have to tell their offsets.
constexpr Millis rankingTimeout = 500;
/// The head start of a replica with more data. It covers the longest wait of one that is Redis.
constexpr Millis betterReplicaDelay = 1200;
constexpr Millis equalReplicaDelay = 500;
/// Shards whose primaries failed together take turns, as only one can win an epoch.
constexpr Millis otherShardDelay = 100;

constexpr std::size_t roundsPerAttempt = 4;
/// The next round comes after one to two times this.
constexpr Millis roundInterval = 300;
constexpr Millis minAttemptTimeout = 2000;
/// A FAIL that is older has either spread or been lifted, and must not be revived.
constexpr Millis freshFailure = 1000;

}  // namespace

void Election::advance() {
  Node* primary = context_.myself().primary;
  if (!primary || !mayStand(*primary)) {
    reset();
    return;
  }
  if (primary->id != primary_) reset();
  primary_ = primary->id;

  if (phase_ == Phase::Idle && context_.now >= retryAt_) {
    phase_ = Phase::Ranking;
    phaseStartedAt_ = context_.now;
    for (Node* replica : primary->replicas) heartbeats_.ping(*replica);
  }
  if (phase_ == Phase::Ranking &&
      (manual_.isReady() || context_.now >= phaseStartedAt_ + rankDelay(*primary))) {
    phase_ = Phase::Voting;
    phaseStartedAt_ = context_.now;
    requestVotes(*primary);
  }
  if (phase_ == Phase::Voting) countVotes(*primary);
}

void Election::onVote(const Node& voter, const Message& message) {
  const auto round = rounds_.find(message.currentEpoch);
  if (round != rounds_.end() && voter.isVoter()) round->second.insert(voter.id);
}

void Election::reset() {
  phase_ = Phase::Idle;
  retryAt_ = 0;
  rounds_.clear();
}

bool Election::mayStand(const Node& primary) {
  if (!primary.isVoter()) return false;
  if (manual_.isReady()) return true;
  const bool needed = primary.hasFailed() && !context_.options.replicaNoFailover;
  const bool tooOld = needed && !hasFreshData();
  if (tooOld && !reportedOldData_)
    context_.warning(
        "Currently unable to failover: ",
        context_.host.dataAge()
            ? "this replica has been out of touch with its master for longer than "
              "cluster-replica-validity-factor allows. CLUSTER FAILOVER FORCE promotes it anyway"
            : "this replica has not been in sync with its master since it began to follow it. "
              "CLUSTER FAILOVER FORCE promotes it anyway, with whatever data it has, which may be none");
  reportedOldData_ = tooOld;
  return needed && !tooOld;
}

bool Election::hasFreshData() const {
  const Options& options = context_.options;
  if (options.replicaValidityFactor == 0) return true;
  const std::optional<Millis> age = context_.host.dataAge();
  if (!age) return false;
  // One node timeout passes before any failure is noticed.
  const Millis excess = *age - options.nodeTimeout - options.replicationPingPeriod;
  return excess / options.replicaValidityFactor <= options.nodeTimeout;
}

Millis Election::rankDelay(const Node& primary) const {
  const Node& me = context_.myself();
  const std::uint64_t offset = context_.host.replicationOffset();
  Millis delay = 0;
  bool allHeard = true;
  for (const Node* other : primary.replicas) {
    if (other == &me || other->noFailover || other->hasFailed()) continue;
    if (other->isAlive() && other->heardAt < phaseStartedAt_) allHeard = false;
    if (other->replicationOffset > offset) delay += betterReplicaDelay;
    if (other->replicationOffset == offset && other->isAlive() && other->id < me.id)
      delay += equalReplicaDelay;
  }
  for (const Node* other : context_.table.nodes())
    if (other->isVoter() && !other->isAlive() && !other->replicas.empty() && other->id < primary.id)
      delay += otherShardDelay;
  return allHeard ? delay : std::max(delay, rankingTimeout);
}

void Election::requestVotes(const Node& primary) {
  const Epoch epoch = context_.table.newEpoch();
  rounds_.try_emplace(epoch);
  retryAt_ = context_.now + roundInterval + context_.randomBelow(roundInterval);
  context_.notice("Starting a failover election for epoch ", epoch);
  // A voter reads a link in order, so it knows of the failure when it is asked.
  if (primary.hasFailed() && context_.now - primary.failedAt < freshFailure)
    failures_.broadcastFailure(primary);
  Message request = bus_.compose(MessageType::VoteRequest);
  request.manual = manual_.isReady();
  bus_.broadcast(request);
}

void Election::countVotes(const Node& primary) {
  // As long as a voter refuses the other replicas after voting for this one.
  const Millis timeout = std::max(2 * context_.options.nodeTimeout, minAttemptTimeout);
  if (context_.now - phaseStartedAt_ > timeout) {
    context_.notice("Failover election expired without a majority");
    reset();
    retryAt_ = context_.now + roundInterval + context_.randomBelow(2 * roundInterval);
    return;
  }
  for (const auto& [epoch, votes] : rounds_) {
    // The primary may have taken a newer epoch meanwhile, and would then win its slots back.
    if (votes.size() < context_.table.quorum() || epoch <= primary.configEpoch) continue;
    context_.notice("Failover election won: this node is the new master, with configEpoch ", epoch);
    claims_.takeOver(epoch);
    reset();
    return;
  }
  if (rounds_.size() < roundsPerAttempt && context_.now >= retryAt_) requestVotes(primary);
}

}  // namespace dictum::server::cluster
