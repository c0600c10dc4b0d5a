#pragma once

#include <cstddef>
#include <vector>

#include "store/types/stream/block.hpp"
#include "store/types/stream/entries.hpp"
#include "store/types/stream/id.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::store {

/// Decides entry by entry, oldest first, what a trim removes. As in Redis, it stops with the first block that
/// a plain trim would not remove whole.
class TrimSelector {
 public:
  /// `length` is the stream's before anything is removed. With `onlyAcknowledged`, it passes over pending
  /// entries, and stops at the first that a group has not read.
  TrimSelector(const Stream& stream, const StreamTrim& trim, std::size_t length,
               bool onlyAcknowledged) noexcept;

  bool done() const noexcept { return done_; }
  /// The blocks that it has yet to see are those from this ID on.
  StreamId resumeAt() const noexcept { return resumeAt_; }
  /// It selects no greater ID.
  StreamId lastCandidate() const noexcept { return lastCandidate_; }

  /// Takes the next block, and makes `ids` the entries to remove from it. Returns how many of those have no
  /// older entry that stays.
  std::size_t select(const StreamBlock& block, std::vector<StreamId>& ids);

 private:
  const Stream& stream_;
  StreamTrim trim_;
  bool onlyAcknowledged_;
  StreamId lastCandidate_;
  std::size_t excess_;
  std::size_t selected_ = 0;
  StreamId resumeAt_;
  bool hasPassedOver_ = false;
  bool done_ = false;
};

}  // namespace dictum::store
