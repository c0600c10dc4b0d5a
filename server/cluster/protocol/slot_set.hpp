#pragma once

#include <array>
#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <vector>

namespace dictum::server::cluster {

using Slot = std::uint16_t;
inline constexpr std::size_t slotCount = 16384;

/// Both ends are included.
struct SlotRange {
  Slot first = 0;
  Slot last = 0;

  bool operator==(const SlotRange&) const = default;
};

/// A set of hash slots, kept as the bitmap that the bus carries.
class SlotSet {
 public:
  static constexpr std::size_t byteCount = slotCount / 8;

  static SlotSet fromBytes(std::string_view bitmap) noexcept {
    assert(bitmap.size() == byteCount);
    SlotSet set;
    std::memcpy(set.words_.data(), bitmap.data(), byteCount);
    return set;
  }
  std::string_view bytes() const noexcept {
    static_assert(std::endian::native == std::endian::little);
    return {reinterpret_cast<const char*>(words_.data()), byteCount};
  }

  bool contains(Slot slot) const noexcept { return (words_[slot / 64] & bit(slot)) != 0; }
  bool empty() const noexcept { return *this == SlotSet(); }
  bool operator==(const SlotSet& other) const noexcept { return bytes() == other.bytes(); }

  void add(Slot slot) noexcept { words_[slot / 64] |= bit(slot); }
  void add(const SlotSet& other) noexcept {
    std::uint64_t* word = words_.data();
    for (const std::uint64_t added : other.words_) *word++ |= added;
  }
  void remove(Slot slot) noexcept { words_[slot / 64] &= ~bit(slot); }

  SlotSet without(const SlotSet& other) const noexcept {
    SlotSet rest = *this;
    std::uint64_t* word = rest.words_.data();
    for (const std::uint64_t removed : other.words_) *word++ &= ~removed;
    return rest;
  }

  /// In ascending order.
  std::vector<Slot> list() const {
    std::vector<Slot> slots;
    int base = 0;
    for (std::uint64_t word : words_) {
      for (; word != 0; word &= word - 1) slots.push_back(static_cast<Slot>(base + std::countr_zero(word)));
      base += 64;
    }
    return slots;
  }

  /// The runs of consecutive slots, in ascending order.
  std::vector<SlotRange> ranges() const {
    std::vector<SlotRange> runs;
    int base = 0;
    for (std::uint64_t word : words_) {
      while (word != 0) {
        const int start = std::countr_zero(word);
        const int end = start + std::countr_one(word >> start);
        const SlotRange run{static_cast<Slot>(base + start), static_cast<Slot>(base + end - 1)};
        if (!runs.empty() && runs.back().last + 1 == run.first)
          runs.back().last = run.last;
        else
          runs.push_back(run);
        word = end == 64 ? 0 : word >> end << end;
      }
      base += 64;
    }
    return runs;
  }

 private:
  static std::uint64_t bit(Slot slot) noexcept {
    assert(slot < slotCount);
    return std::uint64_t{1} << (slot % 64);
  }

  std::array<std::uint64_t, slotCount / 64> words_{};
};

}  // namespace dictum::server::cluster
