#include "server/persistence/disk/aof_bytes.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace dictum::server {

void AofBytes::append(protocol::SharedPiece piece) {
  earlierBytes_ += latest_.size() + (piece ? piece->size() : 0);
  earlier_.push_back({std::exchange(latest_, {}), std::move(piece)});
}

void AofBytes::takeFrom(AofBytes& other) {
  if (!other.earlier_.empty()) {
    append(protocol::SharedPiece());
    std::ranges::move(other.earlier_, std::back_inserter(earlier_));
    earlierBytes_ += other.earlierBytes_;
  }
  if (latest_.empty())
    std::swap(latest_, other.latest_);
  else
    latest_.append(other.latest_.view());
  other.clear();
}

void AofBytes::clear() {
  constexpr std::size_t largestKeptChunk = std::size_t{1} << 20;
  earlier_ = std::vector<Segment>();
  earlierBytes_ = 0;
  latest_.clear();
  if (latest_.capacity() > largestKeptChunk) latest_ = {};
}

}  // namespace dictum::server
