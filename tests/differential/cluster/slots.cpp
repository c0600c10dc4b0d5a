#include "tests/differential/cluster/slots.hpp"

#include <cstdint>
#include <string_view>
#include <utility>

namespace dictum::test {

namespace {

/// CRC-16/XMODEM, a bit at a time.
int slotOfUntaggedKey(std::string_view key) {
  std::uint32_t crc = 0;
  for (const char byte : key) {
    crc ^= static_cast<std::uint32_t>(static_cast<unsigned char>(byte)) << 8;
    for (int bit = 0; bit < 8; ++bit) crc = (crc << 1) ^ ((crc & 0x8000) != 0 ? 0x1021 : 0);
  }
  return static_cast<int>(crc % clusterSlotCount);
}

std::vector<std::string> findKeyForEachSlot() {
  std::vector<std::string> keys(clusterSlotCount);
  for (int number = 0, found = 0; found < clusterSlotCount; ++number) {
    std::string key = std::to_string(number);
    std::string& place = keys[slotOfUntaggedKey(key)];
    if (!place.empty()) continue;
    place = std::move(key);
    ++found;
  }
  return keys;
}

}  // namespace

const std::string& keyInSlot(int slot) {
  static const std::vector<std::string> keys = findKeyForEachSlot();
  return keys.at(slot);
}

int firstSlotOfShard(int shard, int shards) { return (shard * clusterSlotCount + shards / 2) / shards; }

Slots firstSlotsOfShards(int shards, int count) {
  Slots slots;
  for (int offset = 0; offset < count; ++offset)
    for (int shard = 0; shard < shards; ++shard) slots.push_back(firstSlotOfShard(shard, shards) + offset);
  return slots;
}

}  // namespace dictum::test
