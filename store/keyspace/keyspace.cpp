#include "store/keyspace/keyspace.hpp"

#include <algorithm>
#include <tuple>

namespace dictum::store {

namespace {

constexpr std::size_t bytesOfASlot = 8;

}  // namespace

void Keyspace::add(Entry* entry, std::uint64_t hash) noexcept {
  check(keys_.insertNew(entry, hash) == Insertion::Added, "out of memory");
  if (entry->hasDeadline()) addDeadline(entry, hash);
}

OwnedEntry Keyspace::remove(Entry* entry, std::uint64_t hash) noexcept {
  check(keys_.unlink(entry, hash), "a removed entry was not in its database");
  if (entry->hasDeadline()) removeDeadline(entry, hash);
  return OwnedEntry(entry);
}

void Keyspace::moved(const Entry* from, Entry* to, std::uint64_t hash) noexcept {
  if (from == to) return;
  check(keys_.repoint(from, to, hash), "a moved entry was not in its database");
  if (to->hasDeadline()) expires_.repoint(from, to, hash);
}

Entry* Keyspace::setDeadline(Entry* entry, std::uint64_t hash, Deadline deadline) noexcept {
  const Deadline old = entry->deadline();
  if (deadline == old) return entry;
  if (deadline && old) {
    localDeadlines_.forget(*entry);
    deadlineSum_ += Sum{*deadline} - *old;
    if (*deadline < *old) deadlines_.note(hash, *deadline);
    return entry->relabel(entry->key(), deadline);
  }
  if (old) removeDeadline(entry, hash);
  Entry* relabelled = entry->relabel(entry->key(), deadline);
  keys_.repoint(entry, relabelled, hash);
  if (deadline) addDeadline(relabelled, hash);
  return relabelled;
}

void Keyspace::addDeadline(Entry* entry, std::uint64_t hash) noexcept {
  check(expires_.insertNew(entry, hash) == Insertion::Added, "out of memory");
  deadlines_.note(hash, *entry->deadline());
  deadlineSum_ += *entry->deadline();
}

void Keyspace::removeDeadline(const Entry* entry, std::uint64_t hash) noexcept {
  expires_.unlink(entry, hash);
  localDeadlines_.forget(*entry);
  deadlineSum_ -= *entry->deadline();
}

bool Keyspace::collectExpired(Millis now, std::vector<Entry*>& expired) {
  expired.clear();
  const auto range = deadlines_.takeDue(now);
  if (!range) return false;

  // A bucket may reach beyond the range. Its other entries only make the new bound earlier than it need be.
  std::uint64_t hash = range->first;
  do {
    hash = reverseBits(expires_.scan(reverseBits(hash), [&](Entry& entry) {
      prefetch(&entry);
      expired.push_back(&entry);
    }));
  } while (hash != 0 && hash <= range->last);

  Millis earliest = DeadlineIndex::never;
  std::erase_if(expired, [&](const Entry* entry) {
    if (entry->expiredAt(now)) return false;
    earliest = std::min(earliest, *entry->deadline());
    return true;
  });
  deadlines_.note(range->first, earliest);
  return true;
}

void Keyspace::reserve(std::size_t keys, std::size_t withDeadline) noexcept {
  // Without the memory, the dicts grow as they fill.
  std::ignore = keys_.reserve(keys);
  std::ignore = expires_.reserve(withDeadline);
}

void Keyspace::resizeTables() {
  keys_.shrinkIfSparse();
  expires_.shrinkIfSparse();
  deadlines_.fit(expires_.size());
}

bool Keyspace::rehashSlice() noexcept {
  if (keys_.rehashing())
    keys_.rehashMilliseconds(1);
  else if (expires_.rehashing())
    expires_.rehashMilliseconds(1);
  else
    return false;
  return true;
}

void Keyspace::limitGrowth(std::size_t room) noexcept {
  // At one and a half times full, the overflow buckets take nearly as much as the larger table would.
  const auto limit = [room](auto& dict) {
    dict.allowGrowth(2 * dict.capacity() * bytesOfASlot <= room || 2 * dict.size() >= 3 * dict.capacity());
  };
  limit(keys_);
  limit(expires_);
}

void Keyspace::tightenTables() noexcept {
  // That leaves it three quarters full at most, and so far from growing again.
  const auto tighten = [](auto& dict) {
    if (8 * dict.size() < 3 * dict.capacity()) dict.shrinkToFit();
  };
  tighten(keys_);
  tighten(expires_);
}

std::size_t Keyspace::outgoingTableBytes() const noexcept {
  const auto outgoing = [](const auto& dict) {
    return dict.rehashing() ? dict.tableBytes() - dict.capacity() * bytesOfASlot : 0;
  };
  return outgoing(keys_) + outgoing(expires_);
}

Millis Keyspace::averageTtl(Millis now) const noexcept {
  if (expires_.empty()) return 0;
  return std::max<Millis>(static_cast<Millis>(deadlineSum_ / static_cast<Sum>(expires_.size())) - now, 0);
}

std::size_t Keyspace::tableBytes() const noexcept {
  return keys_.tableBytes() + expires_.tableBytes() + deadlines_.memoryUsage();
}

}  // namespace dictum::store
