#include "store/types/list/list_chain.hpp"

#include <cassert>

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
  if (block == nextToRelocate_) ++nextToRelocate_;
  const auto next = blocks_.erase(block);
  assert(!blocks_.empty() || (size_ == 0 && blockMemory_ == 0));
  return next;
}

ListChain::ListChain(const ListRun& elements) {
  if (elements.size != 0) addBlock(blocks_.end(), elements);
}

std::unique_ptr<Object> ListChain::clone(Pacer&) const {
  auto copy = std::make_unique<ListChain>();
  for (const Block& block : blocks_) copy->addBlock(copy->blocks_.end(), block.elements());
  return copy;
}

Cursor ListChain::relocateSome(Cursor cursor, Relocator& relocator) noexcept {
  if (cursor == 0) {
    nextToRelocate_ = blocks_.begin();
    cursor = blocks_.size();
  }
  if (nextToRelocate_ == blocks_.end()) return 0;
  nextToRelocate_++->storage().relocate(relocator);
  return cursor - 1;
}

void ListChain::push(ListEnd end, const ListElement& element, ListBlockLimit limit) {
  const bool atHead = end == ListEnd::Head;
  if (blocks_.empty() || !limit.admits((atHead ? blocks_.front() : blocks_.back()).elements(), element))
    addBlock(atHead ? blocks_.begin() : blocks_.end(), {});
  edit(outermost(end), [&](Block& block) { block.insert(atHead ? 0 : block.size(), element); });
}

void ListChain::append(const ListRun& elements, ListBlockLimit limit) {
  if (blocks_.empty() || !limit.admits(blocks_.back().elements(), elements)) addBlock(blocks_.end(), {});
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

void ListChain::insert(std::size_t index, const ListElement& element, ListBlockLimit limit) {
  if (index == 0 || index == size_) {
    push(index == 0 ? ListEnd::Head : ListEnd::Tail, element, limit);
    return;
  }
  const auto [target, inner] = locate(blocks_, size_, index);
  if (limit.admits(target->elements(), element))
    edit(target, [&](Block& block) { block.insert(inner, element); });
  else
    splitAndInsert(target, inner, 0, element, limit);
}

void ListChain::replace(std::size_t index, const ListElement& element, ListBlockLimit limit) {
  const auto [target, inner] = locate(blocks_, size_, index);
  const ListRun run = target->elements();
  const std::size_t oldSize = ListElement::sizeAt(run.from(inner).bytes.data());
  if (limit.admits(run.bytes.size() - oldSize + element.packedSize(), run.size)) {
    edit(target, [&](Block& block) { block.replace(inner, element); });
    if (element.packedSize() < oldSize) mergeAround(target, std::next(target), limit);
  } else {
    splitAndInsert(target, inner, 1, element, limit);
  }
}

std::size_t ListChain::remove(const ListElement& unwanted, ListEnd start, std::size_t most,
                              ListBlockLimit limit) noexcept {
  const bool forwards = start == ListEnd::Head;
  std::size_t removed = 0;
  // The blocks on the side of `start` have been searched, and those on the other side have not.
  auto border = forwards ? blocks_.begin() : blocks_.end();
  while (removed < most && border != (forwards ? blocks_.end() : blocks_.begin())) {
    const auto target = forwards ? border++ : --border;
    edit(target, [&](Block& block) { removed += block.remove(unwanted, start, most - removed); });
    if (target->size() == 0) border = eraseBlock(target);
  }
  if (removed != 0)
    mergeAround(forwards ? blocks_.begin() : border, forwards ? border : blocks_.end(), limit);
  return removed;
}

void ListChain::splitAndInsert(Link target, std::size_t index, std::size_t removed,
                               const ListElement& element, ListBlockLimit limit) {
  const auto end = std::next(target);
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
  if (first != blocks_.begin()) --first;
  if (end != blocks_.end()) ++end;
  while (first != end && std::next(first) != end) {
    const ListRun right = std::next(first)->elements();
    assert(first->size() > 0 && right.size > 0);
    if (limit.admits(first->elements(), right)) {
      edit(first, [&](Block& block) { block.append(right); });
      eraseBlock(std::next(first));
    } else {
      ++first;
    }
  }
}

}  // namespace dictum::store
