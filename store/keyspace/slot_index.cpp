#include "store/keyspace/slot_index.hpp"

#include <algorithm>
#include <cassert>

namespace dictum::store {

SlotIndex::SlotIndex(const Keyspace::Keys& keys) {
  for (const Entry& entry : keys.entries()) ++counts_[hashSlotOf(entry.key())];
}

void SlotIndex::added(Entry* entry, std::uint64_t hash) noexcept {
  const HashSlot slot = slotOf(*entry, hash);
  assert(slot == hashSlotOf(entry->key()));
  ++counts_[slot];
  if (List* list = listOf(slot))
    check(list->entries.insertNew(entry, ListTraits::rotated(hash)) == Insertion::Added, "out of memory");
}

void SlotIndex::removed(const Entry* entry, std::uint64_t hash) noexcept {
  const HashSlot slot = slotOf(*entry, hash);
  assert(slot == hashSlotOf(entry->key()) && counts_[slot] > 0);
  --counts_[slot];
  if (List* list = listOf(slot)) list->entries.unlink(entry, ListTraits::rotated(hash));
}

void SlotIndex::moved(const Entry* from, Entry* to, std::uint64_t hash) noexcept {
  if (!hasLists()) return;
  if (List* list = listOf(slotOf(*to, hash))) list->entries.repoint(from, to, ListTraits::rotated(hash));
}

bool SlotIndex::fillList(HashSlot slot, std::size_t wanted, const Keyspace::Keys& keys) {
  wanted = std::min(wanted, count(slot));
  if (wanted == 0) return true;
  if (!listOf(slot)) startLists(slot, keys);
  assert(listOf(slot)->entries.size() <= count(slot));
  if (listOf(slot)->entries.size() >= wanted) return true;
  scanSome(keys);
  return false;
}

/// Tools move slots in rising order, so the slots that follow get lists too, until they have a quarter of all
/// keys. In any order of requests, a few scans then serve every slot.
void SlotIndex::startLists(HashSlot first, const Keyspace::Keys& keys) {
  constexpr std::size_t fewKeys = 50'000;
  const std::size_t enough = std::max(keys.size() / 4, fewKeys);
  lists_.resize(hashSlotCount);
  std::size_t covered = 0;
  for (std::size_t step = 0; step < hashSlotCount && covered < enough; ++step) {
    const std::size_t slot = (first + step) % hashSlotCount;
    if (lists_[slot] || counts_[slot] == 0) continue;
    lists_[slot] = std::make_unique<List>(decltype(List::entries)(ListTraits{{{keys.traits().hasher}}}));
    covered += counts_[slot];
  }
}

void SlotIndex::scanSome(const Keyspace::Keys& keys) {
  constexpr int buckets = 64;
  std::vector<Entry*> found;
  for (int bucket = 0; bucket < buckets; ++bucket) {
    scan_ = keys.scan(scan_, [&](Entry& entry) {
      prefetch(&entry);
      found.push_back(&entry);
    });
    if (scan_ == 0) break;
  }
  for (Entry* entry : found) {
    const HashSlot slot = hashSlotOf(entry->key());
    if (List* list = listOf(slot); list && list->entries.size() < count(slot))
      check(list->entries.insert(entry) != Insertion::NoMemory, "out of memory");
  }
}

std::vector<Entry*> SlotIndex::listed(HashSlot slot, std::size_t most) {
  std::vector<Entry*> found;
  List* const list = listOf(slot);
  const std::size_t wanted = list ? std::min(most, list->entries.size()) : 0;
  while (found.size() < wanted) {
    found.clear();
    Cursor cursor = list->start;
    do {
      if (found.empty()) list->start = cursor;
      cursor = list->entries.scan(cursor, [&](Entry& entry) {
        if (found.size() < wanted) found.push_back(&entry);
      });
    } while (cursor != 0 && found.size() < wanted);
    // The others lie before the start.
    if (found.size() < wanted) list->start = 0;
  }
  return found;
}

void SlotIndex::dropList() noexcept {
  bool dropped = false;
  for (; !lists_.empty() && !dropped; lists_.pop_back()) dropped = lists_.back() != nullptr;
  if (lists_.empty()) lists_.shrink_to_fit();
}

}  // namespace dictum::store
