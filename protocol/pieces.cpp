#include "protocol/pieces.hpp"

#include <algorithm>
#include <cassert>
#include <string>
#include <utility>

namespace dictum::protocol {

Pieces::Pieces(std::size_t pieceBytes, std::function<void()> afterPiece)
    : pieceBytes_(pieceBytes), afterPiece_(std::move(afterPiece)) {
  last_.pieces_ = this;
}

void Pieces::beginPiece(std::size_t bytes) {
  if (!last_.empty()) {
    setLastAside();
    afterPiece_();
  }
  last_.reallocate(std::max(bytes, pieceBytes_));
}

void Pieces::setLastAside() {
  fullBytes_ += last_.size();
  full_.emplace_back().swap(last_);
}

std::optional<char> Pieces::finalFirstByte() const noexcept {
  if (frontMarked_ || size() == 0) return std::nullopt;
  return (full_.empty() ? last_ : full_.front()).view().front();
}

void Pieces::truncate(std::size_t size) noexcept {
  assert(size <= this->size());
  for (; size < fullBytes_; full_.pop_back()) {
    last_.swap(full_.back());
    fullBytes_ -= last_.size();
  }
  last_.truncate(size - fullBytes_);
}

void Pieces::moveTail(std::size_t tail, std::size_t to) {
  assert(to <= tail && tail <= size());
  std::string moved;
  while (size() > tail) {
    // A last piece that is empty gives way to the one before.
    const std::size_t start = last_.empty() ? fullBytes_ - full_.back().size() : fullBytes_;
    const std::size_t from = std::max(start, tail);
    moved.insert(0, (last_.empty() ? full_.back() : last_).view().substr(from - start));
    truncate(from);
  }
  if (to >= fullBytes_) {
    if (last_.room() < moved.size()) last_.reallocate(last_.size() + moved.size());
    last_.insert(to - fullBytes_, moved);
    return;
  }
  auto piece = full_.end();
  std::size_t start = fullBytes_;
  while (start > to) start -= (--piece)->size();
  piece->insert(to - start, moved);
  fullBytes_ += moved.size();
}

std::vector<Buffer> Pieces::take() {
  if (!last_.empty()) setLastAside();
  fullBytes_ = 0;
  frontMarked_ = false;
  return std::exchange(full_, {});
}

}  // namespace dictum::protocol
