#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <cstdint>

#include "dict/prefetch.hpp"
#include "store/types/sorted_set/member_record.hpp"

namespace dictum::store {

/// A leaf of a `MemberTree`: pointers to members, in order. It takes only as many cache lines as they need,
/// so a leaf that has just been split wastes no more than a full one.
///
/// A slot is a 48-bit pointer under a 16-bit *hint*: the member's score on a scale that is fitted to this
/// leaf. A search compares hints, and reads only members whose hint is that of the score it looks for.
///
/// Invariants:
/// - Every slot has the hint of its member's score, and that score lies within the scale.
/// - So the hints never fall from one slot to the next.
class TreeLeaf {
 public:
  static constexpr std::size_t maxSize = 62;

  [[nodiscard]] static TreeLeaf* create(std::size_t capacity) noexcept;
  static void destroy(TreeLeaf* leaf) noexcept;
  /// A new leaf with the members in `range`, and room for `spare` more.
  [[nodiscard]] TreeLeaf* copy(RankRange range, std::size_t spare) const noexcept;

  std::size_t size() const noexcept { return size_; }
  std::size_t spare() const noexcept { return lines_ * wordsInLine - headerWords - size_; }
  std::size_t memoryUsage() const noexcept { return lines_ * lineBytes; }
  MemberRecord* at(std::size_t index) const noexcept {
    assert(index < size_);
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return reinterpret_cast<MemberRecord*>(slots()[index] & pointerMask);
  }

  std::size_t countBelow(const TreeCut& cut) const noexcept {
    const std::uint64_t hint = hintOf(cut.key);
    const std::size_t first = countBelowHint(hint);
    return first < size_ && slots()[first] >> pointerBits == hint ? searchTies(cut, first) : first;
  }
  /// As `countBelow`, but it reads no member, and so may count too few.
  std::size_t estimateBelow(std::uint64_t key) const noexcept { return countBelowHint(hintOf(key)); }
  /// The leaf must have that member.
  std::size_t indexOf(const MemberRecord& record) const noexcept;

  /// Needs a spare slot.
  void insert(std::size_t index, MemberRecord& record) noexcept;
  void erase(RankRange range) noexcept;
  /// Needs as many spare slots as `next` has members.
  void append(const TreeLeaf& next) noexcept;
  /// For a member that compaction has moved.
  void repoint(std::size_t index, MemberRecord& record) noexcept { slots()[index] = slotFor(record); }
  /// Fits the scale anew if the members have come to use little of it, as they do after several splits.
  void sharpenHints() noexcept;

  /// Asks for all the lines of a leaf of `size` members at once, without reading it.
  static void prefetchLines(const void* leaf, std::size_t size) noexcept {
    const std::size_t last = (headerWords + size) * sizeof(std::uint64_t) - 1;
    for (std::size_t line = 0; line < linesFor(maxSize); ++line)
      prefetch(static_cast<const char*>(leaf) + std::min(line * lineBytes, last));
  }
  void prefetchMembers(RankRange range) const noexcept {
    for (std::size_t index = range.first; index < range.end(); ++index) prefetchMember(index);
  }

  bool hintsAreRight() const noexcept;

 private:
  static constexpr std::size_t lineBytes = 64;
  static constexpr std::size_t wordsInLine = 8;
  static constexpr std::size_t headerWords = 2;
  static constexpr unsigned pointerBits = 48;
  static constexpr std::uint64_t pointerMask = (std::uint64_t{1} << pointerBits) - 1;
  static constexpr std::uint64_t maxHint = UINT16_MAX;

  TreeLeaf() = default;

  static constexpr std::size_t linesFor(std::size_t capacity) noexcept {
    return (headerWords + capacity + wordsInLine - 1) / wordsInLine;
  }
  const std::uint64_t* slots() const noexcept { return reinterpret_cast<const std::uint64_t*>(this + 1); }
  std::uint64_t* slots() noexcept { return reinterpret_cast<std::uint64_t*>(this + 1); }

  bool scaleCovers(std::uint64_t key) const noexcept {
    return key >= origin_ && (key - origin_) >> shift_ <= maxHint;
  }
  /// A key beyond the scale gets the hint of its nearer end.
  std::uint64_t hintOf(std::uint64_t key) const noexcept {
    return std::min((std::max(key, origin_) - origin_) >> shift_, maxHint);
  }
  std::uint64_t slotFor(const MemberRecord& record) const noexcept {
    return hintOf(record.key()) << pointerBits | reinterpret_cast<std::uintptr_t>(&record);
  }

  /// A binary search without a branch that could be mispredicted.
  std::size_t countBelowHint(std::uint64_t hint) const noexcept {
    if (size_ == 0) return 0;
    const auto isBelow = [&](std::size_t count) {
      return slots()[std::min<std::size_t>(count, size_) - 1] < hint << pointerBits;
    };
    std::size_t count = 0;
    for (std::size_t step = 32; step > 0; step /= 2) count += step * std::size_t{isBelow(count + step)};
    return std::min<std::size_t>(count, size_);
  }
  /// Goes on from `first`, the first slot with the cut's own hint.
  std::size_t searchTies(const TreeCut& cut, std::size_t first) const noexcept;
  void prefetchMember(std::size_t index) const noexcept {
    // Even a short member may reach into a second line.
    constexpr std::size_t shortRecord = 24;
    prefetch(at(index));
    prefetch(reinterpret_cast<const char*>(at(index)) + shortRecord - 1);
  }
  void fitScale() noexcept;

  /// The scale: a hint is a score key, less `origin_`, without its lowest `shift_` bits.
  std::uint64_t origin_ = 0;
  std::uint8_t shift_ = 0;
  std::uint8_t size_ = 0;
  std::uint8_t lines_ = 0;
};

}  // namespace dictum::store
