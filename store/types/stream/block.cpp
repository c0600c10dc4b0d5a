#include "store/types/stream/block.hpp"

#include <algorithm>
#include <utility>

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

StreamBlock::StreamBlock(StreamId id, StreamFields fields, std::size_t expectedBytes) : base_(id) {
  const auto packNames = [fields](auto& out) {
    out.number(fields.size() / 2);
    for (std::size_t at = 0; at < fields.size(); at += 2) out.text(fields[at]);
  };
  begin_ = static_cast<std::uint32_t>(packedSize(packNames));
  setCapacity(std::max<std::size_t>(begin_, expectedBytes));
  bytes_.resize(begin_);
  stream_packing::Writer out(bytes_.data());
  packNames(out);
  check(append(id, fields, bytes_.max_size()), "a new block refused its first entry");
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
  const std::size_t bodySize = packedSize(packBody);
  const auto packHead = [&](auto& out) {
    out.number(id.millis - base_.millis);
    out.number(id.sequence - (id.millis == base_.millis ? base_.sequence : 0));
    out.number(bodySize * 2 + (ownNames ? 1 : 0));
  };

  const std::size_t offset = end();
  const std::size_t grown = offset + packedSize(packHead) + bodySize;
  if (grown > maxBytes) return false;
  if (grown > bytes_.capacity()) setCapacity(grown);
  bytes_.resize(grown);
  stream_packing::Writer out(bytes_.data() + offset);
  packHead(out);
  packBody(out);
  lastAppended_ = id;
  ++size_;
  ++appended_;
  return true;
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
  bytes_.erase(bytes_.begin() + static_cast<std::ptrdiff_t>(from),
               bytes_.begin() + static_cast<std::ptrdiff_t>(to));
  size_ = static_cast<std::uint16_t>(size_ - erased);
  if (erased > 0 && bytes_.size() * 2 < bytes_.capacity()) shrink();
  return erased;
}

void StreamBlock::sealBefore(StreamId id) {
  // A stream whose last ID was set back may use an erased entry's ID again.
  lastAppended_ = std::min(lastAppended_, *id.previous());
  shrink();
}

void StreamBlock::shrink() {
  if (heap::goodSize(bytes_.size()) < bytes_.capacity()) setCapacity(bytes_.size());
}

bool StreamBlock::sharesNames(StreamFields fields) const noexcept {
  stream_packing::Reader names(bytes_.data());
  if (names.number() != fields.size() / 2) return false;
  for (std::size_t at = 0; at < fields.size(); at += 2)
    if (!names.text([&](std::string_view name) { return name == fields[at]; })) return false;
  return true;
}

void StreamBlock::setCapacity(std::size_t bytes) {
  std::vector<char> moved;
  moved.reserve(heap::goodSize(bytes));
  moved.assign(bytes_.begin(), bytes_.end());
  bytes_ = std::move(moved);
}

}  // namespace dictum::store
