#include "store/types/list/list_chain.hpp"

#include <algorithm>
#include <cassert>

#include "store/keyspace/scratch.hpp"
#include "store/memory/heap.hpp"
#include "store/memory/relocator.hpp"

namespace dictum::store {

ListChain::HeapBytes::~HeapBytes() {
  if (data_) heap::release(data_, size_);
}

char* ListChain::HeapBytes::resize(std::size_t size) noexcept {
  if (size == size_) return data_;
  data_ = static_cast<char*>(data_ ? heap::reallocate(data_, size_, size) : heap::allocate(size));
  size_ = size;
  return data_;
}

void ListChain::HeapBytes::relocate(Relocator& relocator) noexcept { data_ = relocator.offer(data_, size_); }

std::size_t ListChain::memoryOf(const Block& block) noexcept {
  constexpr std::size_t linkSize = heap::goodSize(2 * sizeof(void*) + sizeof(Block));
  return block.capacity() == 0 ? 0 : linkSize + heap::goodSize(block.capacity());
}

void ListChain::Span::extend(ListEnd start, Link block) noexcept {
  if (blocks++ == 0) first = last = block;
  (start == ListEnd::Head ? last : first) = block;
  elements += block->size();
  memory += memoryOf(*block);
}

void ListChain::edit(Link block, std::invocable<Block&> auto change) noexcept {
  size_ -= block->size();
  blockMemory_ -= memoryOf(*block);
  change(*block);
  size_ += block->size();
  blockMemory_ += memoryOf(*block);
}

ListChain::Link ListChain::addBlock(Link before, const ListRun& elements) {
  const auto added = blocks_.emplace(before);
  if (elements.size != 0) edit(added, [&](Block& block) { block.append(elements); });
  return added;
}

ListChain::Link ListChain::eraseBlock(Link block) noexcept {
  assert(block->size() <= size_ && memoryOf(*block) <= blockMemory_);
  size_ -= block->size();
  blockMemory_ -= memoryOf(*block);
  const Link next = block.next();
  if (block == nextToRelocate_) nextToRelocate_ = next;
  blocks_.erase(block);
  assert(!blocks_.empty() || (size_ == 0 && blockMemory_ == 0));
  return next;
}

void ListChain::moveBlocks(const Span& span, ListChain& to, Link before) noexcept {
  if (span.blocks == 0) return;
  assert(span.elements <= size_ && span.memory <= blockMemory_);
  to.blocks_.splice(before, blocks_, span.first, span.last, span.blocks);
  size_ -= span.elements;
  blockMemory_ -= span.memory;
  to.size_ += span.elements;
  to.blockMemory_ += span.memory;
  // It may have been among those blocks.
  if (nextToRelocate_ != blocks_.end()) nextToRelocate_ = blocks_.first();
  assert(!blocks_.empty() || (size_ == 0 && blockMemory_ == 0));
}

ListChain::ListChain(const ListRun& elements) {
  if (elements.size != 0) addBlock(blocks_.end(), elements);
}

std::unique_ptr<Object> ListChain::clone(Pacer& pacer) const {
  Scratch<std::unique_ptr<ListChain>> scratch(pacer, std::make_unique<ListChain>());
  std::unique_ptr<ListChain>& copy = *scratch;
  for (Link block = blocks_.first(); block != blocks_.end(); block = block.next()) {
    copy->addBlock(copy->blocks_.end(), block->elements());
    pacer.stepBytes(block->capacity());
  }
  return std::move(copy);
}

Cursor ListChain::relocateSome(Cursor cursor, Relocator& relocator) noexcept {
  if (cursor == 0) {
    nextToRelocate_ = blocks_.first();
    cursor = blocks_.size();
  }
  if (nextToRelocate_ == blocks_.end()) return 0;
  std::exchange(nextToRelocate_, nextToRelocate_.next())->storage().relocate(relocator);
  return cursor - 1;
}

void ListChain::push(ListEnd end, const ListElement& element, ListBlockLimit limit) {
  const bool atHead = end == ListEnd::Head;
  if (blocks_.empty() || !limit.admits(outermost(end)->elements(), element))
    addBlock(atHead ? blocks_.first() : blocks_.end(), {});
  edit(outermost(end), [&](Block& block) { block.insert(atHead ? 0 : block.size(), element); });
}

void ListChain::append(const ListRun& elements, ListBlockLimit limit) {
  if (blocks_.empty() || !limit.admits(blocks_.last()->elements(), elements)) addBlock(blocks_.end(), {});
  edit(outermost(ListEnd::Tail), [&](Block& block) { block.append(elements); });
}

void ListChain::drop(ListEnd end, std::size_t count) noexcept {
  assert(count <= size_);
  while (count > 0) {
    const auto outer = outermost(end);
    if (count < outer->size()) {
      edit(outer, [&](Block& block) { block.drop(end, count); });
      return;
    }
    count -= outer->size();
    eraseBlock(outer);
  }
}

ListChain::Cut ListChain::measureCut(ListEnd end, std::size_t count, Pacer& pacer) const {
  assert(count < size_);
  const bool atHead = end == ListEnd::Head;
  Span passed;
  ListEnd walkedFrom = end;
  const Link firstKept = walkTo(atHead ? count : size_ - 1 - count, [&](ListEnd start, Link block) {
                           walkedFrom = start;
                           passed.extend(start, block);
                           pacer.step();
                         }).block;
  if (firstKept == outermost(end)) return {end, count};
  if (passed.blocks > 0 && walkedFrom == end) return {end, count, passed};

  // The walk came over the blocks that stay, so the cut has all the others.
  passed.extend(walkedFrom, firstKept);
  return {end,
          count,
          {atHead ? blocks_.first() : firstKept.next(), atHead ? firstKept.previous() : blocks_.last(),
           blocks_.size() - passed.blocks, size_ - passed.elements, blockMemory_ - passed.memory}};
}

void ListChain::cut(const Cut& measured, ListChain& garbage) noexcept {
  moveBlocks(measured.whole, garbage, garbage.blocks_.end());
  drop(measured.end, measured.count - measured.whole.elements);
}

void ListChain::insert(const Place& place, const ListElement& element, ListBlockLimit limit) {
  if (place.index == 0 || place.index == size_) {
    push(place.index == 0 ? ListEnd::Head : ListEnd::Tail, element, limit);
    return;
  }
  const Place found = withBlock(place);
  const Link target = found.block;
  const std::size_t inner = found.inner;
  if (limit.admits(target->elements(), element))
    edit(target, [&](Block& block) { block.insert(inner, element); });
  else
    splitAndInsert(target, inner, 0, element, limit);
}

void ListChain::replace(const Place& place, const ListElement& element, ListBlockLimit limit) {
  const Place found = withBlock(place);
  const Link target = found.block;
  const std::size_t inner = found.inner;
  const ListRun run = target->elements();
  const std::size_t oldSize = ListElement::sizeAt(run.from(inner).bytes.data());
  if (limit.admits(run.bytes.size() - oldSize + element.packedSize(), run.size)) {
    edit(target, [&](Block& block) { block.replace(inner, element); });
    if (element.packedSize() < oldSize) mergeAround(target, target.next(), limit);
  } else {
    splitAndInsert(target, inner, 1, element, limit);
  }
}

void ListChain::erase(const Place& place, ListBlockLimit limit) noexcept {
  const Link end = place.block.next();
  edit(place.block, [&](Block& block) { block.erase(place.inner, 1); });
  mergeAround(place.block->size() == 0 ? eraseBlock(place.block) : place.block, end, limit);
}

std::size_t ListChain::remove(const ListElement& unwanted, ListEnd start, std::size_t most,
                              ListBlockLimit limit) noexcept {
  std::size_t removed = 0;
  Link unsearched = outermost(start);
  while (removed < most && unsearched != blocks_.end()) {
    const Link target = std::exchange(unsearched, following(start, unsearched));
    edit(target, [&](Block& block) { removed += block.remove(unwanted, start, most - removed); });
    if (target->size() == 0) eraseBlock(target);
  }
  if (removed == 0) return 0;
  if (start == ListEnd::Head)
    mergeAround(blocks_.first(), unsearched, limit);
  else
    mergeAround(unsearched.next(), blocks_.end(), limit);
  return removed;
}

void ListChain::prepareRemoval(Removal& removal, const ListElement& unwanted, ListEnd start, std::size_t most,
                               ListBlockLimit limit, Pacer& pacer) const {
  // `apply` must be quick, so a patch also takes in a short gap of blocks that do not change.
  constexpr std::size_t mostPatches = 128;
  const std::size_t longestGap = blocks_.size() / mostPatches;
  const auto isKept = [&](const ListElement& element) { return element != unwanted; };
  std::size_t gap = 0;
  Link gapStart;
  for (Link block = outermost(start); block != blocks_.end() && removal.count < most;
       block = following(start, block)) {
    pacer.step(block->elements().searchCost());
    if (gap++ == 0) gapStart = block;
    if (block->elements().scan(start, 0, isKept)) continue;

    if (removal.patches.empty() || gap - 1 > longestGap) {
      removal.patches.push_back({{}, std::make_unique<ListChain>()});
      gapStart = block;
    }
    auto& [old, replacement] = removal.patches.back();
    for (Link copied = gapStart; copied != following(start, block); copied = following(start, copied)) {
      old.extend(start, copied);
      const std::size_t wanted = copied == block ? most - removal.count : 0;
      removal.count += replacement->copyWithout(copied->elements(), unwanted, start, wanted, limit);
      pacer.stepBytes(copied->capacity());
    }
    gap = 0;
  }
  if (start == ListEnd::Head) std::ranges::reverse(removal.patches);
}

std::size_t ListChain::copyWithout(const ListRun& elements, const ListElement& unwanted, ListEnd start,
                                   std::size_t most, ListBlockLimit limit) {
  const Link copy = addBlock(start == ListEnd::Head ? blocks_.end() : blocks_.first(), elements);
  std::size_t removed = 0;
  if (most > 0) edit(copy, [&](Block& block) { removed = block.remove(unwanted, start, most); });
  if (copy->size() == 0)
    eraseBlock(copy);
  else
    mergeAround(copy, copy.next(), limit);
  return removed;
}

void ListChain::apply(Removal& removal, ListBlockLimit limit, ListChain& garbage) noexcept {
  // A merge keeps the block that is nearer to the head, so it leaves the patches to come as they are.
  for (const auto& [old, replacement] : removal.patches) {
    const Link before = old.first.previous();
    const Link after = old.last.next();
    moveBlocks(old, garbage, garbage.blocks_.end());
    const LinkedList<Block>& added = replacement->blocks_;
    replacement->moveBlocks(
        {added.first(), added.last(), added.size(), replacement->size_, replacement->blockMemory_}, *this,
        after);
    mergeAround(after, after, limit);
    mergeAround(before.next(), before.next(), limit);
  }
}

void ListChain::splitAndInsert(Link target, std::size_t index, std::size_t removed,
                               const ListElement& element, ListBlockLimit limit) {
  const Link end = target.next();
  const auto own = addBlock(index + removed == 0 ? target : end, {});
  edit(own, [&](Block& block) { block.insert(0, element); });
  if (index + removed != 0) {
    if (const ListRun rest = target->elements().from(index + removed); rest.size != 0) addBlock(end, rest);
    if (index == 0)
      eraseBlock(target);
    else
      edit(target, [&](Block& block) { block.drop(ListEnd::Tail, block.size() - index); });
  }
  mergeAround(index == 0 ? own : target, end, limit);
}

void ListChain::mergeAround(Link first, Link end, ListBlockLimit limit) noexcept {
  if (first != blocks_.first()) first = first.previous();
  if (end != blocks_.end()) end = end.next();
  while (first != end && first.next() != end) {
    const ListRun right = first.next()->elements();
    assert(first->size() > 0 && right.size > 0);
    if (limit.admits(first->elements(), right)) {
      edit(first, [&](Block& block) { block.append(right); });
      eraseBlock(first.next());
    } else {
      first = first.next();
    }
  }
}

}  // namespace dictum::store
