#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "store/types/hyperloglog/registers.hpp"
#include "store/types/string.hpp"

namespace dictum::store {

/// A string that estimates how many distinct elements were added to it, in Redis's format: `HYLL`, a byte for
/// the form, three spare bytes, the last count in eight bytes with the lowest first, and then the registers.
///
/// A client can store any bytes, so ask `hasHeader` first. That is enough for `isSparse` and `cachedCount`;
/// all else needs the value to be `intact` too.
class HyperLogLog : public String {
 public:
  using String::String;

  /// Both are true of a missing key. The second reads through a sparse value.
  bool hasHeader() const noexcept;
  bool intact() const noexcept;

  bool isSparse() const noexcept;
  /// The registers, as the form encodes them.
  std::string_view body() const noexcept;

  /// Makes a missing key an empty HyperLogLog. Returns whether it was missing.
  bool create() noexcept;
  /// Returns whether a register changed.
  bool add(std::string_view element) noexcept;
  /// Takes in the elements of `united`, which must include its own.
  void growTo(const hll::Registers& united) noexcept;
  /// Returns whether it was sparse.
  bool makeDense() noexcept;

  /// Raises each of `registers` to its counterpart here.
  void mergeInto(hll::Registers& registers) const noexcept;
  std::int64_t count() const noexcept;

  /// The count that was cached, unless the registers have changed since.
  std::optional<std::int64_t> cachedCount() const noexcept;
  void cacheCount(std::int64_t count) noexcept;

 private:
  bool raise(hll::Observation seen) noexcept;
  /// Stops early if the value turns dense.
  void raiseSparseTo(const hll::Registers& united) noexcept;
  void dropCachedCount() noexcept;
};

}  // namespace dictum::store
