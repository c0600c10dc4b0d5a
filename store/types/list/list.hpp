#pragma once

#include <algorithm>
#include <cassert>
#include <concepts>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "store/keyspace/value.hpp"
#include "store/types/list/list_block.hpp"
#include "store/types/list/list_chain.hpp"

namespace dictum::store {

/// A list. It is one block in the entry's bytes until that would pass the limit, then a chain of blocks, and
/// one block again once it has shrunk to half the limit.
///
/// Indexes count from the head and must be in range. No text passed in may lie in the list itself.
class List : public TypedValue<Type::List> {
 public:
  using TypedValue::TypedValue;

  static constexpr bool vanishesWhenEmpty = true;

  std::size_t size() const noexcept { return chain() ? chain()->size() : ListBlockHeader::of(bytes()).size; }

  /// Starting at the end `start`, skips `skipped` elements and visits the next `count`, which must exist.
  /// Each text is valid only during its visit.
  void forEach(ListEnd start, std::size_t skipped, std::size_t count,
               std::invocable<std::string_view> auto&& visit) const {
    if (count == 0) return;
    assert(skipped + count <= size());
    scan(start, skipped, [&](const ListElement& element) {
      element.withText(visit);
      return --count > 0;
    });
  }
  /// Visits all, from head to tail.
  void forEach(std::invocable<std::string_view> auto&& visit) const {
    forEach(ListEnd::Head, 0, size(), visit);
  }

  /// Among the `reach` elements nearest to `start`, visits the index of each that equals `text`, for as long
  /// as `visit` returns true.
  void findEach(std::string_view text, ListEnd start, std::size_t reach,
                std::predicate<std::size_t> auto&& visit) const {
    const std::size_t total = size();
    if (total == 0 || reach == 0) return;
    const ListElement wanted(text);
    std::size_t seen = 0;
    scan(start, 0, [&](const ListElement& element) {
      ++seen;
      return (element != wanted || visit(start == ListEnd::Head ? seen - 1 : total - seen)) && seen < reach;
    });
  }
  /// The index of the first element that equals `text`.
  std::optional<std::size_t> find(std::string_view text) const noexcept;

  void push(ListEnd end, std::string_view text);
  /// Adds many at the tail, which is quicker than pushing each.
  void append(std::span<const std::string_view> texts);
  /// Removes `count` elements at one end; there must be that many.
  void drop(ListEnd end, std::size_t count) noexcept;
  /// Puts `text` before the element at `index`, which may be `size()`.
  void insert(std::size_t index, std::string_view text);
  void replace(std::size_t index, std::string_view text);
  /// Removes up to `most` elements that equal `text`, those nearest to `start`. Returns how many.
  std::size_t remove(std::string_view text, ListEnd start, std::size_t most) noexcept;

 private:
  class EntryBytes;

  ListChain* chain() const noexcept { return object<ListChain>(); }
  ListBlock<EntryBytes> block() noexcept;
  ListBlockLimit limit() const noexcept { return ListBlockLimit(limits().listMaxListpackSize); }

  void scan(ListEnd start, std::size_t skipped, std::predicate<const ListElement&> auto&& visit) const {
    if (const ListChain* large = chain())
      large->scan(start, skipped, visit);
    else
      ListBlockHeader::elementsOf(bytes()).scan(start, skipped, visit);
  }

  /// The chain, converting to one if the single block has no room for `added`; null if it has room.
  ListChain* chainFor(const ListElement& added);
  void appendRun(const ListRun& run);
  void packIfSmall() noexcept;
};

}  // namespace dictum::store
