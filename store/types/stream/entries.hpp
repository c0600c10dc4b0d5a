#pragma once

#include <concepts>
#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "dict/cursor.hpp"
#include "store/keyspace/limits.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/types/stream/block.hpp"
#include "store/types/stream/id.hpp"
#include "store/types/stream/id_index.hpp"

namespace dictum::store {

inline constexpr std::size_t allEntries = std::numeric_limits<std::size_t>::max();

/// Which of the oldest entries to remove: those in excess of `maxLength`, or else those below `minId`.
struct StreamTrim {
  std::optional<std::size_t> maxLength;
  StreamId minId;
  /// Removes only whole blocks, and no more than `limit` entries.
  bool approximate = false;
  std::size_t limit = allEntries;
  /// For a `TrimSelector`: goes on until `maxLength` is reached, wherever blocks end.
  bool ignoresBlocks = false;
};

using StreamBlocks = IdIndex<StreamBlock, &StreamBlock::lastAppended>;

/// Neighbouring blocks that are to leave a stream, and those that are to take their place. A job builds it in
/// slices, and applies it at once. It never has the stream's last block.
struct BlockPatch {
  struct Sums {
    void add(const StreamBlock& block) noexcept {
      entries += block.size();
      bytes += block.memoryUsage();
    }

    std::size_t entries = 0;
    std::size_t bytes = 0;
  };

  void remove(const StreamBlock& block) noexcept {
    if (removed.entries == 0) range.first = block.lastAppended();
    range.last = block.lastAppended();
    removed.add(block);
  }
  void add(StreamBlock block) {
    added.add(block);
    replacements.insert(std::move(block));
  }

  /// The `lastAppended` of the first and the last block to remove.
  IdRange range;
  Sums removed;
  Sums added;
  StreamBlocks replacements;
};

/// The entries of a stream, in blocks that are ordered by ID.
///
/// Invariants:
/// - No block is empty.
/// - Every ID in a block is above the `lastAppended` of the block before it.
/// - `size()` is the sum of the blocks' sizes.
class StreamEntries {
 public:
  using Blocks = StreamBlocks;
  class Finder;

  /// The most that the names and values of one entry may add up to.
  static constexpr std::size_t largestEntry = std::size_t{1} << 30;
  /// Hard limits on a block, whatever the options say, so that no search or erasure within it takes long.
  static constexpr std::size_t maxBlockBytes = std::size_t{1} << 20;
  static constexpr std::size_t maxBlockEntries = 65'535;

  StreamEntries() = default;
  StreamEntries(const StreamEntries&) = delete;
  StreamEntries& operator=(const StreamEntries&) = delete;

  /// It must be empty.
  void copyFrom(const StreamEntries& other, Pacer& pacer);

  std::size_t size() const noexcept { return size_; }
  bool empty() const noexcept { return size_ == 0; }
  const Blocks& blocks() const noexcept { return blocks_; }
  std::size_t blockCount() const noexcept { return blocks_.size(); }
  std::size_t indexNodeCount() const noexcept { return 1 + blocks_.runCount(); }
  std::size_t memoryUsage() const noexcept { return blockBytes_ + blocks_.memoryUsage(); }

  std::optional<StreamEntry> first() const noexcept;
  std::optional<StreamEntry> last() const noexcept;
  std::optional<StreamEntry> find(StreamId id) const noexcept;

  /// Visits the first `limit` entries of `range` from the oldest on. Returns how many there were.
  std::size_t forEach(IdRange range, std::size_t limit, std::invocable<StreamEntry> auto visit) const {
    std::size_t visited = 0;
    blocks_.forEachFrom(range.first, [&](const StreamBlock& block) {
      for (std::size_t offset = block.begin(); offset < block.end() && visited < limit;) {
        const StreamEntry entry = block.read(offset);
        if (entry.id() < range.first) continue;
        if (entry.id() > range.last) return false;
        visit(entry);
        ++visited;
      }
      return visited < limit;
    });
    return visited;
  }

  /// The same from the newest on.
  std::size_t forEachReversed(IdRange range, std::size_t limit,
                              std::invocable<StreamEntry> auto visit) const {
    const StreamBlock* block = blocks_.ceiling(range.last);
    if (!block) block = blocks_.below(range.last);
    std::size_t visited = 0;
    std::vector<StreamEntry> entries;
    for (; block && visited < limit; block = blocks_.below(block->lastAppended())) {
      unpack(*block, entries);
      for (; !entries.empty() && visited < limit; entries.pop_back()) {
        if (entries.back().id() > range.last) continue;
        if (entries.back().id() < range.first) return visited;
        visit(entries.back());
        ++visited;
      }
    }
    return visited;
  }

  /// `id` must be greater than any that is there.
  void append(StreamId id, StreamFields fields, const Limits& limits);
  /// Adds a whole block. It must have entries, all with greater IDs than any appended so far.
  void append(StreamBlock block);
  /// Returns whether the entry was there.
  bool erase(StreamId id);
  /// Returns how many entries it removed.
  std::size_t trim(const StreamTrim& trim);
  /// About how many blocks a trim would look at, if the stream had `length` entries. One that passes over
  /// entries gives the last ID that it may remove.
  std::size_t estimateReach(const StreamTrim& trim, std::size_t length,
                            std::optional<StreamId> passesOverUpTo) const noexcept;
  /// The whole blocks that `trim` would remove.
  BlockPatch measureTrim(const StreamTrim& trim, Pacer& pacer) const;
  /// Notes that a block, which comes after those that the patch has, is to lose the entries with `ids`.
  void extendPatch(BlockPatch& patch, const StreamBlock& block, std::span<const StreamId> ids,
                   Pacer& pacer) const;
  /// The old blocks go to `garbage`, which must be empty.
  void apply(BlockPatch& patch, StreamEntries& garbage);
  /// As `Object::relocateSome`.
  Cursor relocateSome(Cursor cursor, Relocator& relocator) noexcept;

 private:
  static constexpr int sizeBits = 47;

  void setSize(std::size_t size) noexcept { size_ = size & ((std::size_t{1} << sizeBits) - 1); }
  static void unpack(const StreamBlock& block, std::vector<StreamEntry>& entries);
  std::size_t eraseFrom(StreamBlock& block, IdRange range, std::size_t limit);
  void drop(const StreamBlock& block);

  Blocks blocks_;
  std::size_t blockBytes_ = 0;
  // These two share a word, which keeps a stream within the allocator's class of 160 bytes.
  std::size_t size_ : sizeBits = 0;
  /// How many entries the last block has taken, erased ones too; at most one more than `maxBlockEntries`.
  std::size_t appendedToTail_ : 17 = 0;
};

/// Looks up entries in a stream that does not change meanwhile. It goes on from the last that it has found,
/// so it is quickest for rising IDs.
class StreamEntries::Finder {
 public:
  explicit Finder(const StreamEntries& entries) noexcept : blocks_(entries.blocks_) {}

  std::optional<StreamEntry> find(StreamId id) noexcept;

 private:
  const Blocks& blocks_;
  const StreamBlock* block_ = nullptr;
  /// The entries of the block before this offset have IDs below `lastSought_`.
  std::size_t offset_ = 0;
  StreamId lastSought_;
};

}  // namespace dictum::store
