#pragma once

#include <array>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include "store/keyspace/database.hpp"
#include "store/keyspace/entry.hpp"

namespace dictum::store::rdb {

/// Entries that wait to go into a database together, so that their cache misses overlap.
class KeyBatch {
 public:
  bool full() const noexcept { return size_ == capacity; }

  /// `offset` is where the entry starts in the file.
  void add(OwnedEntry entry, std::uint64_t offset) noexcept {
    assert(!full());
    offsets_[size_] = offset;
    entries_[size_++] = std::move(entry);
  }

  /// Stops at an entry whose key is taken, and returns its offset.
  [[nodiscard]] std::optional<std::uint64_t> moveInto(Database& database);

 private:
  static constexpr std::size_t capacity = 64;

  std::array<OwnedEntry, capacity> entries_;
  std::array<std::uint64_t, capacity> offsets_{};
  std::size_t size_ = 0;
};

}  // namespace dictum::store::rdb
