#include "server/cluster/protocol/failure_detector.hpp"

#include <algorithm>
#include <cstddef>
#include <map>
#include <vector>

namespace dictum::server::cluster {

void FailureDetector::tick() {
  std::vector<Node*> candidates;
  for (Node* node : context_.table.nodes()) {
    dropOldReports(*node);
    if (!context_.isPeer(*node) || !node->isAlive() || node->pingSentAt == 0) continue;
    // Any message is a sign of life: the answer may be queued behind many others.
    if (context_.now - std::max(node->pingSentAt, node->heardAt) <= context_.options.nodeTimeout) continue;
    context_.verbose("Node ", label(*node), " is possibly failing");
    setLiveness(*node, Liveness::Suspected);
    failIfAgreed(*node);
    if (node->isVoter()) candidates.insert(candidates.end(), node->replicas.begin(), node->replicas.end());
  }
  // Gossip would take up to half a node timeout to bring the reports together. The replicas are the ones that
  // wait for them, so they are told at once, which costs each voter a message for each.
  if (context_.myself().isVoter()) heartbeats_.inform(candidates);
}

void FailureDetector::onPong(Node& node) {
  node.pongReceivedAt = context_.now;
  node.pingSentAt = 0;
  if (node.isAlive()) return;
  if (node.hasFailed()) {
    // A failed primary stays so for long enough that a replica's election is not cut short.
    if (node.isVoter() && context_.now - node.failedAt <= 2 * context_.options.nodeTimeout) return;
    context_.notice("Clear FAIL state for node ", label(node), ": it is reachable again");
  }
  setLiveness(node, Liveness::Alive);
}

void FailureDetector::readGossip(const Node& sender, const Message& message) {
  for (const GossipEntry& entry : message.gossip) {
    Node* node = context_.findPeer(entry.id);
    if (!node) continue;
    if (sender.isPrimary() && entry.has(flag::suspected | flag::failed)) {
      node->failureReports[sender.id] = context_.now;
      failIfAgreed(*node);
    } else {
      node->failureReports.erase(sender.id);
    }
  }
}

void FailureDetector::onFail(const Node& sender, const Message& message) {
  Node* node = context_.findPeer(message.subject);
  if (!node || node->hasFailed()) return;
  context_.notice("FAIL message received from ", label(sender), " about ", label(*node));
  setLiveness(*node, Liveness::Failed);
}

void FailureDetector::broadcastFailure(const Node& node) {
  Message message = bus_.compose(MessageType::Fail);
  message.subject = node.id;
  bus_.broadcast(message);
}

void FailureDetector::dropOldReports(Node& node) const {
  const Millis oldest = context_.now - 2 * context_.options.nodeTimeout;
  std::erase_if(node.failureReports, [oldest](const auto& report) { return report.second < oldest; });
}

void FailureDetector::failIfAgreed(Node& node) {
  if (node.liveness != Liveness::Suspected) return;
  // In a minority, each message reports many nodes on which there can be no agreement.
  if (node.failureReports.size() + 1 < context_.table.quorum()) return;
  dropOldReports(node);
  std::size_t agreeing = context_.myself().isVoter() ? 1 : 0;
  for (const auto& [id, time] : node.failureReports)
    if (const Node* reporter = context_.findPeer(id); reporter && reporter->isVoter()) ++agreeing;
  if (agreeing < context_.table.quorum()) return;
  context_.notice("Marking node ", label(node), " as failing (quorum reached)");
  setLiveness(node, Liveness::Failed);
  broadcastFailure(node);
}

void FailureDetector::setLiveness(Node& node, Liveness liveness) {
  const bool isSaved = node.hasFailed() || liveness == Liveness::Failed;
  node.liveness = liveness;
  if (node.hasFailed()) node.failedAt = context_.now;
  context_.table.changed(isSaved ? Save::AtNextTick : Save::No);
}

}  // namespace dictum::server::cluster
