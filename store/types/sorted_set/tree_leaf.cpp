#include "store/types/sorted_set/tree_leaf.hpp"

#include <bit>
#include <cstring>
#include <new>

#include "store/memory/heap.hpp"

namespace dictum::store {

TreeLeaf* TreeLeaf::create(std::size_t capacity) noexcept {
  static_assert(sizeof(TreeLeaf) == headerWords * sizeof(std::uint64_t));
  assert(capacity <= maxSize);
  auto* leaf = new (heap::allocate(linesFor(capacity) * lineBytes)) TreeLeaf;
  leaf->lines_ = static_cast<std::uint8_t>(linesFor(capacity));
  return leaf;
}

void TreeLeaf::destroy(TreeLeaf* leaf) noexcept { heap::release(leaf, leaf->memoryUsage()); }

TreeLeaf* TreeLeaf::copy(RankRange range, std::size_t spare) const noexcept {
  assert(range.end() <= size_);
  TreeLeaf* leaf = create(range.count + spare);
  leaf->origin_ = origin_;
  leaf->shift_ = shift_;
  leaf->size_ = static_cast<std::uint8_t>(range.count);
  std::copy_n(slots() + range.first, range.count, leaf->slots());
  return leaf;
}

std::size_t TreeLeaf::searchTies(const TreeCut& cut, std::size_t first) const noexcept {
  const std::uint64_t hint = slots()[first] >> pointerBits;
  std::size_t end = hint == maxHint ? size_ : countBelowHint(hint + 1);
  // A binary search would wait for one member after another. This waits twice: for every eighth member, and
  // then for those between two of them.
  for (const std::size_t stride : {8U, 1U}) {
    const std::size_t start = first + stride - 1;
    for (std::size_t index = start; index < end; index += stride) prefetchMember(index);
    for (std::size_t index = start; index < end; index += stride) {
      if (cut.isAbove(*at(index)))
        first = index + 1;
      else
        end = index;
    }
  }
  return first;
}

std::size_t TreeLeaf::indexOf(const MemberRecord& record) const noexcept {
  std::size_t index = estimateBelow(record.key());
  while (at(index) != &record) ++index;
  return index;
}

void TreeLeaf::insert(std::size_t index, MemberRecord& record) noexcept {
  assert(index <= size_ && spare() > 0 && reinterpret_cast<std::uintptr_t>(&record) <= pointerMask);
  std::memmove(slots() + index + 1, slots() + index, (size_ - index) * sizeof(std::uint64_t));
  slots()[index] = slotFor(record);
  ++size_;
  assert(index == 0 || at(index - 1)->value() < record.value());
  assert(index + 1 == size_ || record.value() < at(index + 1)->value());
  if (!scaleCovers(record.key())) fitScale();
}

void TreeLeaf::erase(RankRange range) noexcept {
  assert(range.end() <= size_);
  std::memmove(slots() + range.first, slots() + range.end(), (size_ - range.end()) * sizeof(std::uint64_t));
  size_ = static_cast<std::uint8_t>(size_ - range.count);
}

void TreeLeaf::append(const TreeLeaf& next) noexcept {
  assert(next.size_ <= spare());
  std::copy_n(next.slots(), next.size_, slots() + size_);
  size_ = static_cast<std::uint8_t>(size_ + next.size_);
  if (origin_ != next.origin_ || shift_ != next.shift_) fitScale();
}

void TreeLeaf::sharpenHints() noexcept {
  constexpr std::uint64_t hintsForAMember = 16;
  const std::uint64_t used = (slots()[size_ - 1] >> pointerBits) - (slots()[0] >> pointerBits);
  if (shift_ > 0 && used < hintsForAMember * (size_ - 1U)) fitScale();
}

void TreeLeaf::fitScale() noexcept {
  prefetchMembers({0, size_});
  // The members take at most a quarter of the scale, in its middle, which leaves room for new ones on both
  // sides.
  constexpr unsigned usedBits = 14;
  const std::uint64_t lowest = at(0)->key();
  const std::uint64_t span = at(size_ - 1U)->key() - lowest;
  const std::uint64_t middle = lowest + span / 2;
  shift_ = static_cast<std::uint8_t>(std::min<std::uint64_t>(std::bit_width(span >> usedBits), pointerBits));
  origin_ = middle - std::min(middle, (maxHint + 1) / 2 << shift_);
  for (std::size_t index = 0; index < size_; ++index) slots()[index] = slotFor(*at(index));
}

bool TreeLeaf::hintsAreRight() const noexcept {
  for (std::size_t index = 0; index < size_; ++index)
    if (!scaleCovers(at(index)->key()) || slots()[index] != slotFor(*at(index))) return false;
  return true;
}

}  // namespace dictum::store
