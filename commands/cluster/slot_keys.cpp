#include "commands/cluster/slot_keys.hpp"

#include "store/keyspace/slot_index.hpp"

namespace dictum::commands {

std::size_t SlotKeys::count(HashSlot slot) const noexcept {
  return condemned_[slot] ? 0 : index().count(slot);
}

std::optional<std::vector<store::Entry*>> SlotKeys::find(HashSlot slot, std::size_t most) {
  if (condemned_[slot]) most = 0;
  listsLastUsed_ = database_.environment().now;
  if (!index().fillList(slot, most, database_.keyspace().keys())) return std::nullopt;
  return index().listed(slot, most);
}

void SlotKeys::condemn(HashSlot slot) {
  if (count(slot) == 0) return;
  condemned_.set(slot);
  removals_.push_back(slot);
}

void SlotKeys::finishRemoval(const Slots& slots) {
  for (const HashSlot slot : removals_)
    while (slots[slot] && removeSome(slot)) {
    }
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
  if (index().fillList(slot, keysAtOnce, database_.keyspace().keys()))
    for (store::Entry* entry : index().listed(slot, keysAtOnce)) database_.discard(entry);
  return index().count(slot) > 0;
}

bool SlotKeys::doChores(const std::function<bool()>& sliceIsOver) {
  const store::Environment& environment = database_.environment();
  while (!removals_.empty() && environment.removesKeys()) {
    if (!removeSome(removals_.front())) {
      condemned_.reset(removals_.front());
      removals_.pop_front();
    }
    if (sliceIsOver()) return true;
  }
  while (index().hasLists() && environment.now - listsLastUsed_ > listLifetime) {
    index().dropList();
    if (sliceIsOver()) return true;
  }
  return false;
}

}  // namespace dictum::commands
