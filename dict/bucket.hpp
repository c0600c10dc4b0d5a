#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "dict/check.hpp"
#include "dict/matcher.hpp"

namespace dictum::detail {

static_assert(std::endian::native == std::endian::little && sizeof(void*) == 8,
              "a bucket packs the low 48 bits of little-endian 64-bit pointers");

/// One cache line of eight slots, each a 16-bit tag and a 48-bit pointer. All zeros is an empty bucket.
///
/// An odd tag marks an entry and holds 15 bits of its hash. The last slot may link to another bucket instead.
/// A *fork* holds no entry: each of its slots leads to the chain for one eighth of its range of hashes.
class alignas(64) Bucket {
 public:
  static constexpr unsigned slots = 8;
  static constexpr unsigned lastSlot = slots - 1;
  static constexpr std::uint16_t vacantTag = 0;
  static constexpr std::uint16_t linkTag = 2;
  static constexpr std::uint16_t branchTag = 4;
  /// How many bits of a hash choose among a fork's branches.
  static constexpr unsigned forkBits = std::countr_zero(slots);

  const Tags& tags() const noexcept { return tags_; }
  std::uint16_t tag(unsigned slot) const noexcept { return tags_[slot]; }
  bool holdsEntry(unsigned slot) const noexcept { return (tags_[slot] & 1U) != 0; }

  void* pointer(unsigned slot) const noexcept {
    // One 8-byte load that ends with the pointer, and so never leaves the line.
    std::uint64_t word = 0;
    std::memcpy(&word, reinterpret_cast<const std::byte*>(this) + sizeof tags_ - 2 + slot * pointerBytes, 8);
    return std::bit_cast<void*>(word >> 16);
  }

  void setPointer(unsigned slot, const void* pointer) noexcept {
    const auto word = std::bit_cast<std::uint64_t>(pointer);
    check(word >> 48 == 0, "the dict holds only pointers of up to 48 bits");
    std::memcpy(&pointers_[slot * pointerBytes], &word, pointerBytes);
  }

  void set(unsigned slot, std::uint16_t tag, const void* pointer) noexcept {
    tags_[slot] = tag;
    setPointer(slot, pointer);
  }

  void vacate(unsigned slot) noexcept { tags_[slot] = vacantTag; }

  Bucket* next() const noexcept {
    return tags_[lastSlot] == linkTag ? static_cast<Bucket*>(pointer(lastSlot)) : nullptr;
  }
  void link(const Bucket* next) noexcept { set(lastSlot, linkTag, next); }

  bool isFork() const noexcept { return tags_[lastSlot] == branchTag; }

 private:
  static constexpr std::size_t pointerBytes = 6;

  Tags tags_{};
  std::array<std::byte, slots * pointerBytes> pointers_{};
};

static_assert(sizeof(Bucket) == 64);

/// One slot of one bucket, or none.
struct Place {
  Bucket* bucket = nullptr;
  unsigned slot = 0;

  explicit operator bool() const noexcept { return bucket != nullptr; }
  void* pointer() const noexcept { return bucket->pointer(slot); }
};

}  // namespace dictum::detail
