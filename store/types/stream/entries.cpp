#include "store/types/stream/entries.hpp"

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <utility>

namespace dictum::store {

namespace {

/// An option of 0 sets no limit of its own.
std::size_t limitOf(std::int64_t option, std::size_t ceiling) noexcept {
  return option > 0 ? std::min(static_cast<std::size_t>(option), ceiling) : ceiling;
}

}  // namespace

void StreamEntries::copyFrom(const StreamEntries& other, Pacer& pacer) {
  size_ = other.size_;
  appendedToTail_ = other.appendedToTail_;
  blocks_.copyFrom(other.blocks_, [&](const StreamBlock& block) {
    blockBytes_ += block.memoryUsage();
    pacer.stepBytes(block.bytes());
  });
}

std::optional<StreamEntry> StreamEntries::first() const noexcept {
  if (empty()) return std::nullopt;
  std::size_t offset = blocks_.front().begin();
  return blocks_.front().read(offset);
}

std::optional<StreamEntry> StreamEntries::last() const noexcept {
  if (empty()) return std::nullopt;
  const StreamBlock& block = blocks_.back();
  for (std::size_t offset = block.begin();;)
    if (const StreamEntry entry = block.read(offset); offset == block.end()) return entry;
}

std::optional<StreamEntry> StreamEntries::find(StreamId id) const noexcept { return Finder(*this).find(id); }

std::optional<StreamEntry> StreamEntries::Finder::find(StreamId id) noexcept {
  if (block_ == nullptr || id < lastSought_ || id > block_->lastAppended()) {
    block_ = blocks_.ceiling(id);
    if (block_ == nullptr) return std::nullopt;
    offset_ = block_->begin();
  }
  lastSought_ = id;
  for (std::size_t next = offset_; next < block_->end(); offset_ = next) {
    const StreamEntry entry = block_->read(next);
    if (entry.id() >= id) return entry.id() == id ? std::optional(entry) : std::nullopt;
  }
  return std::nullopt;
}

void StreamEntries::append(StreamId id, StreamFields fields, const Limits& limits) {
  const std::size_t maxBytes = limitOf(limits.streamNodeMaxBytes, maxBlockBytes);
  const std::size_t maxEntries = limitOf(limits.streamNodeMaxEntries, maxBlockEntries);
  ++size_;
  ++appendedToTail_;

  // A stream that has filled one block is likely to fill the next alike.
  std::size_t expectedBytes = 0;
  if (!blocks_.empty()) {
    StreamBlock& tail = blocks_.back();
    blockBytes_ -= tail.memoryUsage();
    const bool appended = appendedToTail_ <= maxEntries && tail.append(id, fields, maxBytes);
    if (!appended) tail.sealBefore(id);
    blockBytes_ += tail.memoryUsage();
    if (appended) return;
    expectedBytes = tail.bytes() <= maxBytes ? tail.bytes() : 0;
  }
  blocks_.insert(StreamBlock(id, fields, expectedBytes));
  blockBytes_ += blocks_.back().memoryUsage();
  appendedToTail_ = 1;
}

void StreamEntries::append(StreamBlock block) {
  assert(block.size() > 0 && (empty() || block.lastAppended() > blocks_.back().lastAppended()));
  block.shrink();
  setSize(size_ + block.size());
  appendedToTail_ = static_cast<std::uint16_t>(std::min(block.size(), maxBlockEntries));
  blockBytes_ += block.memoryUsage();
  blocks_.insert(std::move(block));
}

bool StreamEntries::erase(StreamId id) {
  StreamBlock* block = blocks_.ceiling(id);
  return block != nullptr && eraseFrom(*block, {id, id}, 1) == 1;
}

std::size_t StreamEntries::trim(const StreamTrim& trim) {
  const std::size_t before = size_;
  const std::size_t kept = trim.maxLength.value_or(0);
  const auto lastRemoved = trim.maxLength ? StreamId::max() : trim.minId.previous();
  while (lastRemoved && size_ > kept) {
    StreamBlock& oldest = blocks_.front();
    if (oldest.size() > size_ - kept || oldest.lastAppended() > *lastRemoved) {
      if (!trim.approximate) eraseFrom(oldest, {StreamId::min(), *lastRemoved}, size_ - kept);
      break;
    }
    if (trim.approximate && before - size_ + oldest.size() > trim.limit) break;
    drop(oldest);
  }
  return before - size_;
}

std::size_t StreamEntries::estimateReach(const StreamTrim& trim, std::size_t length,
                                         std::optional<StreamId> passesOverUpTo) const noexcept {
  if (empty()) return 0;
  const std::size_t excess = length - std::min(length, trim.maxLength.value_or(0));
  const StreamId last = trim.maxLength ? StreamId::max() : trim.minId;
  if (excess < blocks_.front().size() || last <= blocks_.front().lastAppended()) return 1;
  if (passesOverUpTo) return blocks_.estimateWithin({.last = std::min(last, *passesOverUpTo)});
  return std::min(blocks_.estimateWithin({.last = last}),
                  std::min(excess, trim.limit) / (size() / blockCount()));
}

BlockPatch StreamEntries::measureTrim(const StreamTrim& trim, Pacer& pacer) const {
  const std::size_t excess = size() - std::min(size(), trim.maxLength.value_or(0));
  const std::size_t most = trim.approximate ? std::min(excess, trim.limit) : excess;
  BlockPatch patch;
  blocks_.forEachFrom(StreamId::min(), [&](const StreamBlock& block) {
    if (&block == &blocks_.back() || patch.removed.entries + block.size() > most) return false;
    if (!trim.maxLength && block.lastAppended() >= trim.minId) return false;
    patch.remove(block);
    pacer.step();
    return true;
  });
  return patch;
}

void StreamEntries::extendPatch(BlockPatch& patch, const StreamBlock& block, std::span<const StreamId> ids,
                                Pacer& pacer) const {
  assert(&block != &blocks_.back());
  if (ids.empty()) return;
  const StreamId from = patch.removed.entries == 0 ? block.lastAppended() : *patch.range.last.next();
  // The blocks in between lose nothing, and are replaced by copies.
  blocks_.forEachFrom(from, [&](const StreamBlock& between) {
    if (&between == &block) return false;
    patch.remove(between);
    patch.add(between);
    pacer.stepBytes(between.bytes());
    return true;
  });
  patch.remove(block);
  if (ids.size() == block.size()) return;
  patch.add(block.without(ids));
  pacer.stepBytes(block.bytes());
}

void StreamEntries::apply(BlockPatch& patch, StreamEntries& garbage) {
  assert(garbage.empty() && patch.removed.entries > 0 && patch.range.last < blocks_.back().lastAppended());
  blocks_.swapRange(patch.range, patch.replacements);
  setSize(size_ - patch.removed.entries + patch.added.entries);
  blockBytes_ = blockBytes_ - patch.removed.bytes + patch.added.bytes;
  garbage.blocks_ = std::exchange(patch.replacements, {});
  garbage.setSize(patch.removed.entries);
  garbage.blockBytes_ = patch.removed.bytes;
}

Cursor StreamEntries::relocateSome(Cursor cursor, Relocator& relocator) noexcept {
  return blocks_.scan(cursor, [&](StreamBlock& block) { block.relocate(relocator); });
}

void StreamEntries::unpack(const StreamBlock& block, std::vector<StreamEntry>& entries) {
  entries.reserve(block.size());
  for (std::size_t offset = block.begin(); offset < block.end();) entries.push_back(block.read(offset));
}

std::size_t StreamEntries::eraseFrom(StreamBlock& block, IdRange range, std::size_t limit) {
  blockBytes_ -= block.memoryUsage();
  const std::size_t erased = block.erase(range, limit);
  blockBytes_ += block.memoryUsage();
  setSize(size_ - erased);
  if (block.size() == 0) drop(block);
  return erased;
}

void StreamEntries::drop(const StreamBlock& block) {
  // The block before the last was full, and stays so.
  if (&block == &blocks_.back()) appendedToTail_ = maxBlockEntries;
  assert(size_ >= block.size());
  setSize(size_ - block.size());
  blockBytes_ -= block.memoryUsage();
  blocks_.erase(block.lastAppended());
}

}  // namespace dictum::store
