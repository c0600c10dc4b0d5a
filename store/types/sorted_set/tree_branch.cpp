#include "store/types/sorted_set/tree_branch.hpp"

#include <algorithm>
#include <new>
#include <utility>

#include "store/memory/heap.hpp"

namespace dictum::store {

Separator Separator::between(const MemberRecord& left, const MemberRecord& right) noexcept {
  assert(left.value() < right.value());
  if (left.key() != right.key()) return {right.key(), nullptr};
  const std::string_view below = left.member();
  const std::string_view above = right.member();
  const auto common = static_cast<std::size_t>(std::ranges::mismatch(below, above).in2 - above.begin());
  return {right.key(), MemberRecord::create({above.substr(0, common + 1), right.score()})};
}

TreeBranch* TreeBranch::create() noexcept { return new (heap::allocate(sizeof(TreeBranch))) TreeBranch; }

void TreeBranch::destroy(TreeBranch* branch) noexcept { heap::release(branch, sizeof(TreeBranch)); }

std::size_t TreeBranch::memoryUsage() noexcept { return heap::goodSize(sizeof(TreeBranch)); }

std::size_t TreeBranch::searchTies(const TreeCut& cut, std::size_t last) const noexcept {
  // Of the separators with one key, only the first can be without a text, and then no cut is below it.
  std::size_t first = childFor(cut.key - 1);
  if (!texts_[first + 1]) ++first;
  if (cut.member.empty()) return first;
  for (std::size_t index = first + 1; index <= last; ++index) prefetch(texts_[index]);
  while (first < last) {
    const std::size_t middle = (first + last + 1) / 2;
    if (texts_[middle]->member() <= cut.member)
      first = middle;
    else
      last = middle - 1;
  }
  return first;
}

void TreeBranch::put(std::size_t index, const Child& value) noexcept {
  keys_[index] = value.separator.key;
  texts_[index] = value.separator.text;
  nodes_[index] = value.node;
  counts_[index] = value.count;
}

void TreeBranch::insert(std::size_t index, const Child& added) noexcept {
  assert(index <= size_ && size_ < maxSize);
  for (std::size_t to = size_; to > index; --to) put(to, child(to - 1));
  put(index, added);
  ++size_;
}

TreeBranch::Child TreeBranch::extract(std::size_t index) noexcept {
  const Child taken = child(index);
  for (std::size_t to = index; to + 1 < size_; ++to) put(to, child(to + 1));
  put(--size_, {{noKey, nullptr}, nullptr, 0});
  return taken;
}

void TreeBranch::moveTail(std::size_t first, TreeBranch& other) noexcept {
  for (std::size_t index = first; index < size_; ++index) other.insert(other.size_, child(index));
  while (size_ > first) extract(size_ - 1);
}

Separator TreeBranch::exchangeFirstSeparator(Separator separator) noexcept {
  return {std::exchange(keys_[0], separator.key), std::exchange(texts_[0], separator.text)};
}

void TreeBranch::offerSeparators(Relocator& relocator) noexcept {
  for (MemberRecord*& text : texts_)
    if (text) text = MemberRecord::offer(text, relocator);
}

}  // namespace dictum::store
