#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <concepts>
#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

#include "store/keyspace/pacer.hpp"
#include "store/keyspace/value.hpp"
#include "store/types/list/list_block.hpp"
#include "store/types/list/list_chain.hpp"

namespace dictum::store {

/// A list. It is one block in the entry's bytes until that would pass the limit, then a chain of blocks, and
/// one block again once it has shrunk to half the limit.
///
/// Indexes count from the head and must be in range. No text passed in may lie in the list itself. A `Place`,
/// a `Trim` and a `Removal` are valid until the list changes.
class List : public TypedValue<Type::List> {
 public:
  using TypedValue::TypedValue;

  class Appender;
  using Place = ListChain::Place;
  using Removal = ListChain::Removal;
  struct Trim {
    ListChain::Cut head;
    ListChain::Cut tail;
  };

  static constexpr bool vanishesWhenEmpty = true;

  std::size_t size() const noexcept { return chain() ? chain()->size() : ListBlockHeader::of(bytes()).size; }

  /// About how many blocks lie between an index, which may be `size()`, and the nearer end.
  std::size_t blocksTo(std::size_t index) const noexcept {
    const ListChain* large = chain();
    return large ? std::min(index, large->size() - index) / (large->size() / large->blockCount()) : 0;
  }
  /// The work of a search through all of it, as a `Pacer` counts that.
  std::size_t searchCost() const noexcept {
    return chain() ? ListRun::searchCostOf(chain()->size(), chain()->memoryUsage()) : 0;
  }

  Place locate(std::size_t index, Pacer& pacer) const {
    return chain() ? chain()->locate(index, pacer) : Place{index};
  }

  /// Starting at the end `start`, skips `skipped` elements and visits the next `count`, which must exist.
  /// Each text is valid only during its visit. `pacer` counts only the skipping.
  void forEach(ListEnd start, std::size_t skipped, std::size_t count, Pacer& pacer,
               std::invocable<std::string_view> auto&& visit) const {
    if (count == 0) return;
    assert(skipped + count <= size());
    const auto visitText = [&](const ListElement& element) {
      element.withText(visit);
      return --count > 0;
    };
    if (const ListChain* large = chain())
      large->scan(start, large->locate(start == ListEnd::Head ? skipped : large->size() - 1 - skipped, pacer),
                  visitText);
    else
      ListBlockHeader::elementsOf(bytes()).scan(start, skipped, visitText);
  }
  void forEach(ListEnd start, std::size_t skipped, std::size_t count,
               std::invocable<std::string_view> auto&& visit) const {
    Pacer unpaced;
    forEach(start, skipped, count, unpaced, visit);
  }
  /// Visits all, from head to tail.
  void forEach(std::invocable<std::string_view> auto&& visit) const {
    forEach(ListEnd::Head, 0, size(), visit);
  }

  /// Among the `reach` elements nearest to `start`, visits the place of each that equals `text`, for as long
  /// as `visit` returns true. After each block of a chain it gives that block's `searchCost` to `mayGoOn`.
  void findEach(std::string_view text, ListEnd start, std::size_t reach,
                std::predicate<std::size_t> auto&& mayGoOn, std::predicate<const Place&> auto&& visit) const {
    if (reach == 0) return;
    const ListElement wanted(text);
    const auto search = [&](const ListRun& run, const Place& front) {
      std::size_t seen = 0;
      const bool goesOn = run.scan(start, 0, [&](const ListElement& element) {
        ++seen;
        if (element != wanted) return seen < reach;
        const std::size_t inner = start == ListEnd::Head ? seen - 1 : run.size - seen;
        return visit(Place{front.index + inner, front.block, inner}) && seen < reach;
      });
      reach -= seen;
      return goesOn && (!front.block || mayGoOn(run.searchCost()));
    };
    if (const ListChain* large = chain())
      large->forEachBlock(start, search);
    else
      search(ListBlockHeader::elementsOf(bytes()), Place{});
  }

  void push(ListEnd end, std::string_view text);
  /// Adds many at the tail, which is quicker than pushing each.
  void append(std::span<const std::string_view> texts);
  /// Removes `count` elements at one end; there must be that many.
  void drop(ListEnd end, std::size_t count) noexcept;
  /// Finds the blocks that hold so many elements at each end, for `trim` to remove in constant time.
  Trim measureTrim(std::size_t fromHead, std::size_t fromTail, Pacer& pacer) const;
  void trim(const Trim& measured);
  /// Puts `text` before the element at `place`, which may be behind the last.
  void insert(const Place& place, std::string_view text);
  void replace(const Place& place, std::string_view text);
  /// `place` must come from `locate` or `findEach`.
  void removeAt(const Place& place) noexcept;
  /// Removes up to `most` elements that equal `text`, those nearest to `start`. Returns how many.
  std::size_t remove(std::string_view text, ListEnd start, std::size_t most) noexcept;
  /// `remove` in two parts, for a list whose `searchCost` is not 0. The first fills an empty `removal`, and
  /// the second is quick.
  void prepareRemoval(Removal& removal, std::string_view text, ListEnd start, std::size_t most,
                      Pacer& pacer) const;
  void apply(Removal& removal);

 private:
  class EntryBytes;

  /// So many are simply dropped, block by block.
  static constexpr std::size_t fewElements = 16;

  ListChain* chain() const noexcept { return object<ListChain>(); }
  ListBlock<EntryBytes> block() noexcept;
  ListBlockLimit limit() const noexcept { return ListBlockLimit(limits().listMaxListpackSize); }

  /// The chain, converting to one if the single block has no room for `added`; null if it has room.
  ListChain* chainFor(const ListElement& added);
  void appendRun(const ListRun& run);
  void packIfSmall() noexcept;
  /// Frees blocks that have left the list as a deleted value is freed: on another thread if they are many.
  void dispose(std::unique_ptr<ListChain> garbage) const noexcept;
};

/// Adds many elements at the tail, a block at a time. They are all in the list only after `finish`.
class List::Appender {
 public:
  Appender(List& list, Pacer& pacer) noexcept : list_(list), pacer_(pacer), limit_(list.limit()) {}

  void add(const ListElement& element) {
    const std::size_t size = element.packedSize();
    if (!limit_.admits(bytes_ + size, count_ + 1)) [[unlikely]] {
      finish();
      if (!limit_.admits(size, 1)) {
        addOversized(element);
        return;
      }
    }
    char* const out = packed_.data() + bytes_;
    bytes_ += size;
    ++count_;
    element.pack(out);
  }
  void finish();

 private:
  void addOversized(ListElement element);

  List& list_;
  Pacer& pacer_;
  ListBlockLimit limit_;
  std::size_t bytes_ = 0;
  std::size_t count_ = 0;
  std::array<char, ListBlockLimit::largestBytes> packed_;
};

}  // namespace dictum::store
