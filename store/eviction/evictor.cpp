#include "store/eviction/evictor.hpp"

#include <algorithm>
#include <cassert>
#include <limits>

#include "dict/prefetch.hpp"

namespace dictum::store {

namespace {

constexpr std::size_t poolSize = 32;
/// More would hardly choose better, and would make a batch take long.
constexpr std::size_t mostSamples = 64;
/// Ranks depend on the clock, so old ones cannot be compared with new ones.
constexpr Millis poolLifetime = 1000;

}  // namespace

void Evictor::setPolicy(EvictionPolicy policy, std::size_t samples) noexcept {
  policy_ = policy;
  // A hand that took every key would empty one end of a table and crowd the other.
  samples_ = std::clamp<std::size_t>(samples, 2, mostSamples);
  pool_.clear();
  using enum Usage::Measure;
  const Usage::Measure byTime = goesByModification(policy) ? Modification : Recency;
  store_.environment().usage.measure = goesByFrequency(policy) ? Frequency : byTime;
}

std::size_t Evictor::population(int database) const noexcept {
  const Keyspace& keyspace = store_.database(database).keyspace();
  return isVolatile(policy_) ? keyspace.expires().size() : keyspace.size();
}

Cursor Evictor::scan(int database, Cursor cursor, auto visit) const {
  const Keyspace& keyspace = store_.database(database).keyspace();
  return isVolatile(policy_) ? keyspace.expires().scan(cursor, visit) : keyspace.keys().scan(cursor, visit);
}

std::optional<std::size_t> Evictor::evictOne() {
  if (policy_ == EvictionPolicy::None) return std::nullopt;
  if (store_.environment().now - rankedAt_ > poolLifetime) pool_.clear();
  // Pinned keys rank last, so when they keep coming up there is nothing else.
  constexpr int mostPinned = 64;
  for (int pinned = 0; pinned < mostPinned && (!pool_.empty() || refill());) {
    assert(std::ranges::is_sorted(pool_, {}, &Candidate::rank));
    const Candidate best = pool_.back();
    pool_.pop_back();
    if (!isStillValid(best)) continue;
    if (store_.database(best.database).isPinned(best.entry->key())) {
      ++pinned;
      continue;
    }
    const std::size_t bytes = best.entry->memoryUsage();
    store_.database(best.database).evict(best.entry);
    return bytes;
  }
  return std::nullopt;
}

bool Evictor::refill() {
  std::size_t keys = 0;
  for (int index = 0; index < store_.databaseCount(); ++index) keys += population(index);
  if (keys == 0) return false;

  const double share = std::min(static_cast<double>(poolSize * samples_) / static_cast<double>(keys), 1.0);
  while (pool_.empty())
    for (int index = 0; index < store_.databaseCount(); ++index)
      if (population(index) > 0) sample(index, share);

  for (Candidate& candidate : pool_) {
    const bool pinned = store_.database(candidate.database).isPinned(candidate.entry->key());
    candidate.rank = pinned ? 0 : rankOf(*candidate.entry);
  }
  rankedAt_ = store_.environment().now;
  // Ties must not be decided by position in the table, or some buckets would empty while the chains of others
  // grow.
  std::ranges::shuffle(pool_, store_.environment().random);
  const auto kept =
      pool_.end() - std::max<std::ptrdiff_t>(static_cast<std::ptrdiff_t>(pool_.size() / samples_), 1);
  std::ranges::nth_element(pool_, kept, {}, &Candidate::rank);
  pool_.erase(pool_.begin(), kept);
  std::ranges::sort(pool_, {}, &Candidate::rank);
  return true;
}

void Evictor::sample(int database, double share) {
  Hand& hand = hands_[database];
  for (hand.lag += share; hand.lag > 0;) {
    const Cursor bucket = hand.cursor;
    hand.cursor = scan(database, bucket, [&](Entry& entry) {
      prefetch(&entry);
      pool_.push_back({.entry = &entry, .bucket = bucket, .rank = 0, .database = database});
    });
    // A table of one bucket goes all the way round in one step, which wraps to 0.
    const std::uint64_t hashes = reverseBits(hand.cursor) - reverseBits(bucket);
    hand.lag -= hashes == 0 ? 1 : static_cast<double>(hashes) * 0x1p-64;
  }
}

bool Evictor::isStillValid(const Candidate& candidate) const {
  bool present = false;
  scan(candidate.database, candidate.bucket,
       [&](const Entry& entry) { present = present || &entry == candidate.entry; });
  return present && (goesByChance(policy_) || rankOf(*candidate.entry) >= candidate.rank);
}

std::uint64_t Evictor::rankOf(const Entry& entry) const noexcept {
  Environment& environment = store_.environment();
  if (goesByChance(policy_)) return environment.random();
  if (policy_ == EvictionPolicy::VolatileTtl)
    return std::numeric_limits<Millis>::max() - std::max<Millis>(*entry.deadline(), 0);
  return environment.usage.coldness(entry.access(), environment.now);
}

}  // namespace dictum::store
