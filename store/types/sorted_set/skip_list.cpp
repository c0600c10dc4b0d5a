#include "store/types/sorted_set/skip_list.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <memory>
#include <new>

#include "dict/check.hpp"
#include "store/memory/heap.hpp"

namespace dictum::store {

namespace {

std::size_t skipNodeBytes(std::size_t height, std::size_t memberSize) noexcept {
  return sizeof(SkipNode) + height * sizeof(SkipLink) + memberSize;
}

/// Rounding never reverses an order, so two hints that differ tell which score is lower.
float hintOf(double score) noexcept { return static_cast<float>(score); }

}  // namespace

SkipNode* SkipNode::create(ScoredMember value, std::uint64_t randomBits) noexcept {
  const auto height = std::min<std::size_t>(1 + std::countr_zero(randomBits), maxHeight);
  auto* node = new (heap::allocate(skipNodeBytes(height, value.member.size()))) SkipNode;
  node->score_ = value.score;
  node->memberSize_ = value.member.size() & (SIZE_MAX >> 8);
  node->height_ = static_cast<std::uint8_t>(height);
  SkipLink* const end = std::uninitialized_default_construct_n(node->links(), height);
  value.member.copy(reinterpret_cast<char*>(end), value.member.size());
  return node;
}

void SkipNode::destroy(SkipNode* node) noexcept {
  heap::release(node, skipNodeBytes(node->height_, node->memberSize_));
}

std::size_t SkipNode::memoryUsage() const noexcept {
  return heap::goodSize(skipNodeBytes(height_, memberSize_));
}

SkipList::Path SkipList::descend(auto follows) const noexcept {
  Path path;
  // Only the calls that are not const write through a path.
  auto* links = const_cast<SkipLink*>(head_.data());
  SkipNode* node = nullptr;
  std::uint32_t rank = 0;
  unsigned level = height_;
  do {
    --level;
    while (links[level].next && follows(links[level], rank)) {
      rank += links[level].span;
      node = links[level].next;
      links = node->links();
    }
    path.links[level] = links + level;
    path.ranks[level] = rank;
  } while (level > 0);
  path.previous = node;
  return path;
}

SkipList::Path SkipList::pathTo(const SkipNode& node, const SkipNode* address) const noexcept {
  return descend([&node, address, hint = hintOf(node.score_)](const SkipLink& link, std::size_t) {
    return link.hint != hint ? link.hint < hint : link.next != address && link.next->value() < node.value();
  });
}

SkipList::Path SkipList::pathTo(std::size_t rank) const noexcept {
  return descend([rank](const SkipLink& link, std::size_t passed) { return passed + link.span <= rank; });
}

SkipNode& SkipList::at(std::size_t rank) const noexcept {
  assert(rank < size_);
  return *(rank == 0 ? front() : pathTo(rank).links[0]->next);
}

std::size_t SkipList::countBelow(ScoreCut cut) const noexcept {
  const auto follows = [cut, hint = hintOf(cut.score)](const SkipLink& link, std::size_t) {
    return link.hint != hint ? link.hint < hint : cut.isAbove(link.next->score_);
  };
  return descend(follows).ranks[0];
}

std::size_t SkipList::countBelow(const LexCut& cut) const noexcept {
  return descend([&](const SkipLink& link, std::size_t) { return cut.isAbove(link.next->member()); })
      .ranks[0];
}

std::size_t SkipList::countBelow(const SkipNode& node) const noexcept { return pathTo(node).ranks[0]; }

void SkipList::link(SkipNode& node) noexcept {
  check(size_ < UINT32_MAX, "a sorted set has more than 2^32 - 1 members");
  const unsigned height = node.height_;
  height_ = std::max(height_, height);
  const Path path = pathTo(node);
  for (unsigned level = 0; level < height; ++level) {
    SkipLink& crossing = *path.links[level];
    const std::uint32_t between = path.ranks[0] - path.ranks[level];
    node.links()[level] = {crossing.next, crossing.span - between, crossing.hint};
    crossing = {&node, between + 1, hintOf(node.score_)};
  }
  for (unsigned level = height; level < height_; ++level) ++path.links[level]->span;
  node.previous_ = path.previous;
  if (SkipNode* next = node.links()->next) next->previous_ = &node;
  assert(!node.previous_ || node.previous_->value() < node.value());
  assert(!node.links()->next || node.value() < node.links()->next->value());
  ++size_;
}

void SkipList::unlinkAt(const Path& path) noexcept {
  const SkipNode& node = *path.links[0]->next;
  assert(path.links[0]->span == 1 && node.previous_ == path.previous);
  const unsigned height = node.height_;
  for (unsigned level = 0; level < height; ++level) {
    SkipLink& crossing = *path.links[level];
    const SkipLink& onward = node.links()[level];
    crossing = {onward.next, crossing.span + onward.span - 1, onward.hint};
  }
  for (unsigned level = height; level < height_; ++level) --path.links[level]->span;
  if (SkipNode* next = node.links()->next) next->previous_ = path.previous;
  while (height_ > 1 && !head_[height_ - 1].next) --height_;
  --size_;
  assert((size_ == 0) == (front() == nullptr));
}

void SkipList::unlink(SkipNode& node) noexcept { unlinkAt(pathTo(node)); }

SkipNode* SkipList::unlink(RankRange range) noexcept {
  assert(range.count > 0 && range.end() <= size_);
  const Path path = pathTo(range.first);
  SkipNode* const first = path.links[0]->next;
  for (std::size_t left = range.count; left > 0; --left) unlinkAt(path);
  return first;
}

void SkipList::rescore(SkipNode& node, double score) noexcept {
  unlink(node);
  node.score_ = score;
  link(node);
}

void SkipList::moved(const SkipNode* from, SkipNode& to) noexcept {
  const Path path = pathTo(to, from);
  for (unsigned level = 0; level < to.height_; ++level) path.links[level]->next = &to;
  if (SkipNode* next = to.links()->next) next->previous_ = &to;
}

}  // namespace dictum::store
