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
#include "store/types/packed/record.hpp"

namespace dictum::store {

/// A large collection: a dict of records, each an allocation with nothing else in it.
///
/// Only writes and random draws move a rehash along, so a visitor may look names up in the table it visits.
template <std::size_t Width>
class RecordTable final : public Object {
 public:
  using Texts = typename Record<Width>::Texts;

  RecordTable(const SipHash& hasher, std::size_t capacity) noexcept;

  std::size_t size() const noexcept override { return dict_.size(); }
  std::size_t memoryUsage() const noexcept override;
  std::unique_ptr<Object> clone() const override;
  std::string_view encoding() const noexcept override { return "hashtable"; }
  Cursor relocateSome(Cursor cursor, Relocator& relocator) noexcept override;
  std::optional<DictStatistics> dictStatistics() const override;
  void prefetchBucket(std::uint64_t hash) const noexcept override;
  void prefetchMember(std::uint64_t hash) const noexcept override;

  Record<Width> find(Name name) const noexcept;

  /// Adds the record that `name` heads, or replaces what follows the name in it. Returns whether it is new.
  bool put(Name name, const Texts& texts) noexcept;
  bool erase(Name name) noexcept;

  /// These two finish the rehash at once, so they are for a table that is being built.
  void reserve(std::size_t capacity) noexcept;
  void shrinkToFit() noexcept;

  /// Visits records until `visit` returns false. Returns whether it never did.
  bool forEachWhile(std::predicate<Record<Width>> auto visit) const {
    // Each record is asked for some visits ahead of its own, so that the cache misses overlap.
    std::array<Record<Width>, 16> waiting;
    std::size_t seen = 0;
    const auto pass = [&](Record<Width> next) {
      const Record<Width> due = std::exchange(waiting[seen++ % waiting.size()], next);
      return !due || visit(due);
    };
    for (const char& start : dict_.entries()) {
      prefetch(&start);
      if (!pass(Record<Width>(&start))) return false;
    }
    for (std::size_t left = waiting.size(); left > 0; --left)
      if (!pass({})) return false;
    return true;
  }

  Cursor scan(Cursor cursor, std::invocable<Record<Width>> auto visit) const {
    return dict_.scan(cursor, [&](const char& start) { visit(Record<Width>(&start)); });
  }

  /// As `RecordCollection::collect`.
  Cursor collect(Cursor cursor, std::vector<Record<Width>>& batch) const;

  /// Any record, each with the same chance. There must be one.
  Record<Width> draw(Random& random) noexcept;
  /// `count` different records, or all if there are fewer. Every choice has the same chance.
  std::vector<Record<Width>> sample(std::size_t count, Random& random);

 private:
  /// An entry is the first byte of a record.
  struct Traits : NameTraits {
    using Entry = char;

    static Key key(const char& start) noexcept { return element::read(&start); }
    static void release(char* start) noexcept { heap::release(start, Record<Width>(start).size()); }
  };

  char* create(const Texts& texts) noexcept;
  void destroy(char* start) noexcept;
  void overwrite(char* start, const Texts& texts, std::uint64_t hash) noexcept;
  std::uint64_t hashOf(Name name) const noexcept { return name.hashedBy(dict_.traits().hasher); }

  Dict<Traits, heap::BucketMemory> dict_;
  std::size_t recordBytes_ = 0;
};

extern template class RecordTable<1>;
extern template class RecordTable<2>;

}  // namespace dictum::store
