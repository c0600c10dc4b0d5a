#pragma once

#include <cstddef>
#include <memory>

#include "store/keyspace/entry.hpp"
#include "store/rdb/writer.hpp"

namespace dictum::store::rdb {

/// Writes one large entry in slices. Nothing else may go to the writer between them.
///
/// Until the last slice the value must not change, and neither the entry nor any part of its value may move
/// in memory. It may be read, even if that moves a rehash along.
class SlicedEntry {
 public:
  /// Whether writing it takes about a millisecond or more. The answer takes constant time.
  static bool isLarge(const Entry& entry) noexcept {
    if (entry.embedsValue()) [[likely]]
      return false;
    return exceedsOneSlice(entry);
  }

  explicit SlicedEntry(const Entry& entry) noexcept;
  SlicedEntry(SlicedEntry&&) noexcept;
  SlicedEntry& operator=(SlicedEntry&&) noexcept;
  ~SlicedEntry();

  /// Writes about that many bytes, counted before compression. Returns true once the entry is whole.
  bool writeSome(Writer& writer, std::size_t bytes);

 private:
  struct State;

  static bool exceedsOneSlice(const Entry& entry) noexcept;

  const Entry* entry_;
  std::unique_ptr<State> state_;
};

}  // namespace dictum::store::rdb
