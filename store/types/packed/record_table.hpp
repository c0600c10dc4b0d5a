#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "dict/dict.hpp"
#include "store/keyspace/environment.hpp"
#include "store/keyspace/name.hpp"
#include "store/keyspace/object.hpp"
#include "store/memory/heap.hpp"
#include "store/memory/slabs.hpp"
#include "store/types/packed/pointer_set.hpp"
#include "store/types/packed/record.hpp"
#include "store/types/packed/sample.hpp"

namespace dictum::store {

/// A large collection: a dict of records, each in an allocation of its own.
///
/// Look-ups never move a rehash along, so a visitor may look names up in the table that it visits. Writes,
/// cron and random draws do, but none of them while the table is pinned.
///
/// A set can lose many members in an instant: `hide` makes them invisible, and `removeHidden` then frees them
/// in steps.
///
/// A class derived from a table of pairs may keep a *prefix* of six bytes in front of a record.
/// Allocations are aligned to four bytes, so the record's address tells whether it has one.
///
/// Invariants:
/// - `recordBytes_` is the size of all the records' allocations.
/// - While records are hidden, nothing is added or erased, and at least as many are visible.
template <std::size_t Width>
class RecordTable : public Object {
 public:
  using Texts = typename Record<Width>::Texts;

  RecordTable(const SipHash& hasher, std::size_t capacity) noexcept;
  /// Leaves `other` empty.
  RecordTable(RecordTable&& other) noexcept
      : dict_(std::move(other.dict_)), recordBytes_(std::exchange(other.recordBytes_, 0)) {}

  std::size_t size() const noexcept final { return hides() ? hidden_->visibleCount : dict_.size(); }
  std::size_t memoryUsage() const noexcept override;
  std::unique_ptr<Object> clone(Pacer& pacer) const override;
  std::string_view encoding() const noexcept override { return "hashtable"; }
  Cursor relocateSome(Cursor cursor, Relocator& relocator) noexcept override;
  std::optional<DictStatistics> dictStatistics() const override;
  bool needsRehash() const noexcept override { return isLargeAndRehashing(dict_); }
  bool rehashSome() noexcept override { return continueRehash(dict_); }
  void prefetchBucket(std::uint64_t hash) const noexcept override;
  void prefetchMember(std::uint64_t hash) const noexcept override;

  Record<Width> find(Name name) const noexcept;

  /// Adds the record with that name, or replaces what follows the name in it. Returns whether it is new.
  bool put(Name name, const Texts& texts) noexcept;
  bool erase(Name name) noexcept;

  /// It finishes the rehash at once, so it is for a table that is still small.
  void reserve(std::size_t capacity) noexcept;
  /// For a table that has just been built.
  void shrinkToFit(Pacer& pacer);

  /// `records` holds the starts of at most half the records. Only reads may follow until `removeHidden` ends.
  void hide(PointerSet records)
    requires(Width == 1);
  void removeHidden(Environment& environment, Pacer& pacer)
    requires(Width == 1);

  /// Visits records until `visit` returns false. Returns whether it never did.
  bool forEachWhile(std::predicate<Record<Width>> auto visit) const {
    // Each record is prefetched some visits ahead of its own, so that the cache misses overlap.
    std::array<Record<Width>, 16> waiting;
    std::size_t seen = 0;
    const auto pass = [&](Record<Width> next) {
      const Record<Width> oldest = std::exchange(waiting[seen++ % waiting.size()], next);
      return !oldest || visit(oldest);
    };
    for (const char& start : dict_.entries()) {
      if (isHidden(&start)) continue;
      prefetch(&start);
      if (!pass(Record<Width>(&start))) return false;
    }
    for (std::size_t left = waiting.size(); left > 0; --left)
      if (!pass({})) return false;
    return true;
  }

  Cursor scan(Cursor cursor, std::invocable<Record<Width>> auto visit) const {
    return dict_.scan(cursor, [&](const char& start) {
      if (!isHidden(&start)) visit(Record<Width>(&start));
    });
  }

  /// As `RecordCollection::collect`.
  Cursor collect(Cursor cursor, std::vector<Record<Width>>& batch) const;

  /// Any record, each with the same chance. There must be one.
  Record<Width> draw(Random& random) noexcept;
  /// Visits `count` different records, or all if there are fewer. Every choice has the same chance.
  void sample(std::size_t count, Environment& environment, std::invocable<Record<Width>> auto visit) {
    const auto visitRecord = [&](const char& start) { visit(Record<Width>(&start)); };
    if (pinned() || hides() || environment.pacer.inJob()) [[unlikely]]
      return sampleInSteps(dict_, count, environment, visitRecord, hides() ? &hidden_->records : nullptr,
                           size());
    for (const char* start : sampleAtOnce(count, environment.random)) visitRecord(*start);
  }

 protected:
  /// An entry is the first byte of a record.
  struct Traits : NameTraits {
    using Entry = char;

    static Key key(const char& start) noexcept { return element::read(&start); }
    static void release(char* start) noexcept {
      slabs::release(start - prefixSizeOf(start), allocationSizeOf(start));
    }
  };

  using Records = Dict<Traits, heap::BucketMemory>;

  static std::size_t prefixSizeOf(const char* start) noexcept {
    return Width > 1 && reinterpret_cast<std::uintptr_t>(start) % 4 != 0 ? 6 : 0;
  }
  static std::size_t allocationSizeOf(const char* start) noexcept {
    return prefixSizeOf(start) + Record<Width>(start).size();
  }

  /// A record that is in no dict yet, behind a prefix for the caller to fill.
  char* create(const Texts& texts, std::size_t prefixSize = 0) noexcept;
  void destroy(char* start) noexcept;
  /// These two replace a record of the dict, and return where the new one is. Only the first reuses the
  /// allocation if it can, and only the second takes texts that lie in the old record.
  char* overwrite(char* start, const Texts& texts, std::uint64_t hash, std::size_t prefixSize = 0) noexcept;
  char* recreate(char* start, const Texts& texts, std::uint64_t hash, std::size_t prefixSize) noexcept;

  Records& dict() noexcept { return dict_; }
  const Records& dict() const noexcept { return dict_; }
  std::size_t contentBytes() const noexcept { return dict_.tableBytes() + recordBytes_; }
  std::uint64_t hashOf(Name name) const noexcept { return name.hashedBy(dict_.traits().hasher); }

 private:
  struct Hidden {
    /// It keeps the addresses of those that have been freed already.
    PointerSet records;
    std::size_t visibleCount;
  };

  bool hides() const noexcept { return Width == 1 && hidden_; }
  bool isHidden(const char* start) const noexcept { return hides() && hidden_->records.contains(start); }
  std::vector<char*> sampleAtOnce(std::size_t count, Random& random);

  Records dict_;
  std::unique_ptr<Hidden> hidden_;
  std::size_t recordBytes_ = 0;
};

extern template class RecordTable<1>;
extern template class RecordTable<2>;

}  // namespace dictum::store
