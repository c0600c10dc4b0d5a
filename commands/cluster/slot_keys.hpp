#pragma once

#include <bitset>
#include <cstddef>
#include <deque>
#include <functional>
#include <string>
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
  /// Whether `most` of the slot's keys can be listed now, or all that it has. If not, it does a few dozen
  /// microseconds of the scan that finds them.
  bool prepare(HashSlot slot, std::size_t most);
  /// Up to `most` of the keys that are prepared.
  std::vector<std::string> list(HashSlot slot, std::size_t most);
  /// Puts the next few of them into `keys`, for a long list. The cursor starts and ends at 0.
  Cursor listSome(HashSlot slot, Cursor cursor, std::vector<std::string>& keys);

  /// Has `doChores` remove the slot's keys.
  void condemn(HashSlot slot);
  /// Removes now what is left of the condemned keys in these slots.
  void finishRemoval(const Slots& slots);
  void cancelRemoval() noexcept;

  /// Returns whether it has more to do.
  bool doChores(const std::function<bool()>& sliceIsOver);

 private:
  store::SlotIndex& index() const noexcept { return *database_.slotIndex(); }
  /// Returns false if it got no further, as jobs pin the keys that it found.
  bool removeSome(HashSlot slot);

  store::Database& database_;
  /// The same slots twice: to ask about one, and in the order of their removal.
  Slots condemned_;
  std::deque<HashSlot> removals_;
  store::Millis listsLastUsed_ = 0;
};

}  // namespace dictum::commands
