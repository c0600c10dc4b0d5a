#include "server/cluster/protocol/health.hpp"

#include <algorithm>
#include <cstddef>

namespace dictum::server::cluster {

namespace {

constexpr Millis restartDelay = 2000;
/// A primary that was in the minority waits for the node timeout, within these bounds, before it serves
/// again.
constexpr Millis minRejoinDelay = 500;
constexpr Millis maxRejoinDelay = 5000;

}  // namespace

void Health::start() {
  if (context_.myself().isVoter() && context_.table.nodes().size() > 1) holdFor(restartDelay);
  checkContact(false);
}

void Health::checkContact(bool stalled) {
  const NodeTable& table = context_.table;
  std::size_t inContact = 0;
  for (const Node* node : table.nodes())
    if (node->isVoter() && isInContact(*node, stalled)) ++inContact;
  outOfContact_ = table.voterCount() > 0 && inContact < table.quorum();
  if (outOfContact_) holdFor(minRejoinDelay);
}

bool Health::isInContact(const Node& node, bool stalled) const {
  if (context_.table.isMyself(node)) return true;
  const Millis timeout = context_.options.nodeTimeout;
  const Millis silence = context_.now - std::max({node.heardAt, node.pongReceivedAt, silenceCountsFrom_});
  const bool owesAnswer = !stalled && node.pingSentAt != 0 && context_.now - node.pingSentAt >= tickInterval;
  // The next tick would be too late. A node that has had no chance to answer gets a little longer.
  return silence <= (owesAnswer ? timeout - tickInterval : timeout + 2 * tickInterval);
}

void Health::update() {
  const NodeTable& table = context_.table;
  bool covered = table.assignedSlots() == slotCount;
  std::size_t reachable = 0;
  for (const Node* node : table.nodes()) {
    if (!node->isVoter()) continue;
    if (node->hasFailed()) covered = false;
    if (node->isAlive()) ++reachable;
  }
  const bool inMajority = reachable >= table.quorum();
  if (!inMajority && table.voterCount() > 0)
    holdFor(std::clamp(context_.options.nodeTimeout, minRejoinDelay, maxRejoinDelay));

  const bool held = context_.myself().isPrimary() && (outOfContact_ || context_.now < heldUntil_);
  const bool up = inMajority && !held && (covered || !context_.options.requireFullCoverage);
  if (up == context_.up) return;
  context_.up = up;
  context_.table.changed(Save::No);
  context_.host.log(up ? Severity::Notice : Severity::Warning,
                    up ? "Cluster state changed: ok" : "Cluster state changed: fail");
}

void Health::holdFor(Millis delay) {
  if (context_.myself().isPrimary()) heldUntil_ = std::max(heldUntil_, context_.now + delay);
}

}  // namespace dictum::server::cluster
