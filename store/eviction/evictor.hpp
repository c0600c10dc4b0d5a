#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "dict/cursor.hpp"
#include "store/eviction/policy.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::store {

/// Chooses keys by a policy, and evicts them.
///
/// Each database has a *hand*, as in the CLOCK algorithm: a cursor that goes round and round its table. All
/// hands move by the same fraction of a round. The keys that they pass are ranked in batches, and the best of
/// each batch form the pool of candidates. Unlike random draws, that overlooks no key, reads the buckets in
/// order, and lets the cache misses of a whole batch overlap.
///
/// Invariant: between calls, the pool is sorted by rank.
class Evictor {
 public:
  explicit Evictor(Store& store) : store_(store), hands_(store.databaseCount()) {}

  /// `samples` is how many keys to look at for each that goes. Also has the store track what the policy
  /// needs.
  void setPolicy(EvictionPolicy policy, std::size_t samples) noexcept;

  /// Returns the bytes that the key took; nothing if the policy leaves no key to evict.
  std::optional<std::size_t> evictOne();

 private:
  struct Hand {
    Cursor cursor = 0;
    /// The fraction of a round that it has yet to move.
    double lag = 0;
  };

  struct Candidate {
    /// May be gone since. It is read only once it has been found in its bucket again.
    Entry* entry;
    Cursor bucket;
    std::uint64_t rank;
    int database;
  };

  bool refill();
  /// Moves a hand by that fraction of a round, and adds the keys that it passes to the pool.
  void sample(int database, double share);
  bool isStillValid(const Candidate& candidate) const;
  /// The higher, the sooner the key goes.
  std::uint64_t rankOf(const Entry& entry) const noexcept;
  /// These two are about the keys of a database that the policy may take.
  std::size_t population(int database) const noexcept;
  Cursor scan(int database, Cursor cursor, auto visit) const;

  Store& store_;
  EvictionPolicy policy_ = EvictionPolicy::None;
  std::size_t samples_ = 1;
  std::vector<Hand> hands_;
  /// The best is at the back.
  std::vector<Candidate> pool_;
  Millis rankedAt_ = 0;
};

}  // namespace dictum::store
