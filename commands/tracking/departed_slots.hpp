#pragma once

#include <bitset>
#include <cstddef>
#include <functional>
#include <string_view>
#include <utility>

#include "commands/tracking/tracked_keys.hpp"
#include "store/cluster/hash_slot.hpp"

namespace dictum::commands {

/// Finds the tracked keys of hash slots that have left this node, or have begun to. A key that exists is
/// invalidated when it is deleted here. But a client may also have cached that a key is missing, and this
/// node would never hear of its creation on another.
///
/// Invariant: `cursor_` is 0 while `scanned_` has no slot.
class DepartedSlots {
 public:
  using Slots = std::bitset<store::hashSlotCount>;

  /// `report` may remove the key from `keys`.
  DepartedSlots(const TrackedKeys& keys, std::function<void(std::string_view key)> report)
      : keys_(keys), report_(std::move(report)) {}

  void add(const Slots& slots) noexcept {
    waiting_ |= slots;
    hasWork_ = hasWork_ || slots.any();
  }
  /// Looks at about `effort` keys. Returns whether there is more to do.
  bool advance(std::size_t effort);

 private:
  const TrackedKeys& keys_;
  std::function<void(std::string_view key)> report_;
  /// The slots that the running pass through the keys looks for, and those that the next one will.
  Slots scanned_;
  Slots waiting_;
  Cursor cursor_ = 0;
  /// Spares an idle server a look at both sets.
  bool hasWork_ = false;
};

}  // namespace dictum::commands
