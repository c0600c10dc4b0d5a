#include "server/replication/history/backlog.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace dictum::server {

void Backlog::appendAcrossBlocks(std::string_view bytes) {
  while (!bytes.empty()) {
    if (room_.empty())
      room_ = *blocks_.emplace_back(spare_ ? std::move(spare_) : std::make_unique_for_overwrite<Block>());
    const std::string_view part = bytes.substr(0, room_.size());
    fill(part);
    bytes.remove_prefix(part.size());
  }
}

std::span<const std::string_view> Backlog::read(Offset offset,
                                                std::span<std::string_view> pieces) const noexcept {
  assert(offset >= begin_);
  std::size_t count = 0;
  for (; count < pieces.size() && offset < end_; ++count) {
    const std::size_t into = (offset - begin_) % blockBytes;
    const std::size_t length = std::min<std::size_t>(blockBytes - into, end_ - offset);
    pieces[count] = {blocks_[(offset - begin_) / blockBytes]->data() + into, length};
    offset += length;
  }
  return pieces.first(count);
}

void Backlog::dropBefore(Offset offset) noexcept {
  for (; begin_ + blockBytes <= std::min(offset, end_); begin_ += blockBytes) {
    spare_ = std::move(blocks_.front());
    blocks_.pop_front();
  }
}

}  // namespace dictum::server
