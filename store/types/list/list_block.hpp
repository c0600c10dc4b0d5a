#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <utility>

#include "store/memory/heap.hpp"
#include "store/types/list/list_element.hpp"
#include "store/types/list/list_run.hpp"

namespace dictum::store {

/// The start of a block's bytes. Behind it come unused bytes, the packed elements, and more unused bytes.
struct ListBlockHeader {
  /// No bytes at all are an empty block too.
  static ListBlockHeader of(std::string_view block) noexcept {
    ListBlockHeader header;
    if (!block.empty()) std::memcpy(static_cast<void*>(&header), block.data(), sizeof header);
    return header;
  }

  static ListRun elementsOf(std::string_view block) noexcept {
    if (block.empty()) return {};
    const ListBlockHeader header = of(block);
    const std::size_t start = sizeof header + header.frontSlack;
    return {{block.data() + start, block.size() - start - header.backSlack}, header.size};
  }

  std::uint16_t frontSlack = 0;
  std::uint16_t backSlack = 0;
  std::uint16_t size = 0;
};

/// How much one block may hold, by the option `list-max-listpack-size`. Only a block of one element holds
/// more.
class ListBlockLimit {
 public:
  static constexpr std::size_t largestBytes = 64 << 10;

  explicit ListBlockLimit(std::int64_t option) noexcept
      : bytes_(option >= 0 ? 8 << 10 : std::size_t{2048} << -std::max<std::int64_t>(option, -5)),
        elements_(option >= 0 ? std::max<std::size_t>(option, 1) : uncounted) {}

  bool admits(std::size_t packedBytes, std::size_t elements) const noexcept {
    return sizeof(ListBlockHeader) + packedBytes <= bytes_ && elements <= elements_;
  }
  bool admits(const ListRun& run, const ListElement& added) const noexcept {
    return admits(run.bytes.size() + added.packedSize(), run.size + 1);
  }
  bool admits(const ListRun& run, const ListRun& added) const noexcept {
    return admits(run.bytes.size() + added.bytes.size(), run.size + added.size);
  }
  /// Whether the run is within half the limit, in whichever sense the option has.
  bool isHalfFullAtMost(const ListRun& run) const noexcept {
    if (elements_ != uncounted) return admits(run.bytes.size(), 2 * run.size);
    return sizeof(ListBlockHeader) + run.bytes.size() <= bytes_ / 2;
  }

 private:
  static constexpr std::size_t uncounted = SIZE_MAX;

  std::size_t bytes_;
  std::size_t elements_;
};

/// Packed elements in one allocation, like Redis's listpack. The bytes by which the allocator rounds its size
/// up are kept as slack at both ends, so that a push or pop seldom moves anything. No element passed in may
/// point into the block itself.
///
/// Invariant: the header, the slack at the front, the elements and the slack at the back fill the storage.
///
/// `Storage` shows the block's `bytes()`. Its `resize(size)` keeps their front, and returns them for writing.
template <class Storage>
class ListBlock {
 public:
  explicit ListBlock(Storage storage = {}) noexcept : storage_(std::move(storage)) {}

  ListRun elements() const noexcept { return ListBlockHeader::elementsOf(storage_.bytes()); }
  std::size_t size() const noexcept { return ListBlockHeader::of(storage_.bytes()).size; }
  std::size_t capacity() const noexcept { return storage_.bytes().size(); }
  Storage& storage() noexcept { return storage_; }

  void insert(std::size_t index, const ListElement& element) noexcept {
    const ListRun run = elements();
    element.pack(splice(run.offsetOf(index), 0, element.packedSize(), run.size + 1));
  }

  void append(const ListRun& added) noexcept {
    const ListRun run = elements();
    added.bytes.copy(splice(run.bytes.size(), 0, added.bytes.size(), run.size + added.size),
                     added.bytes.size());
  }

  void replace(std::size_t index, const ListElement& element) noexcept {
    const ListRun run = elements();
    const std::size_t offset = run.offsetOf(index);
    element.pack(splice(offset, ListElement::sizeAt(&run.bytes[offset]), element.packedSize(), run.size));
  }

  void erase(std::size_t first, std::size_t count) noexcept {
    const ListRun run = elements();
    const std::size_t offset = run.offsetOf(first);
    splice(offset, run.offsetOf(first + count) - offset, 0, run.size - count);
  }

  void drop(ListEnd end, std::size_t count) noexcept {
    erase(end == ListEnd::Head ? 0 : size() - count, count);
  }

  /// Removes up to `limit` elements that equal `unwanted`, those nearest to `start`. Returns how many.
  std::size_t remove(const ListElement& unwanted, ListEnd start, std::size_t limit) noexcept {
    const ListRun run = elements();
    std::size_t found = 0;
    std::size_t seen = 0;
    run.scan(start, 0, [&](const ListElement& element) {
      ++seen;
      return element != unwanted || ++found < limit;
    });
    if (found == 0) return 0;

    const std::size_t first = start == ListEnd::Head ? 0 : run.size - seen;
    char* const front = storage_.resize(capacity()) + (run.bytes.data() - storage_.bytes().data());
    std::size_t read = run.offsetOf(first);
    std::size_t written = read;
    for (std::size_t left = found; left > 0;) {
      const std::size_t length = ListElement::sizeAt(front + read);
      if (ListElement::unpack(front + read) == unwanted) {
        --left;
      } else {
        shift(front, read, written, length);
        written += length;
      }
      read += length;
    }
    splice(written, read - written, 0, run.size - found);
    return found;
  }

 private:
  static constexpr std::size_t headerSize = sizeof(ListBlockHeader);

  /// A small block is cheap to move and may share its allocation with a key; a huge one is one element.
  static std::size_t capacityFor(std::size_t needed) noexcept {
    constexpr std::size_t cheapToMove = 512;
    return needed <= cheapToMove || needed > ListBlockLimit::largestBytes ? needed : heap::goodSize(needed);
  }

  /// The margin keeps a block from being allocated anew each time that it crosses a size class.
  static bool keepsCapacity(std::size_t capacity, std::size_t needed) noexcept {
    constexpr std::size_t widestMargin = 1024;
    return needed <= capacity && capacity <= capacityFor(needed + std::min(needed / 8, widestMargin));
  }

  static void shift(char* bytes, std::size_t from, std::size_t to, std::size_t length) noexcept {
    if (from != to && length != 0) std::memmove(bytes + to, bytes + from, length);
  }

  /// Replaces `removed` bytes at `offset` among the elements by `added` bytes, and returns where to write
  /// those.
  char* splice(std::size_t offset, std::size_t removed, std::size_t added, std::size_t newSize) noexcept {
    const ListBlockHeader old = ListBlockHeader::of(storage_.bytes());
    const std::size_t oldCapacity = capacity();
    assert(offset + removed <= elements().bytes.size());
    const std::size_t behind = elements().bytes.size() - offset - removed;
    const std::size_t needed = headerSize + offset + added + behind;
    const std::size_t newCapacity = keepsCapacity(oldCapacity, needed) ? oldCapacity : capacityFor(needed);
    const std::size_t slack = newCapacity - needed;

    // The longer side stays where it is if it can. If not, the end nearer to the change gets most of the
    // slack.
    const bool nearFront = offset < behind;
    const std::size_t staying = nearFront ? old.backSlack : old.frontSlack;
    const std::size_t farSlack = newCapacity == oldCapacity && staying <= slack ? staying : slack / 8;
    const std::size_t frontSlack = nearFront ? slack - farSlack : farSlack;

    char* block = storage_.resize(std::max(oldCapacity, newCapacity));
    const std::size_t from = headerSize + old.frontSlack;
    const std::size_t to = headerSize + frontSlack;
    if (to < from) shift(block, from, to, offset);
    shift(block, from + offset + removed, to + offset + added, behind);
    if (to > from) shift(block, from, to, offset);
    if (newCapacity < oldCapacity) block = storage_.resize(newCapacity);

    assert(slack <= UINT16_MAX && newSize <= UINT16_MAX);
    const ListBlockHeader header{static_cast<std::uint16_t>(frontSlack),
                                 static_cast<std::uint16_t>(slack - frontSlack),
                                 static_cast<std::uint16_t>(newSize)};
    std::memcpy(block, &header, headerSize);
    return block + to + offset;
  }

  Storage storage_;
};

}  // namespace dictum::store
