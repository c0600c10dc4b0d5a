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

StreamEntries::StreamEntries(const StreamEntries& other)
    : blocks_(other.blocks_), size_(other.size_), appendedToTail_(other.appendedToTail_) {
  blocks_.forEachFrom(StreamId::min(), [this](const StreamBlock& block) {
    blockBytes_ += block.memoryUsage();
    return true;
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

std::optional<StreamEntry> StreamEntries::find(StreamId id) const noexcept {
  std::optional<StreamEntry> found;
  forEach({id, id}, 1, [&](const StreamEntry& entry) { found = entry; });
  return found;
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

std::vector<EntrySpan> StreamEntries::selectForTrim(const StreamTrim& trim, StreamId lastCandidate,
                                                    const std::function<bool(StreamId)>& mustStay) const {
  std::vector<EntrySpan> spans;
  const std::size_t excess = size() - std::min(size(), trim.maxLength.value_or(0));
  const auto isCandidate = [&](StreamId id) {
    return id <= lastCandidate && (trim.maxLength || id < trim.minId);
  };
  std::size_t selected = 0;
  bool spanIsOpen = false;
  blocks_.forEachFrom(StreamId::min(), [&](const StreamBlock& block) {
    if (trim.approximate && selected + block.size() > trim.limit) return false;
    const bool isWhollyInExcess = selected + block.size() <= excess;
    for (std::size_t offset = block.begin(); offset < block.end();) {
      const StreamId id = block.read(offset).id();
      if (selected == excess || !isCandidate(id)) return false;
      const bool continuesSpan = std::exchange(spanIsOpen, !mustStay(id));
      if (!spanIsOpen) continue;
      if (!continuesSpan) spans.push_back({{id, id}, 0});
      spans.back().range.last = id;
      ++spans.back().count;
      ++selected;
    }
    return isWhollyInExcess || trim.ignoresBlocks;
  });
  return spans;
}

void StreamEntries::erase(const EntrySpan& span) {
  StreamId from = span.range.first;
  for (std::size_t left = span.count; left > 0;) {
    StreamBlock* block = blocks_.ceiling(from);
    assert(block != nullptr);
    from = block->lastAppended().next().value_or(StreamId::max());
    left -= eraseFrom(*block, span.range, left);
  }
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
