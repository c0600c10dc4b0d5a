#include "server/cluster/protocol/replica_migration.hpp"

#include <algorithm>
#include <cstddef>

namespace dictum::server::cluster {

namespace {

/// After a failover, the other replicas of that shard need a moment to follow the winner.
constexpr Millis orphanDelay = 5000;

std::size_t workingReplicas(const Node& primary) {
  return static_cast<std::size_t>(std::ranges::count_if(primary.replicas, &Node::isAlive));
}

}  // namespace

Node* findPrimaryToMigrateTo(Context& context) {
  Node* orphan = nullptr;
  const Node* mover = nullptr;
  std::size_t most = 0;
  for (Node* node : context.table.nodes()) {
    const std::size_t working = workingReplicas(*node);
    if (working > 0 || !node->isVoter() || !node->isAlive() || !node->wantsReplicas)
      node->orphanedAt = 0;
    else if (node->orphanedAt == 0)
      node->orphanedAt = context.now;
    else if (!orphan && context.now - node->orphanedAt > orphanDelay)
      orphan = node;

    if (!node->isPrimary() || !node->isAlive() || working < most) continue;
    if (working > most) mover = nullptr;
    most = working;
    for (const Node* replica : node->replicas)
      if (replica->isAlive() && (!mover || replica->id < mover->id)) mover = replica;
  }
  const Options& options = context.options;
  const bool canSpare = most > std::max<std::size_t>(options.migrationBarrier, 1);
  return options.allowReplicaMigration && context.up && canSpare && mover == &context.myself() ? orphan
                                                                                               : nullptr;
}

}  // namespace dictum::server::cluster
