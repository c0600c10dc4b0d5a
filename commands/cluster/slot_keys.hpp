#pragma once

#include <bitset>
#include <cstddef>
#include <deque>
#include <functional>
#include <optional>
#include <vector>

#include "commands/core/slot_table.hpp"
#include "store/keyspace/database.hpp"

namespace dictum::commands {

/// The keys of each hash slot as the commands see them, and the removal of those whose slot is lost.
///
/// Invariant: a condemned slot is not one that the node holds, so no request reaches its keys by name.
class SlotKeys {
 public:
  using Slots = std::bitset<hashSlotCount>;

  /// How long the lists of keys are kept after their last use.
  static constexpr store::Millis listLifetime = 20'000;

  /// `database` counts its keys by slot.
  explicit SlotKeys(store::Database& database) noexcept : database_(database) {}

  std::size_t count(HashSlot slot) const noexcept;
  /// Up to `most` of a slot's entries, valid until the database changes. Where that needs more of a scan, it
  /// does a few dozen microseconds of it and returns nothing.
  std::optional<std::vector<store::Entry*>> find(HashSlot slot, std::size_t most);

  /// Has `doChores` remove the slot's keys.
  void condemn(HashSlot slot);
  /// Removes now what is left of the condemned keys in these slots.
  void finishRemoval(const Slots& slots);
  void cancelRemoval() noexcept;

  /// Returns whether it has more to do.
  bool doChores(const std::function<bool()>& sliceIsOver);

 private:
  store::SlotIndex& index() const noexcept { return *database_.slotIndex(); }
  /// Returns false once the slot is empty.
  bool removeSome(HashSlot slot);

  store::Database& database_;
  /// The same slots twice: to ask about one, and in the order of their removal.
  Slots condemned_;
  std::deque<HashSlot> removals_;
  store::Millis listsLastUsed_ = 0;
};

}  // namespace dictum::commands
