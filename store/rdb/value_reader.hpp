#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "store/compatibility/dialect.hpp"
#include "store/keyspace/entry.hpp"
#include "store/keyspace/environment.hpp"
#include "store/rdb/compact_forms.hpp"
#include "store/rdb/decoder.hpp"
#include "store/rdb/format.hpp"
#include "store/rdb/texts.hpp"
#include "store/types/sorted_set/order.hpp"

namespace dictum::store::rdb {

/// Builds values from any RDB encoding. Their form in memory follows the limits, not the file.
class ValueReader {
 public:
  ValueReader(Decoder& in, Environment& environment) noexcept
      : in_(in), environment_(environment), texts_(in.pacer()) {}

  /// Refuses a code whose layout is unknown.
  static TypeCode typeFrom(std::uint8_t code);

  /// An entry that is in no database; null for a collection without elements. The key must not lie in the
  /// decoder's memory.
  OwnedEntry read(TypeCode type, Dialect dialect, std::string_view key, Deadline deadline);

 private:
  OwnedEntry readCollection(TypeCode type, Dialect dialect);

  /// These read a count and that many elements, of `width` strings each.
  template <class Collection>
  OwnedEntry readElements(std::size_t width);
  OwnedEntry readScoredMembers(TypeCode type);
  OwnedEntry readListNodes(TypeCode type);

  /// These read one string.
  template <class Collection>
  OwnedEntry readCompact(Unpack unpack, std::size_t width);
  OwnedEntry readCompactSortedSet(Unpack unpack);
  void addCompact(auto& collection, Unpack unpack, std::size_t width);
  /// Calls `add` with the texts of each batch of its elements, and the count of all elements.
  void forEachCompactBatch(Unpack unpack, std::size_t width, auto add);
  std::span<const std::string_view> unpackString(Unpack unpack, std::size_t width);

  /// How many of the elements of one listpack or the like to add at a time.
  std::size_t batchSizeFor(std::size_t count) const noexcept;

  double readScore(TypeCode type);
  /// Counts the work on the last batch, and empties it.
  void startBatch();
  /// Adds the next string to the batch.
  void readText();
  bool batchFull() const noexcept;

  Decoder& in_;
  Environment& environment_;
  Texts texts_;
  std::size_t bytesInBatch_ = 0;
  std::vector<ScoredMember> scored_;
};

}  // namespace dictum::store::rdb
