#pragma once

#include <cassert>
#include <concepts>
#include <cstddef>
#include <iterator>
#include <list>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>

#include "store/keyspace/object.hpp"
#include "store/types/list/list_block.hpp"

namespace dictum::store {

/// A large list, which Redis calls a quicklist: a doubly linked chain of packed blocks. Indexes must be in
/// range.
///
/// Invariants:
/// - No block is empty.
/// - `size_` and `blockMemory_` are the sums over all blocks.
/// - `nextToRelocate_` is a block of the chain, or its end.
class ListChain final : public Object {
 public:
  class Runs;

  /// Starts with a copy of `elements` as one block.
  explicit ListChain(const ListRun& elements = {});

  std::size_t size() const noexcept override { return size_; }
  std::size_t memoryUsage() const noexcept override { return sizeof(ListChain) + blockMemory_; }
  std::unique_ptr<Object> clone(Pacer& pacer) const override;
  std::string_view encoding() const noexcept override { return "quicklist"; }
  /// The cursor is the number of blocks left to visit, so a pass ends even if the chain keeps growing.
  Cursor relocateSome(Cursor cursor, Relocator& relocator) noexcept override;

  /// All the elements, if they are in exactly one block.
  std::optional<ListRun> onlyBlock() const noexcept {
    return blocks_.size() == 1 ? std::optional(blocks_.front().elements()) : std::nullopt;
  }

  /// As `ListRun::scan`. There must be more elements than are skipped.
  void scan(ListEnd start, std::size_t skipped, std::predicate<const ListElement&> auto&& visit) const {
    assert(skipped < size_);
    const bool forwards = start == ListEnd::Head;
    auto [block, index] = locate(blocks_, size_, forwards ? skipped : size_ - 1 - skipped);
    skipped = forwards ? index : block->size() - 1 - index;
    const auto last = forwards ? std::prev(blocks_.end()) : blocks_.begin();
    while (block->elements().scan(start, std::exchange(skipped, 0), visit) && block != last)
      forwards ? ++block : --block;
  }

  /// Adds at the tail a run that is within the limit, or is one element.
  void append(const ListRun& elements, ListBlockLimit limit);
  void drop(ListEnd end, std::size_t count) noexcept;

  // These merge the blocks that they change with their neighbours, wherever the limit allows.

  /// Puts `element` before the one at `index`, which may be `size()`.
  void insert(std::size_t index, const ListElement& element, ListBlockLimit limit);
  void replace(std::size_t index, const ListElement& element, ListBlockLimit limit);
  /// As `ListBlock::remove`.
  std::size_t remove(const ListElement& unwanted, ListEnd start, std::size_t most,
                     ListBlockLimit limit) noexcept;

 private:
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
  using Link = std::list<Block>::iterator;

  /// The block with the element at `index`, found from the nearer end, and the element's index in it.
  template <class Blocks>
  static auto locate(Blocks& blocks, std::size_t size, std::size_t index) noexcept
      -> std::pair<decltype(blocks.begin()), std::size_t> {
    assert(index < size);
    if (index < size / 2) {
      auto block = blocks.begin();
      for (; index >= block->size(); ++block) index -= block->size();
      return {block, index};
    }
    auto block = blocks.end();
    while (size > index) size -= (--block)->size();
    return {block, index - size};
  }

  static std::size_t memoryOf(const Block& block) noexcept;

  /// Every change to a block goes through these three, which keep the totals.
  void edit(Link block, std::invocable<Block&> auto change) noexcept;
  Link addBlock(Link before, const ListRun& elements);
  Link eraseBlock(Link block) noexcept;

  Link outermost(ListEnd end) noexcept {
    return end == ListEnd::Head ? blocks_.begin() : std::prev(blocks_.end());
  }
  void push(ListEnd end, const ListElement& element, ListBlockLimit limit);
  /// Replaces `removed` elements at `index` in a block by one that does not fit there, by splitting the
  /// block.
  void splitAndInsert(Link target, std::size_t index, std::size_t removed, const ListElement& element,
                      ListBlockLimit limit);
  /// Merges what fits together among the blocks from `first` to before `end`, and their two neighbours.
  void mergeAround(Link first, Link end, ListBlockLimit limit) noexcept;

  std::list<Block> blocks_;
  /// Where `relocateSome` resumes.
  Link nextToRelocate_ = blocks_.end();
  std::size_t size_ = 0;
  std::size_t blockMemory_ = 0;
};

/// Reads a chain that does not change, a block at a time from its head.
class ListChain::Runs {
 public:
  explicit Runs(const ListChain& chain) noexcept
      : block_(chain.blocks_.begin()), left_(chain.blocks_.size()) {}

  std::size_t left() const noexcept { return left_; }
  ListRun next() noexcept {
    assert(left_ > 0);
    --left_;
    return block_++->elements();
  }

 private:
  std::list<Block>::const_iterator block_;
  std::size_t left_;
};

}  // namespace dictum::store
