#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string_view>

#include "dict/cursor.hpp"
#include "dict/statistics.hpp"
#include "store/compatibility/features.hpp"
#include "store/keyspace/entry.hpp"
#include "store/keyspace/pacer.hpp"

namespace dictum::store {

class Relocator;

/// A value that is more than a run of bytes, such as a large collection. An entry owns it.
class Object {
 public:
  Object() = default;
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  virtual ~Object() = default;

  /// The number of elements.
  virtual std::size_t size() const noexcept = 0;
  /// All the bytes that it holds, in constant time.
  virtual std::size_t memoryUsage() const noexcept = 0;
  /// A number that most changes alter, and nothing else does; quick to work out. See `Fingerprint`.
  virtual std::size_t digest() const noexcept { return size(); }
  /// A deep copy. It counts its work on `pacer`, so in a job it may yield or be interrupted.
  virtual std::unique_ptr<Object> clone(Pacer& pacer) const = 0;
  /// The name of the encoding that Redis would have for it.
  virtual std::string_view encoding() const noexcept = 0;
  /// Offers a few of its members to a relocator, and returns where to go on; 0 starts and ends a pass. The
  /// object may change between calls. By default its members stay where they are.
  virtual Cursor relocateSome(Cursor, Relocator&) noexcept { return 0; }

  /// Whether a job has stopped in the middle of it. Then not even a read may rearrange it, as by a rehash.
  bool pinned() const noexcept { return pins_ != 0; }
  void pin() const noexcept { ++pins_; }
  void unpin() const noexcept { --pins_; }

  /// For a stream: what it holds that older file formats cannot, in constant time.
  virtual Features features() const noexcept { return {}; }
  /// For a hash with field deadlines: no field has an earlier one.
  virtual Millis earliestFieldDeadline() const noexcept { return std::numeric_limits<Millis>::max(); }

  // For an object that keeps its members in a dict.

  virtual std::optional<DictStatistics> dictStatistics() const { return std::nullopt; }
  /// The two stages of prefetching the member with that hash.
  virtual void prefetchBucket(std::uint64_t) const noexcept {}
  virtual void prefetchMember(std::uint64_t) const noexcept {}
  /// Whether cron should finish its rehash, in case no further write does.
  virtual bool needsRehash() const noexcept { return false; }
  /// Moves about a hundred buckets. Returns whether another call would get further.
  virtual bool rehashSome() noexcept { return false; }

 protected:
  /// `needsRehash` and `rehashSome` for a dict.
  static bool isLargeAndRehashing(const auto& dict) noexcept {
    constexpr std::size_t worthFreeing = 4096;
    return dict.rehashing() && dict.tableBytes() >= worthFreeing;
  }
  static bool continueRehash(auto& dict) noexcept {
    // Erases during a shrink may have left even the new table too large.
    return dict.rehash(100) || dict.shrinkIfSparse();
  }

 private:
  mutable std::uint32_t pins_ = 0;
};

}  // namespace dictum::store
