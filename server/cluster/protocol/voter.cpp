#include "server/cluster/protocol/voter.hpp"

namespace dictum::server::cluster {

void Voter::onVoteRequest(const Node& candidate, LinkId link, const Message& request) {
  if (!context_.myself().isVoter()) return;
  std::string_view reason = objection(candidate, request);
  if (reason.empty() && claims_.correctStaleClaim(link, request))
    reason = "some of its slots have a newer owner";
  if (!reason.empty()) {
    context_.notice("Failover auth denied to ", label(candidate), " for epoch ", request.currentEpoch, ": ",
                    reason);
    return;
  }
  context_.table.recordVote(request.currentEpoch);
  candidate.primary->votedAt = context_.now;
  candidate.primary->votedFor = candidate.id;
  context_.notice("Failover auth granted to ", label(candidate), " for epoch ", request.currentEpoch);
  bus_.send(candidate.connected ? candidate.outboundLink : link, bus_.compose(MessageType::Vote));
}

std::string_view Voter::objection(const Node& candidate, const Message& request) const {
  const Node* primary = candidate.primary;
  if (request.currentEpoch < context_.table.currentEpoch()) return "that epoch is over";
  if (request.currentEpoch <= context_.table.lastVoteEpoch()) return "already voted in that epoch";
  if (!primary || primary->id != request.primary) return "it is not known as a replica of that master";
  if (request.manual) return {};
  if (!primary->hasFailed()) return "its master is up";
  // The first may have won, and needs time to say so.
  if (primary->votedFor != candidate.id && context_.now - primary->votedAt < 2 * context_.options.nodeTimeout)
    return "just voted for another replica of its master";
  return {};
}

}  // namespace dictum::server::cluster
