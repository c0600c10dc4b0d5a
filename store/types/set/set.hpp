#pragma once

#include <cassert>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "store/text/number.hpp"
#include "store/types/packed/record_collection.hpp"
#include "store/types/set/packed_integers.hpp"

namespace dictum::store {

/// An unordered set of distinct byte strings. It has the two forms of a `RecordCollection`, whose contracts
/// hold here too, and a third for small sets of integers, which Redis calls an intset.
///
/// Invariant: the entry's variant bit is set exactly in that third form, where the integers are in strictly
/// ascending order and all have the header's width.
class Set : public RecordCollection<Type::Set, 1> {
 public:
  using RecordCollection::RecordCollection;

  std::size_t size() const noexcept { return holdsIntegers() ? integers().size() : RecordCollection::size(); }
  bool contains(Name member) const noexcept;

  /// Returns whether the member is new.
  bool add(Name member) noexcept;
  bool remove(Name member) noexcept;

  /// For loading: adds a batch of members, of `expected` in all. Returns false on a duplicate, after which
  /// the set must be deleted.
  [[nodiscard]] bool addNew(std::span<const std::string_view> members, std::size_t expected);

  /// Chooses the form for adding `count` members, starting with `first`, to save converting halfway.
  void reserve(std::size_t count, std::string_view first) noexcept;

  /// Fills a new set with what `produce` passes to the visitor that it is given. Members that come out of
  /// another set are in the order of their hashes, and would crowd into a few chains of a table that grew
  /// with them; so a table gets room for `expected` from the start, and is cut to size at the end.
  void fill(std::size_t expected, auto produce) {
    produce([&](Name member) {
      add(member);
      if (table() && expected > 0) table()->reserve(std::exchange(expected, 0));
    });
    if (table()) table()->shrinkToFit(environment().pacer);
  }

  /// Whether it is in the form for integers, or missing.
  bool isPackedIntegers() const noexcept { return !exists() || holdsIntegers(); }
  /// The members of such a set, in ascending order.
  std::vector<std::int64_t> sortedIntegers() const;
  /// Fills a new set with distinct integers.
  void fillWithIntegers(std::vector<std::int64_t> values);

  bool forEachWhile(std::predicate<std::string_view> auto visit) const {
    if (!holdsIntegers()) return RecordCollection::forEachWhile(visit);
    const PackedIntegers all = integers();
    for (std::size_t index = 0; index < all.size(); ++index)
      if (!visit(IntegerText(all[index]).view())) return false;
    return true;
  }

  void forEach(std::invocable<std::string_view> auto visit) const {
    forEachWhile([&](std::string_view member) {
      visit(member);
      return true;
    });
  }

  Cursor scan(Cursor cursor, std::invocable<std::string_view> auto visit) const {
    if (!holdsIntegers()) return RecordCollection::scan(cursor, visit);
    forEach(visit);
    return 0;
  }

  void draw(std::invocable<std::string_view> auto visit) const {
    if (holdsIntegers())
      visit(drawInteger().view());
    else
      RecordCollection::draw(visit);
  }

  void drawWhile(std::predicate<std::string_view> auto visit) const {
    if (!holdsIntegers()) return RecordCollection::drawWhile(visit);
    while (visit(drawInteger().view())) {
    }
  }

  void sample(std::size_t count, std::invocable<std::string_view> auto visit) const {
    if (!holdsIntegers()) return RecordCollection::sample(count, visit);
    const PackedIntegers all = integers();
    Choice choice(count, all.size(), random());
    for (std::size_t index = 0; index < all.size(); ++index)
      if (choice.takesNext()) visit(IntegerText(all[index]).view());
  }

  /// Draws a member, visits it, and removes it.
  void pop(std::invocable<std::string_view> auto visit) {
    draw([&](std::string_view member) {
      visit(member);
      remove(member);
    });
  }

 private:
  friend class BulkPop;

  bool holdsIntegers() const noexcept { return variant(); }
  PackedIntegers integers() const noexcept {
    assert(holdsIntegers());
    return PackedIntegers(bytes());
  }
  IntegerText drawInteger() const noexcept { return IntegerText(integers()[drawIndex(size(), random())]); }

  std::size_t maxIntegers() const noexcept;
  PackingLimits packingLimits() const noexcept;

  bool addInteger(std::int64_t value) noexcept;
  bool becomeIntegers(std::vector<std::int64_t>& values);
  void widenIntegers(std::size_t width) noexcept;
  void turnIntegersToText() noexcept;
};

}  // namespace dictum::store
