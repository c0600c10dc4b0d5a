#pragma once

#include <cassert>
#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "store/keyspace/object.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/types/list/linked_list.hpp"
#include "store/types/list/list_block.hpp"

namespace dictum::store {

/// A large list, which Redis calls a quicklist: a doubly linked chain of packed blocks. Indexes must be in
/// range.
///
/// A change that has far to walk comes in two parts. The first only reads, and may yield; it gives a `Place`,
/// a `Cut` or a `Removal`. The second takes that, and is quick. The chain must not change in between.
///
/// Invariants:
/// - No block is empty.
/// - `size_` and `blockMemory_` are the sums over all blocks.
/// - `nextToRelocate_` is a block of the chain, or its end.
class ListChain final : public Object {
  class HeapBytes {
   public:
    HeapBytes() = default;
    HeapBytes(HeapBytes&& other) noexcept
        : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}
    ~HeapBytes();

    std::string_view bytes() const noexcept { return {data_, size_}; }
    char* resize(std::size_t size) noexcept;
    void relocate(Relocator& relocator) noexcept;

   private:
    char* data_ = nullptr;
    std::size_t size_ = 0;
  };

  using Block = ListBlock<HeapBytes>;
  using Link = LinkedList<Block>::Link;

 public:
  class Runs;

  /// Where an element is.
  struct Place {
    /// The place behind the element, to insert at.
    Place after() const noexcept { return {index + 1, block, inner + 1}; }

    std::size_t index = 0;
    /// Its block, if that is known, and its index there.
    Link block;
    std::size_t inner = 0;
  };

  /// Neighbouring blocks, from `first` to `last`, and their sums.
  struct Span {
    /// Takes in the next block on the way from `start`.
    void extend(ListEnd start, Link block) noexcept;

    Link first;
    Link last;
    std::size_t blocks = 0;
    std::size_t elements = 0;
    std::size_t memory = 0;
  };

  /// The `count` elements at one end, and the blocks that they fill completely.
  struct Cut {
    ListEnd end;
    std::size_t count;
    Span whole = {};
  };

  /// What the chain is to become without some of its elements.
  struct Removal {
    struct Patch {
      Span old;
      std::unique_ptr<ListChain> replacement;
    };

    std::size_t count = 0;
    /// From the tail to the head, with at least a block between any two.
    std::vector<Patch> patches;
  };

  /// Starts with a copy of `elements` as one block.
  explicit ListChain(const ListRun& elements = {});

  std::size_t size() const noexcept override { return size_; }
  std::size_t memoryUsage() const noexcept override { return sizeof(ListChain) + blockMemory_; }
  std::unique_ptr<Object> clone(Pacer& pacer) const override;
  std::string_view encoding() const noexcept override { return "quicklist"; }
  /// The cursor is the number of blocks left to visit, so a pass ends even if the chain keeps growing.
  Cursor relocateSome(Cursor cursor, Relocator& relocator) noexcept override;

  std::size_t blockCount() const noexcept { return blocks_.size(); }
  /// All the elements, if they are in exactly one block.
  std::optional<ListRun> onlyBlock() const noexcept {
    return blocks_.size() == 1 ? std::optional(blocks_.first()->elements()) : std::nullopt;
  }

  /// Walks from the nearer end.
  Place locate(std::size_t index, Pacer& pacer) const {
    return walkTo(index, [&](ListEnd, Link) { pacer.step(); });
  }

  /// As `ListRun::scan`, from the element at `from` on.
  void scan(ListEnd start, const Place& from, std::predicate<const ListElement&> auto&& visit) const {
    Link block = from.block;
    std::size_t skipped = start == ListEnd::Head ? from.inner : block->size() - 1 - from.inner;
    while (block != blocks_.end() && block->elements().scan(start, std::exchange(skipped, 0), visit))
      block = following(start, block);
  }

  /// Visits the blocks from `start` on, each with the place of its first element, while `visit` returns true.
  void forEachBlock(ListEnd start, std::predicate<const ListRun&, const Place&> auto&& visit) const {
    std::size_t passed = 0;
    for (Link block = outermost(start); block != blocks_.end(); block = following(start, block)) {
      const ListRun run = block->elements();
      if (!visit(run, Place{start == ListEnd::Head ? passed : size_ - passed - run.size, block})) return;
      passed += run.size;
    }
  }

  /// Adds at the tail a run that is within the limit, or is one element.
  void append(const ListRun& elements, ListBlockLimit limit);
  void push(ListEnd end, const ListElement& element, ListBlockLimit limit);
  void drop(ListEnd end, std::size_t count) noexcept;

  /// Some element must stay. Cuts at opposite ends may both be measured before either is made.
  Cut measureCut(ListEnd end, std::size_t count, Pacer& pacer) const;
  /// The whole blocks go to `garbage`.
  void cut(const Cut& measured, ListChain& garbage) noexcept;

  // These merge the blocks that they change with their neighbours, wherever the limit allows.

  /// Puts `element` before the one at `place`, which may be behind the last.
  void insert(const Place& place, const ListElement& element, ListBlockLimit limit);
  void replace(const Place& place, const ListElement& element, ListBlockLimit limit);
  void erase(const Place& place, ListBlockLimit limit) noexcept;
  /// As `ListBlock::remove`.
  std::size_t remove(const ListElement& unwanted, ListEnd start, std::size_t most,
                     ListBlockLimit limit) noexcept;
  /// `remove` in two parts. The first fills an empty `removal` with copies of the blocks that would change.
  void prepareRemoval(Removal& removal, const ListElement& unwanted, ListEnd start, std::size_t most,
                      ListBlockLimit limit, Pacer& pacer) const;
  void apply(Removal& removal, ListBlockLimit limit, ListChain& garbage) noexcept;

 private:
  /// The next block on the way from `start`.
  static Link following(ListEnd start, Link block) noexcept {
    return start == ListEnd::Head ? block.next() : block.previous();
  }
  static std::size_t memoryOf(const Block& block) noexcept;

  Link outermost(ListEnd end) const noexcept { return following(end, blocks_.end()); }

  /// Finds an element from the nearer end. `pass` is given that end and each block on the way.
  Place walkTo(std::size_t index, std::invocable<ListEnd, Link> auto pass) const {
    assert(index < size_);
    if (index < size_ / 2) {
      Place place{index, blocks_.first(), index};
      for (; place.inner >= place.block->size(); place.block = place.block.next()) {
        place.inner -= place.block->size();
        pass(ListEnd::Head, place.block);
      }
      return place;
    }
    Link block = blocks_.last();
    std::size_t before = size_ - block->size();
    for (; before > index; before -= block->size()) {
      pass(ListEnd::Tail, block);
      block = block.previous();
    }
    return {index, block, index - before};
  }
  /// The same place, with its block known.
  Place withBlock(const Place& place) const noexcept {
    return place.block ? place : walkTo(place.index, [](ListEnd, Link) {});
  }

  /// Every change to a block goes through these four, which keep the totals.
  void edit(Link block, std::invocable<Block&> auto change) noexcept;
  Link addBlock(Link before, const ListRun& elements);
  /// Returns the next block.
  Link eraseBlock(Link block) noexcept;
  void moveBlocks(const Span& span, ListChain& to, Link before) noexcept;

  /// Copies a block to the end opposite `start`, less up to `most` that are `unwanted`. Returns how many.
  std::size_t copyWithout(const ListRun& elements, const ListElement& unwanted, ListEnd start,
                          std::size_t most, ListBlockLimit limit);
  /// Replaces `removed` elements at `index` in a block by one that does not fit there, by splitting the
  /// block.
  void splitAndInsert(Link target, std::size_t index, std::size_t removed, const ListElement& element,
                      ListBlockLimit limit);
  /// Merges what fits together among the blocks from `first` to before `end`, and their two neighbours.
  void mergeAround(Link first, Link end, ListBlockLimit limit) noexcept;

  LinkedList<Block> blocks_;
  /// Where `relocateSome` resumes.
  Link nextToRelocate_ = blocks_.end();
  std::size_t size_ = 0;
  std::size_t blockMemory_ = 0;
};

/// Reads a chain that does not change, a block at a time from its head.
class ListChain::Runs {
 public:
  explicit Runs(const ListChain& chain) noexcept
      : block_(chain.blocks_.first()), left_(chain.blocks_.size()) {}

  std::size_t left() const noexcept { return left_; }
  ListRun next() noexcept {
    assert(left_ > 0);
    --left_;
    return std::exchange(block_, block_.next())->elements();
  }

 private:
  Link block_;
  std::size_t left_;
};

}  // namespace dictum::store
