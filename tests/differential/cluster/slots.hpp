#pragma once

#include <string>
#include <vector>

namespace dictum::test {

constexpr int clusterSlotCount = 16384;

using Slots = std::vector<int>;

/// A key that hashes to that slot. It is worked out here, so that the tests do not rely on the server's hash.
const std::string& keyInSlot(int slot);

/// The first slot of a shard, when all slots are split evenly as `redis-cli --cluster create` splits them.
int firstSlotOfShard(int shard, int shards);

/// The first `count` slots of each such shard. redis-cli moves a node's lowest slots first.
Slots firstSlotsOfShards(int shards, int count);

}  // namespace dictum::test
