#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include "store/types/stream/entry.hpp"
#include "store/types/stream/id.hpp"
#include "store/types/stream/packing.hpp"

namespace dictum::store {

class Relocator;

/// Field names and values in turn.
using StreamFields = std::span<const std::string_view>;

/// Neighbouring entries of a stream. It starts with the number and names of the fields that they may
/// share. Each entry is then:
///
/// - how far its time is past that of the opening entry;
/// - its sequence number, less that of the opening entry if their times are equal;
/// - twice the size of its body, plus one if its field names are not the shared ones;
/// - the body: just the values, or else the number of fields and then names and values in turn.
///
/// No entry depends on another, so erasing one only closes the gap.
///
/// The allocator's size classes are up to a quarter apart, and a few long entries seldom fill one. So a block
/// that is complete may be *split*: its front fills the class below, and the rest has a small allocation of
/// its own. The *seam* is the offset where the second piece starts; offsets continue across it. A change
/// joins the two pieces again.
class StreamBlock {
 public:
  /// The unused pages of a larger allocation are never touched, and its entries are too long to copy.
  static constexpr std::size_t largestSplit = std::size_t{64} << 10;

  /// Opens a block with its first entry, whose names it shares, and with room for `expectedBytes`.
  StreamBlock(StreamId id, StreamFields fields, std::size_t expectedBytes);
  /// An empty block that shares `names`, and whose first entry will be `id`.
  static StreamBlock sharing(StreamFields names, StreamId id, std::size_t expectedBytes);

  StreamBlock(const StreamBlock& other);
  StreamBlock(StreamBlock&&) = default;
  StreamBlock& operator=(StreamBlock&&) = default;

  std::size_t size() const noexcept { return head_->size; }
  std::size_t bytes() const noexcept { return head_->end; }
  std::size_t memoryUsage() const noexcept;
  /// The ID of the newest entry that was added, which may have been erased since.
  StreamId lastAppended() const noexcept { return lastAppended_; }

  /// The offsets of the first entry and past the last.
  std::size_t begin() const noexcept { return head_->begin; }
  std::size_t end() const noexcept { return head_->end; }

  std::size_t sharedNameCount() const noexcept { return stream_packing::Reader(data()).number(); }
  void forEachSharedName(std::invocable<std::string_view> auto visit) const {
    stream_packing::Reader names(data());
    for (std::size_t left = names.number(); left > 0; --left) names.text(visit);
  }

  /// The entry at `offset`, which is moved on to the next.
  StreamEntry read(std::size_t& offset) const noexcept {
    if (isSplit()) return readSplit(offset);
    const Packed entry = unpack(data() + offset, offset);
    return {entry.id, entry.sharedNames, entry.body};
  }

  /// Adds an entry with a greater ID than all that are there, unless the block would outgrow `maxBytes`.
  [[nodiscard]] bool append(StreamId id, StreamFields fields, std::size_t maxBytes);
  /// Adds an entry whatever its size, with a body that is packed already.
  void appendBody(StreamId id, bool ownNames, std::string_view body);
  /// Erases the entries in `range`, but at most `limit`. Returns how many.
  std::size_t erase(IdRange range, std::size_t limit);
  /// A copy that lacks the entries with `ids`, which rise and are all there.
  StreamBlock without(std::span<const StreamId> ids) const;
  /// Gives back the room for further entries, as those from `id` on go to another block.
  void sealBefore(StreamId id);
  /// Gives back the room for further entries.
  void shrink();
  void relocate(Relocator& relocator) noexcept;

 private:
  /// The front of the allocation.
  struct Head {
    bool isSplit() const noexcept { return end > capacity; }

    StreamId base;
    std::uint32_t capacity = 0;
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
    std::uint32_t size = 0;
  };
  /// The last bytes within the capacity of a split block.
  struct Rest {
    char* bytes;
    /// The offset at which they start. Only the body of an entry may reach across it.
    std::size_t seam;
  };
  /// An entry as it would be stored in a block that is not split.
  struct Packed {
    StreamId id;
    const char* sharedNames;
    std::string_view body;
  };
  struct Release {
    void operator()(Head* head) const noexcept;
  };
  using Allocation = std::unique_ptr<Head, Release>;

  explicit StreamBlock(Allocation head) noexcept : head_(std::move(head)) {}

  /// The allocation of an empty block, whose shared names are every `stride`th of `texts`.
  static Allocation open(StreamId base, StreamFields texts, std::size_t stride, std::size_t expectedBytes);
  /// A copy of `head`, with room for `bytes` behind it.
  static Allocation allocate(const Head& head, std::size_t bytes);
  static char* dataOf(Head& head) noexcept { return reinterpret_cast<char*>(&head + 1); }
  static Rest restOf(Head& head) noexcept;
  static void setRest(Head& head, Rest rest) noexcept;

  /// The entry whose bytes start `at` that address. Adds their number to `offset`.
  Packed unpack(const char* at, std::size_t& offset) const noexcept {
    stream_packing::Reader in(at);
    const std::uint64_t later = in.number();
    const StreamId id{head_->base.millis + later, in.number() + (later == 0 ? head_->base.sequence : 0)};
    const std::uint64_t shape = in.number();
    offset += in.position() - at + shape / 2;
    return {id, shape % 2 == 1 ? nullptr : data(), {in.position(), shape / 2}};
  }
  StreamEntry readSplit(std::size_t& offset) const noexcept;

  bool appendPacked(StreamId id, bool ownNames, const auto& packBody, std::size_t maxBytes);
  bool sharesNames(StreamFields fields) const noexcept;
  char* data() const noexcept { return dataOf(*head_); }

  bool isSplit() const noexcept { return head_->isSplit(); }
  /// A copy in one piece, with room for `bytes` in all.
  Allocation joined(std::size_t bytes) const;
  void dropSpareRoom();
  /// Splits a block that is in one piece, if that is worth it. Returns whether it did.
  bool split();
  /// The last offset up to `latest` where a seam may be.
  std::size_t seamBefore(std::size_t latest) const noexcept;

  StreamId lastAppended_;
  Allocation head_;
};

}  // namespace dictum::store
