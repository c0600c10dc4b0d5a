#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/node_hash_map.h>
#include <boost/unordered/unordered_flat_map.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <unordered_map>

#include "bench/dict/workload.hpp"
#include "dict/hash.hpp"
#include "dict/map.hpp"

namespace dictum::bench {

// Each container maps a key to 8 bytes. The flat ones keep those 24 bytes in the table; the others allocate a
// node for them, in which std::unordered_map adds a link and the hash.
using Value = std::uint64_t;

struct KeyHash {
  /// Tells Boost not to mix the hash again.
  using is_avalanching = void;

  /// Not `noexcept`, so that libstdc++ stores the hash, as it does for strings.
  std::size_t operator()(const Key& key) const {
    return SipHash{0x243f6a8885a308d3, 0x13198a2e03707344}({key.data(), key.size()});
  }
};

/// A container with the standard interface. Every value is 1, so a sum of values counts the keys found.
template <class Table>
class StandardContainer {
 public:
  void insert(const Key& key) { table_.try_emplace(key, 1); }
  bool erase(const Key& key) { return table_.erase(key) == 1; }
  Value find(const Key& key) const {
    const auto found = table_.find(key);
    return found == table_.end() ? 0 : found->second;
  }

 private:
  Table table_;
};

using StdUnordered = StandardContainer<std::unordered_map<Key, Value, KeyHash>>;
using AbslFlat = StandardContainer<absl::flat_hash_map<Key, Value, KeyHash>>;
using AbslNode = StandardContainer<absl::node_hash_map<Key, Value, KeyHash>>;
using BoostFlat = StandardContainer<boost::unordered_flat_map<Key, Value, KeyHash>>;

class DictumMap {
 public:
  void insert(const Key& key) { map_.insert(key, 1); }
  bool erase(const Key& key) { return map_.erase(key); }
  Value find(const Key& key) {
    const Value* value = map_.find(key);
    return value ? *value : 0;
  }

  /// The sum of the keys' values, looked up in batches as large as the server's.
  Value findMany(std::span<const Key> keys) const {
    std::array<Table::Entry*, 32> found{};
    Value sum = 0;
    while (!keys.empty()) {
      const auto batch = keys.first(std::min(found.size(), keys.size()));
      map_.dict().findMany(batch, found);
      for (const Table::Entry* entry : std::span(found).first(batch.size())) sum += entry ? entry->value : 0;
      keys = keys.subspan(batch.size());
    }
    return sum;
  }

 private:
  using Table = Map<Key, Value, KeyHash>;

  Table map_;
};

}  // namespace dictum::bench
