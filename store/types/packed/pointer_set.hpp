#pragma once

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "store/keyspace/pacer.hpp"

namespace dictum::store {

/// A set of addresses with a fixed capacity, by open addressing.
///
/// Invariant: at most half the slots are in use, and the others are null.
class PointerSet {
 public:
  /// Makes room for `capacity` addresses, in steps. Call it once, before any other function.
  void reserve(std::size_t capacity, Pacer& pacer) {
    constexpr std::size_t slotsPerStep = 4096;
    const std::size_t count = std::bit_ceil(2 * capacity + 2);
    shift_ = 64 - std::countr_zero(count);
    slots_.reserve(count);
    while (slots_.size() < count) {
      slots_.resize(std::min(count, slots_.size() + slotsPerStep));
      pacer.stepBytes(slotsPerStep * sizeof(void*));
    }
  }

  std::size_t size() const noexcept { return size_; }
  bool contains(const void* address) const noexcept { return slots_[slotOf(address)] != nullptr; }
  /// The addresses, with nulls between them.
  std::span<const void* const> slots() const noexcept { return slots_; }

  /// Returns whether it is new.
  bool insert(const void* address) noexcept {
    const void*& slot = slots_[slotOf(address)];
    if (slot) return false;
    slot = address;
    ++size_;
    assert(2 * size_ <= slots_.size());
    return true;
  }

 private:
  /// Where the address is, or would go.
  std::size_t slotOf(const void* address) const noexcept {
    constexpr std::uint64_t goldenRatio = 0x9e3779b97f4a7c15;
    std::size_t slot = std::bit_cast<std::uint64_t>(address) * goldenRatio >> shift_;
    while (slots_[slot] && slots_[slot] != address) slot = (slot + 1) & (slots_.size() - 1);
    return slot;
  }

  std::vector<const void*> slots_;
  std::size_t size_ = 0;
  int shift_ = 0;
};

}  // namespace dictum::store
