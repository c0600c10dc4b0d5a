#include "store/types/stream/block.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstring>
#include <new>

#include "dict/check.hpp"
#include "store/memory/heap.hpp"
#include "store/memory/relocator.hpp"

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
  check(append(id, fields, UINT32_MAX), "a stream's block is longer than 4 GiB");
}

StreamBlock StreamBlock::sharing(StreamFields names, StreamId id, std::size_t expectedBytes) {
  return StreamBlock(open(id, names, 1, expectedBytes));
}

StreamBlock::StreamBlock(const StreamBlock& other) : lastAppended_(other.lastAppended_) {
  if (!other.isSplit()) {
    head_ = other.joined(other.bytes());
    return;
  }
  const auto [rest, seam] = restOf(*other.head_);
  head_ = allocate(*other.head_, other.head_->capacity);
  std::copy_n(other.data(), seam, data());
  auto* const ownRest = static_cast<char*>(heap::allocate(end() - seam));
  std::copy_n(rest, end() - seam, ownRest);
  setRest(*head_, {ownRest, seam});
}

std::size_t StreamBlock::memoryUsage() const noexcept {
  return sizeof(Head) + head_->capacity + (isSplit() ? heap::goodSize(end() - restOf(*head_).seam) : 0);
}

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
  if (grown > head_->capacity) head_ = joined(grown);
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

void StreamBlock::appendBody(StreamId id, bool ownNames, std::string_view body) {
  const auto packBody = [body](auto& out) { out.put(body.data(), body.size()); };
  check(appendPacked(id, ownNames, packBody, UINT32_MAX), "a stream's block is longer than 4 GiB");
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
  if (erased == 0) return 0;

  const bool wasSplit = isSplit();
  if (wasSplit) head_ = joined(bytes());
  std::memmove(data() + from, data() + to, end() - to);
  head_->end -= static_cast<std::uint32_t>(to - from);
  head_->size = static_cast<std::uint32_t>(size() - erased);
  // It stays in one piece, as one erasure is often followed by the next.
  if (wasSplit || bytes() * 2 < head_->capacity) dropSpareRoom();
  return erased;
}

StreamBlock StreamBlock::without(std::span<const StreamId> ids) const {
  StreamBlock copy(joined(bytes()));
  copy.lastAppended_ = lastAppended_;
  copy.head_->size = static_cast<std::uint32_t>(size() - ids.size());
  std::size_t written = begin();
  for (std::size_t offset = begin(); offset < end();) {
    const std::size_t start = offset;
    if (const StreamId id = copy.read(offset).id(); !ids.empty() && id == ids.front()) {
      ids = ids.subspan(1);
    } else {
      std::memmove(copy.data() + written, copy.data() + start, offset - start);
      written += offset - start;
    }
  }
  assert(ids.empty());
  copy.head_->end = static_cast<std::uint32_t>(written);
  copy.shrink();
  return copy;
}

void StreamBlock::sealBefore(StreamId id) {
  // A stream whose last ID was set back may use an erased entry's ID again.
  lastAppended_ = std::min(lastAppended_, *id.previous());
  shrink();
}

void StreamBlock::shrink() {
  if (!isSplit() && !split()) dropSpareRoom();
}

void StreamBlock::relocate(Relocator& relocator) noexcept {
  const std::size_t front = sizeof(Head) + head_->capacity;
  head_.reset(relocator.offer(head_.release(), front));
  if (!isSplit()) return;
  const auto [rest, seam] = restOf(*head_);
  setRest(*head_, {relocator.offer(rest, end() - seam), seam});
}

void StreamBlock::dropSpareRoom() {
  if (heap::goodSize(sizeof(Head) + bytes()) < memoryUsage()) head_ = joined(bytes());
}

bool StreamBlock::sharesNames(StreamFields fields) const noexcept {
  stream_packing::Reader names(data());
  if (names.number() != fields.size() / 2) return false;
  for (std::size_t at = 0; at < fields.size(); at += 2)
    if (!names.text([&](std::string_view name) { return name == fields[at]; })) return false;
  return true;
}

StreamBlock::Allocation StreamBlock::joined(std::size_t bytes) const {
  Allocation copy = allocate(*head_, bytes);
  const Rest rest = isSplit() ? restOf(*head_) : Rest{data(), end()};
  std::copy_n(rest.bytes, end() - rest.seam, std::copy_n(data(), rest.seam, dataOf(*copy)));
  return copy;
}

bool StreamBlock::split() {
  const std::size_t needed = sizeof(Head) + bytes();
  const std::size_t whole = heap::goodSize(needed);
  const std::size_t leastGain = std::max<std::size_t>(whole / 32, 64);
  if (whole > largestSplit || whole - needed < leastGain) return false;

  const std::size_t front = whole - std::bit_floor(whole - 1) / 4;
  const std::size_t latest = front - sizeof(Head) - sizeof(Rest);
  if (latest < begin()) return false;
  const std::size_t seam = seamBefore(latest);
  if (front + heap::goodSize(end() - seam) + leastGain > whole) return false;

  Allocation head = allocate(*head_, front - sizeof(Head));
  std::copy_n(data(), seam, dataOf(*head));
  const Rest rest{static_cast<char*>(heap::allocate(end() - seam)), seam};
  std::copy(data() + seam, data() + end(), rest.bytes);
  setRest(*head, rest);
  head_ = std::move(head);
  return true;
}

std::size_t StreamBlock::seamBefore(std::size_t latest) const noexcept {
  // An entry's three numbers, and that of its fields.
  constexpr std::size_t longestFront = 4 * varint::sizeFor(UINT64_MAX);
  std::size_t start = begin();
  for (std::size_t offset = start; offset <= latest; read(offset)) start = offset;
  return latest - start < longestFront ? start : latest;
}

StreamEntry StreamBlock::readSplit(std::size_t& offset) const noexcept {
  const auto [rest, seam] = restOf(*head_);
  const bool inFront = offset < seam;
  const auto [id, sharedNames, body] = unpack(inFront ? data() + offset : rest + (offset - seam), offset);
  const std::size_t beyond = inFront && offset > seam ? offset - seam : 0;
  return {id, sharedNames, body.substr(0, body.size() - beyond), {rest, beyond}};
}

StreamBlock::Allocation StreamBlock::open(StreamId base, StreamFields texts, std::size_t stride,
                                          std::size_t expectedBytes) {
  const auto packNames = [texts, stride](auto& out) {
    out.number(texts.size() / stride);
    for (std::size_t at = 0; at < texts.size(); at += stride) out.text(texts[at]);
  };
  const auto namesSize = static_cast<std::uint32_t>(packedSize(packNames));
  Allocation head = allocate({base}, std::max<std::size_t>(namesSize, expectedBytes));
  head->begin = head->end = namesSize;
  stream_packing::Writer out(dataOf(*head));
  packNames(out);
  return head;
}

StreamBlock::Allocation StreamBlock::allocate(const Head& head, std::size_t bytes) {
  const std::size_t whole = heap::goodSize(sizeof(Head) + bytes);
  Allocation copy(new (heap::allocate(whole)) Head(head));
  copy->capacity = static_cast<std::uint32_t>(whole - sizeof(Head));
  return copy;
}

StreamBlock::Rest StreamBlock::restOf(Head& head) noexcept {
  Rest rest{};
  std::memcpy(&rest, dataOf(head) + head.capacity - sizeof rest, sizeof rest);
  return rest;
}

void StreamBlock::setRest(Head& head, Rest rest) noexcept {
  std::memcpy(dataOf(head) + head.capacity - sizeof rest, &rest, sizeof rest);
}

void StreamBlock::Release::operator()(Head* head) const noexcept {
  if (head->isSplit()) {
    const Rest rest = restOf(*head);
    heap::release(rest.bytes, head->end - rest.seam);
  }
  heap::release(head, sizeof(Head) + head->capacity);
}

}  // namespace dictum::store
