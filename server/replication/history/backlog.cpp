#include "server/replication/history/backlog.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace dictum::server {

void Backlog::appendAcrossBlocks(std::string_view bytes) {
  while (!bytes.empty()) {
    if (room_.empty()) {
      blocks_.push_back(
          {end_, spare_ ? std::move(spare_) : std::make_unique_for_overwrite<Bytes>(), nullptr});
      room_ = *blocks_.back().own;
      heldBytes_ += blockBytes;
    }
    const std::string_view part = bytes.substr(0, room_.size());
    fill(part);
    bytes.remove_prefix(part.size());
  }
}

void Backlog::append(const protocol::SharedPiece& piece) {
  assert(!piece->empty());
  blocks_.push_back({end_, nullptr, piece});
  room_ = {};
  heldBytes_ += piece->capacity();
  end_ += piece->size();
}

std::span<const std::string_view> Backlog::read(Offset offset,
                                                std::span<std::string_view> pieces) const noexcept {
  assert(offset >= begin_);
  std::size_t count = 0;
  std::size_t block = std::ranges::upper_bound(blocks_, offset, {}, &Block::start) - blocks_.begin() - 1;
  for (; count < pieces.size() && offset < end_; offset = endOf(block++))
    pieces[count++] = {blocks_[block].data() + (offset - blocks_[block].start), endOf(block) - offset};
  return pieces.first(count);
}

void Backlog::dropBefore(Offset offset) noexcept {
  // The last block stays for as long as it has room.
  for (; blocks_.size() > (room_.empty() ? 0 : 1) && endOf(0) <= offset; blocks_.pop_front()) {
    begin_ = endOf(0);
    heldBytes_ -= blocks_.front().capacity();
    if (blocks_.front().own) spare_ = std::move(blocks_.front().own);
  }
}

}  // namespace dictum::server
