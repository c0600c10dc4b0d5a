#include "store/rdb/chunk_list.hpp"

#include <algorithm>
#include <iterator>

namespace dictum::store::rdb {

namespace {

constexpr std::size_t longestPiece = std::size_t{256} << 10;

}  // namespace

void ChunkList::append(std::string_view bytes) {
  while (open_.size() + bytes.size() > longestPiece) {
    const std::size_t fitting = longestPiece - std::min(open_.size(), longestPiece);
    open_.append(bytes.substr(0, fitting));
    bytes.remove_prefix(fitting);
    closeOpenPiece();
    open_.room(longestPiece);
  }
  open_.append(bytes);
}

void ChunkList::append(ChunkList others) {
  closeOpenPiece();
  std::ranges::move(others.closed_, std::back_inserter(closed_));
  closedBytes_ += others.closedBytes_;
  open_ = std::move(others.open_);
}

void ChunkList::borrow(std::string_view text) {
  closeOpenPiece();
  for (std::size_t at = 0; at < text.size(); at += longestPiece)
    closed_.push_back({text.substr(at, longestPiece), Chunk()});
  closedBytes_ += text.size();
}

Chunk ChunkList::join(Pacer& pacer) && {
  if (closed_.empty()) return std::move(open_);
  Chunk whole;
  whole.room(size());
  std::move(*this).consume([&](std::string_view bytes) {
    whole.append(bytes);
    pacer.stepBytes(bytes.size());
  });
  return whole;
}

void ChunkList::closeOpenPiece() {
  if (open_.empty()) return;
  const std::string_view bytes = open_.view();
  closedBytes_ += bytes.size();
  closed_.push_back({bytes, std::exchange(open_, Chunk())});
}

}  // namespace dictum::store::rdb
