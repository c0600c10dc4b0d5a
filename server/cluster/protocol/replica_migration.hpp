#pragma once

#include "server/cluster/protocol/context.hpp"

namespace dictum::server::cluster {

/// Replica migration: a primary whose replicas have all failed gets one from a shard that can spare it.
/// To be called at each tick. Returns the primary to which this node is to move now, if any.
///
/// Every replica decides for itself, and they agree without a message: of the shards with the most working
/// replicas, the replica with the least ID moves.
Node* findPrimaryToMigrateTo(Context& context);

}  // namespace dictum::server::cluster
