#include "commands/cluster/slot_keys.hpp"

#include <algorithm>

#include "store/keyspace/slot_index.hpp"

namespace dictum::commands {

std::size_t SlotKeys::count(HashSlot slot) const noexcept {
  return condemned_[slot] ? 0 : index().count(slot);
}

bool SlotKeys::prepare(HashSlot slot, std::size_t most) {
  listsLastUsed_ = database_.environment().now;
  return condemned_[slot] || index().fillList(slot, most, database_.keyspace().keys());
}

std::vector<std::string> SlotKeys::list(HashSlot slot, std::size_t most) {
  const std::vector<store::Entry*> entries = index().listed(slot, std::min(most, count(slot)));
  for (const store::Entry* entry : entries) prefetch(entry);
  std::vector<std::string> keys;
  keys.reserve(entries.size());
  for (const store::Entry* entry : entries) keys.emplace_back(entry->key());
  return keys;
}

Cursor SlotKeys::listSome(HashSlot slot, Cursor cursor, std::vector<std::string>& keys) {
  keys.clear();
  return index().scanList(slot, cursor,
                          [&keys](const store::Entry& entry) { keys.emplace_back(entry.key()); });
}

void SlotKeys::condemn(HashSlot slot) {
  if (count(slot) == 0) return;
  condemned_.set(slot);
  removals_.push_back(slot);
}

void SlotKeys::finishRemoval(const Slots& slots) {
  if ((condemned_ & slots).none()) return;
  if (store::Pins* pins = database_.environment().pins) pins->releaseAll();
  for (const HashSlot slot : removals_)
    while (slots[slot] && index().count(slot) > 0)
      check(removeSome(slot), "a key is pinned after all were released");
  condemned_ &= ~slots;
  std::erase_if(removals_, [&slots](HashSlot slot) { return slots[slot]; });
}

void SlotKeys::cancelRemoval() noexcept {
  condemned_.reset();
  removals_.clear();
}

bool SlotKeys::removeSome(HashSlot slot) {
  constexpr std::size_t keysAtOnce = 64;
  listsLastUsed_ = database_.environment().now;
  if (!index().fillList(slot, keysAtOnce, database_.keyspace().keys())) return true;
  std::vector<store::Entry*> entries = index().listed(slot, keysAtOnce);
  std::erase_if(entries, [this](const store::Entry* entry) { return database_.isPinned(entry->key()); });
  for (store::Entry* entry : entries) database_.discard(entry);
  return !entries.empty();
}

bool SlotKeys::doChores(const std::function<bool()>& sliceIsOver) {
  const store::Environment& environment = database_.environment();
  while (!removals_.empty() && environment.removesKeys()) {
    if (const HashSlot slot = removals_.front(); index().count(slot) == 0) {
      condemned_.reset(slot);
      removals_.pop_front();
    } else if (!removeSome(slot)) {
      return false;
    }
    if (sliceIsOver()) return true;
  }
  // A job may be in the middle of a list.
  while (index().hasLists() && !environment.pins && environment.now - listsLastUsed_ > listLifetime) {
    index().dropList();
    if (sliceIsOver()) return true;
  }
  return false;
}

}  // namespace dictum::commands
