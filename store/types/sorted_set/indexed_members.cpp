#include "store/types/sorted_set/indexed_members.hpp"

#include <cassert>
#include <utility>

#include "dict/check.hpp"
#include "store/memory/relocator.hpp"

namespace dictum::store {

std::optional<double> IndexedMembers::set(Name member, double score) noexcept {
  const std::uint64_t hash = hashOf(member);
  auto slot = nodes_.findOrPrepare(member.bytes, hash);
  check(static_cast<bool>(slot), "out of memory");
  if (SkipNode* node = slot.entry()) {
    const double old = node->score();
    if (old != score) order_.rescore(*node, score);
    return old;
  }
  // The hash has a secret key, so no client can choose heights; the dict uses its high bits, and this the
  // low.
  SkipNode* node = SkipNode::create({member.bytes, score}, hash);
  slot.fill(node);
  order_.link(*node);
  nodeBytes_ += node->memoryUsage();
  assert(order_.size() == nodes_.size());
  return std::nullopt;
}

bool IndexedMembers::remove(Name member) noexcept {
  SkipNode* node = nodes_.extract(member.bytes, hashOf(member));
  if (!node) return false;
  order_.unlink(*node);
  release(node);
  assert(order_.size() == nodes_.size());
  return true;
}

void IndexedMembers::reserve(std::size_t count) noexcept {
  check(nodes_.reserve(count), "out of memory");
  nodes_.rehash(SIZE_MAX);
}

void IndexedMembers::remove(RankRange range) noexcept {
  SkipNode* node = order_.unlink(range);
  for (std::size_t left = range.count; left > 0; --left) {
    nodes_.unlink(node, hashOf(node->member()));
    release(std::exchange(node, node->neighbour(Direction::Ascending)));
  }
  assert(order_.size() == nodes_.size());
}

void IndexedMembers::release(SkipNode* node) noexcept {
  assert(node->memoryUsage() <= nodeBytes_);
  nodeBytes_ -= node->memoryUsage();
  nodes_.release(node);
}

std::size_t IndexedMembers::memoryUsage() const noexcept {
  return heap::goodSize(sizeof *this) + nodes_.tableBytes() + nodeBytes_;
}

std::unique_ptr<Object> IndexedMembers::clone() const {
  auto copy = std::make_unique<IndexedMembers>(nodes_.traits().hasher);
  if (size() > 0)
    forEach({0, size()}, Direction::Ascending,
            [&](ScoredMember each) { copy->set(each.member, each.score); });
  return copy;
}

Cursor IndexedMembers::relocateSome(Cursor cursor, Relocator& relocator) noexcept {
  return nodes_.scan(cursor, [&](SkipNode& node) {
    const SkipNode* from = &node;
    SkipNode* to = relocator.offer(&node, node.memoryUsage());
    if (to == from) return;
    nodes_.repoint(from, to, hashOf(to->member()));
    order_.moved(from, *to);
  });
}

void IndexedMembers::prefetchMember(std::uint64_t hash) const noexcept {
  // The member's bytes lie behind the links, which is mostly in the next cache line.
  constexpr std::size_t cacheLine = 64;
  if (const SkipNode* node = nodes_.prefetchEntry(hash))
    prefetch(reinterpret_cast<const char*>(node) + cacheLine);
}

}  // namespace dictum::store
