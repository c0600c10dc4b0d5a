#include "store/keyspace/keyspace.hpp"

#include <algorithm>
#include <cassert>
#include <chrono>
#include <tuple>

#include "store/keyspace/field_deadline.hpp"
#include "store/keyspace/object.hpp"
#include "store/keyspace/slot_index.hpp"

namespace dictum::store {

namespace {

constexpr std::size_t bytesOfASlot = 8;

/// Puts into `due` the due entries of the next range that `index` gives. Returns false at the end of a round.
bool collectDue(const Keyspace::Subset& entries, DeadlineIndex& index, Millis now, std::vector<Entry*>& due,
                auto deadlineOf) {
  due.clear();
  const auto range = index.takeDue(now);
  if (!range) return false;

  // A bucket may reach beyond the range. Its other entries only make the new bound earlier than it need be.
  std::uint64_t hash = range->first;
  do {
    hash = reverseBits(entries.scan(reverseBits(hash), [&](Entry& entry) {
      prefetch(&entry);
      due.push_back(&entry);
    }));
  } while (hash != 0 && hash <= range->last);

  Millis earliest = DeadlineIndex::never;
  std::erase_if(due, [&](const Entry* entry) {
    const Millis deadline = deadlineOf(*entry);
    if (deadline >= now) earliest = std::min(earliest, deadline);
    return deadline >= now;
  });
  index.note(range->first, earliest);
  return true;
}

}  // namespace

Keyspace::Keyspace(SipHash hasher) noexcept
    : keys_(EntryTraits<true>{{hasher}}),
      expires_(EntryTraits<false>{{hasher}}),
      timedHashes_(EntryTraits<false>{{hasher}}) {}

Keyspace::Keyspace(Keyspace&&) noexcept = default;
Keyspace& Keyspace::operator=(Keyspace&&) noexcept = default;
Keyspace::~Keyspace() = default;

void Keyspace::indexSlots() {
  if (!slots_) slots_ = std::make_unique<SlotIndex>(keys_);
}

void Keyspace::add(Entry* entry, std::uint64_t hash) noexcept {
  check(keys_.insertNew(entry, hash) == Insertion::Added, "out of memory");
  if (entry->hasDeadline()) addDeadline(entry, hash);
  if (entry->type() != Type::String) indexValue(entry, hash);
  if (slots_) [[unlikely]]
    slots_->added(entry, hash);
}

OwnedEntry Keyspace::remove(Entry* entry, std::uint64_t hash) noexcept {
  check(keys_.unlink(entry, hash), "a removed entry was not in its database");
  if (entry->hasDeadline()) removeDeadline(entry, hash);
  if (entry->type() != Type::String) unindexValue(entry, hash);
  if (slots_) [[unlikely]]
    slots_->removed(entry, hash);
  return OwnedEntry(entry);
}

void Keyspace::moved(const Entry* from, Entry* to, std::uint64_t hash) noexcept {
  if (from == to) return;
  check(keys_.repoint(from, to, hash), "a moved entry was not in its database");
  if (to->hasDeadline()) expires_.repoint(from, to, hash);
  if (to->hasFieldDeadlines()) timedHashes_.repoint(from, to, hash);
  if (slots_) [[unlikely]]
    slots_->moved(from, to, hash);
}

Entry* Keyspace::setDeadline(Entry* entry, std::uint64_t hash, Deadline deadline) noexcept {
  const Deadline old = entry->deadline();
  assert(deadline != old);
  if (deadline && old) {
    localDeadlines_.forget(*entry);
    deadlineSum_ += Sum{*deadline} - *old;
    if (*deadline < *old) deadlines_.note(hash, *deadline);
    entry->changeDeadline(*deadline);
    return entry;
  }
  if (old) removeDeadline(entry, hash);
  Entry* relabelled = entry->relabel(entry->key(), deadline);
  keys_.repoint(entry, relabelled, hash);
  if (relabelled->hasFieldDeadlines()) timedHashes_.repoint(entry, relabelled, hash);
  if (slots_) [[unlikely]]
    slots_->moved(entry, relabelled, hash);
  if (deadline) addDeadline(relabelled, hash);
  return relabelled;
}

void Keyspace::addDeadline(Entry* entry, std::uint64_t hash) noexcept {
  check(expires_.insertNew(entry, hash) == Insertion::Added, "out of memory");
  deadlines_.note(hash, *entry->deadline());
  deadlineSum_ += *entry->deadline();
}

void Keyspace::removeDeadline(const Entry* entry, std::uint64_t hash) noexcept {
  check(expires_.unlink(entry, hash), "a key with a deadline was not in their index");
  localDeadlines_.forget(*entry);
  deadlineSum_ -= *entry->deadline();
}

void Keyspace::indexValue(Entry* entry, std::uint64_t hash) noexcept {
  if (entry->hasFieldDeadlines()) {
    check(timedHashes_.insertNew(entry, hash) == Insertion::Added, "out of memory");
    fieldDeadlines_.note(hash, earliestFieldDeadline(*entry));
  }
  Object* object = entry->object();
  if (!object) return;
  if (entry->type() == Type::Stream) recountFeatures(*object);
  if (object->needsRehash()) noteRehashingValue(hash);
}

void Keyspace::unindexValue(const Entry* entry, std::uint64_t hash) noexcept {
  if (entry->hasFieldDeadlines())
    check(timedHashes_.unlink(entry, hash), "a hash with field deadlines was not in their index");
  if (entry->type() == Type::Stream) uncountFeatures(entry->object());
}

void Keyspace::recountFeatures(const Object& stream) noexcept {
  const Features features = stream.features();
  if (features == Features()) {
    uncountFeatures(&stream);
    return;
  }
  streamFeatures_.remove(std::exchange(countedFeatures_[&stream], features));
  streamFeatures_.add(features);
}

void Keyspace::uncountFeatures(const Object* stream) noexcept {
  if (countedFeatures_.empty()) return;
  if (const auto counted = countedFeatures_.extract(stream)) streamFeatures_.remove(counted.mapped());
}

void Keyspace::noteRehashingValue(std::uint64_t hash) { rehashingValues_.insert(hash); }

Features Keyspace::features() const noexcept {
  Features features = streamFeatures_.present();
  features.fieldTtls = !timedHashes_.empty();
  return features;
}

bool Keyspace::collectExpired(Millis now, std::vector<Entry*>& expired) {
  return collectDue(expires_, deadlines_, now, expired, [](const Entry& entry) { return *entry.deadline(); });
}

bool Keyspace::collectDueHashes(Millis now, std::vector<Entry*>& due) {
  return collectDue(timedHashes_, fieldDeadlines_, now, due, earliestFieldDeadline) ||
         std::exchange(repeatFieldRound_, false);
}

void Keyspace::revisitHash(std::uint64_t hash, Millis earliest, bool atOnce) {
  fieldDeadlines_.note(hash, earliest);
  repeatFieldRound_ = repeatFieldRound_ || atOnce;
}

void Keyspace::reserve(std::size_t keys, std::size_t withDeadline) noexcept {
  // Without the memory, the dicts grow as they fill.
  std::ignore = keys_.reserve(keys);
  std::ignore = expires_.reserve(withDeadline);
}

void Keyspace::resizeTables() {
  assert(expires_.size() <= keys_.size() && timedHashes_.size() <= keys_.size());
  assert(localDeadlines_.size() <= expires_.size() && (!expires_.empty() || deadlineSum_ == 0));
  forEachDict([](auto& dict) { dict.shrinkIfSparse(); });
  deadlines_.fit(expires_.size());
  fieldDeadlines_.fit(timedHashes_.size());
  // With `activerehashing no`, nothing else forgets the keys that have gone.
  constexpr std::size_t mostStale = 4096;
  if (rehashingValues_.size() > keys_.size() + mostStale) rehashingValues_.clear();
}

bool Keyspace::rehashSlice() noexcept {
  if (keys_.rehashing())
    keys_.rehashMilliseconds(1);
  else if (expires_.rehashing())
    expires_.rehashMilliseconds(1);
  else if (timedHashes_.rehashing())
    timedHashes_.rehashMilliseconds(1);
  else if (!rehashingValues_.empty())
    rehashValues();
  else
    return false;
  return true;
}

// A rehash moves no record, so it may go on while a snapshot is writing the value in slices.
void Keyspace::rehashValues() noexcept {
  using Clock = std::chrono::steady_clock;
  const auto end = Clock::now() + std::chrono::milliseconds(1);
  do {
    const auto next = rehashingValues_.begin();
    bool unfinished = false;
    bool pinned = false;
    keys_.scan(reverseBits(*next), [&](const Entry& entry) {
      if (!entry.holdsObject()) return;
      pinned = pinned || entry.object()->pinned();
      if (!pinned && entry.object()->rehashSome()) unfinished = true;
    });
    if (pinned) return;
    if (!unfinished) rehashingValues_.erase(next);
  } while (!rehashingValues_.empty() && Clock::now() < end);
}

void Keyspace::limitGrowth(std::size_t room) noexcept {
  // At one and a half times full, the overflow buckets take nearly as much as the larger table would.
  forEachDict([room](auto& dict) {
    dict.allowGrowth(2 * dict.capacity() * bytesOfASlot <= room || 2 * dict.size() >= 3 * dict.capacity());
  });
}

void Keyspace::tightenTables() noexcept {
  // That leaves it three quarters full at most, and so far from growing again.
  forEachDict([](auto& dict) {
    if (8 * dict.size() < 3 * dict.capacity()) dict.shrinkToFit();
  });
}

std::size_t Keyspace::outgoingTableBytes() const noexcept {
  std::size_t bytes = 0;
  forEachDict([&](const auto& dict) {
    if (dict.rehashing()) bytes += dict.tableBytes() - dict.capacity() * bytesOfASlot;
  });
  return bytes;
}

Millis Keyspace::averageTtl(Millis now) const noexcept {
  if (expires_.empty()) return 0;
  return std::max<Millis>(static_cast<Millis>(deadlineSum_ / static_cast<Sum>(expires_.size())) - now, 0);
}

std::size_t Keyspace::tableBytes() const noexcept {
  std::size_t bytes = deadlines_.memoryUsage() + fieldDeadlines_.memoryUsage();
  forEachDict([&](const auto& dict) { bytes += dict.tableBytes(); });
  return bytes;
}

}  // namespace dictum::store
