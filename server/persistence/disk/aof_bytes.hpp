#pragma once

#include <concepts>
#include <cstddef>
#include <string_view>
#include <vector>

#include "protocol/buffer.hpp"
#include "store/rdb/chunk.hpp"

namespace dictum::server {

/// Bytes on their way to the AOF. Those that a job has prepared are shared, and the others are copied.
///
/// Invariant: `earlierBytes_` is the size of all in `earlier_`.
class AofBytes {
 public:
  std::size_t size() const noexcept { return earlierBytes_ + latest_.size(); }
  bool empty() const noexcept { return size() == 0; }
  std::size_t memoryUsage() const noexcept { return earlierBytes_ + latest_.capacity(); }

  void append(std::string_view bytes) { latest_.append(bytes); }
  void append(protocol::SharedPiece piece);
  /// Appends all of `other`, and leaves that empty.
  void takeFrom(AofBytes& other);
  void clear();

  /// Visits the bytes in order, in runs that are not empty, until `visit` returns false.
  void forEachRun(std::predicate<std::string_view> auto visit) const {
    for (const auto& [copied, shared] : earlier_) {
      if (!copied.empty() && !visit(copied.view())) return;
      if (shared && !visit(shared->view())) return;
    }
    if (!latest_.empty()) visit(latest_.view());
  }

 private:
  struct Segment {
    store::rdb::Chunk copied;
    protocol::SharedPiece shared;
  };

  std::vector<Segment> earlier_;
  std::size_t earlierBytes_ = 0;
  store::rdb::Chunk latest_;
};

}  // namespace dictum::server
