#include "store/types/stream/block.hpp"

#include <algorithm>
#include <cstring>
#include <new>

#include "dict/check.hpp"
#include "store/memory/heap.hpp"

namespace dictum::store {

namespace {

/// How many bytes `pack` gives to the packer that it is called with.
std::size_t packedSize(const auto& pack) noexcept {
  stream_packing::Measure measure;
  pack(measure);
  return measure.size();
}

}  // namespace

StreamBlock::StreamBlock(StreamId id, StreamFields fields, std::size_t expectedBytes)
    : head_(open(id, fields, 2, expectedBytes)) {
  appendFields(id, fields);
}

StreamBlock StreamBlock::sharing(StreamFields names, StreamId id, std::size_t expectedBytes) {
  return StreamBlock(open(id, names, 1, expectedBytes));
}

StreamBlock::StreamBlock(const StreamBlock& other)
    : lastAppended_(other.lastAppended_), head_(allocate(*other.head_, other.data(), other.bytes())) {}

bool StreamBlock::appendPacked(StreamId id, bool ownNames, const auto& packBody, std::size_t maxBytes) {
  const std::size_t bodySize = packedSize(packBody);
  const auto packHead = [&](auto& out) {
    out.number(id.millis - head_->base.millis);
    out.number(id.sequence - (id.millis == head_->base.millis ? head_->base.sequence : 0));
    out.number(bodySize * 2 + (ownNames ? 1 : 0));
  };

  const std::size_t offset = end();
  const std::size_t grown = offset + packedSize(packHead) + bodySize;
  if (sizeof(Head) + grown > maxBytes) return false;
  if (grown > head_->capacity) setCapacity(grown);
  head_->end = static_cast<std::uint32_t>(grown);
  stream_packing::Writer out(data() + offset);
  packHead(out);
  packBody(out);
  lastAppended_ = id;
  ++head_->size;
  return true;
}

bool StreamBlock::append(StreamId id, StreamFields fields, std::size_t maxBytes) {
  const bool ownNames = !sharesNames(fields);
  const auto packBody = [&](auto& out) {
    if (ownNames) out.number(fields.size() / 2);
    for (std::size_t at = 0; at < fields.size(); at += 2) {
      if (ownNames) out.text(fields[at]);
      out.text(fields[at + 1]);
    }
  };
  return appendPacked(id, ownNames, packBody, maxBytes);
}

void StreamBlock::appendFields(StreamId id, StreamFields fields) {
  check(append(id, fields, UINT32_MAX), "a stream's block is longer than 4 GiB");
}

void StreamBlock::appendValues(StreamId id, StreamFields values) {
  const auto packBody = [values](auto& out) {
    for (const std::string_view value : values) out.text(value);
  };
  check(appendPacked(id, false, packBody, UINT32_MAX), "a stream's block is longer than 4 GiB");
}

std::size_t StreamBlock::erase(IdRange range, std::size_t limit) {
  std::size_t from = begin();
  std::size_t to = from;
  std::size_t erased = 0;
  for (std::size_t offset = from; offset < end() && erased < limit; to = offset) {
    const StreamId id = read(offset).id();
    if (id > range.last) break;
    if (id < range.first)
      from = offset;
    else
      ++erased;
  }
  std::memmove(data() + from, data() + to, end() - to);
  head_->end -= static_cast<std::uint32_t>(to - from);
  head_->size = static_cast<std::uint32_t>(size() - erased);
  if (erased > 0 && bytes() * 2 < head_->capacity) shrink();
  return erased;
}

void StreamBlock::sealBefore(StreamId id) {
  // A stream whose last ID was set back may use an erased entry's ID again.
  lastAppended_ = std::min(lastAppended_, *id.previous());
  shrink();
}

void StreamBlock::shrink() {
  if (heap::goodSize(sizeof(Head) + bytes()) < memoryUsage()) setCapacity(bytes());
}

bool StreamBlock::sharesNames(StreamFields fields) const noexcept {
  stream_packing::Reader names(data());
  if (names.number() != fields.size() / 2) return false;
  for (std::size_t at = 0; at < fields.size(); at += 2)
    if (!names.text([&](std::string_view name) { return name == fields[at]; })) return false;
  return true;
}

void StreamBlock::setCapacity(std::size_t bytes) { head_ = allocate(*head_, data(), bytes); }

StreamBlock::Allocation StreamBlock::open(StreamId base, StreamFields texts, std::size_t stride,
                                          std::size_t expectedBytes) {
  const auto packNames = [texts, stride](auto& out) {
    out.number(texts.size() / stride);
    for (std::size_t at = 0; at < texts.size(); at += stride) out.text(texts[at]);
  };
  const auto namesSize = static_cast<std::uint32_t>(packedSize(packNames));
  Allocation head = allocate({base}, "", std::max<std::size_t>(namesSize, expectedBytes));
  head->begin = head->end = namesSize;
  stream_packing::Writer out(reinterpret_cast<char*>(head.get() + 1));
  packNames(out);
  return head;
}

StreamBlock::Allocation StreamBlock::allocate(const Head& head, const char* content, std::size_t bytes) {
  const std::size_t whole = heap::goodSize(sizeof(Head) + bytes);
  Allocation copy(new (heap::allocate(whole)) Head(head));
  copy->capacity = static_cast<std::uint32_t>(whole - sizeof(Head));
  std::copy_n(content, head.end, reinterpret_cast<char*>(copy.get() + 1));
  return copy;
}

void StreamBlock::Release::operator()(Head* head) const noexcept {
  heap::release(head, sizeof(Head) + head->capacity);
}

}  // namespace dictum::store
