#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include "store/types/stream/id.hpp"
#include "store/types/stream/packing.hpp"

namespace dictum::store {

/// Field names and values in turn.
using StreamFields = std::span<const std::string_view>;

/// A view of one entry, valid until its stream's entries next change.
class StreamEntry {
 public:
  StreamEntry(StreamId id, const char* sharedNames, const char* body) noexcept
      : id_(id), sharedNames_(sharedNames), body_(body) {}

  StreamId id() const noexcept { return id_; }
  /// Whether its field names are those at the start of its block.
  bool sharesNames() const noexcept { return sharedNames_ != nullptr; }
  std::size_t fieldCount() const noexcept {
    return stream_packing::Reader(sharedNames_ ? sharedNames_ : body_).number();
  }

  /// Visits each field's name and then its value. A text is valid only during its visit.
  void forEachText(std::invocable<std::string_view> auto visit) const {
    stream_packing::Reader body(body_);
    stream_packing::Reader shared(sharedNames_);
    stream_packing::Reader& names = sharedNames_ ? shared : body;
    for (std::size_t left = names.number(); left > 0; --left) {
      names.text(visit);
      body.text(visit);
    }
  }

  /// Visits what the entry itself holds: as `forEachText`, but without names that it shares.
  void forEachOwnText(std::invocable<std::string_view> auto visit) const {
    if (!sharedNames_) return forEachText(visit);
    stream_packing::Reader body(body_);
    for (std::size_t left = fieldCount(); left > 0; --left) body.text(visit);
  }

 private:
  StreamId id_;
  /// Null if the body has the names.
  const char* sharedNames_;
  const char* body_;
};

/// Neighbouring entries of a stream in one allocation. It starts with the number and names of the fields that
/// they may share. Each entry is then:
///
/// - how far its time is past that of the opening entry;
/// - its sequence number, less that of the opening entry if their times are equal;
/// - twice the size of its body, plus one if its field names are not the shared ones;
/// - the body: just the values, or else the number of fields and then names and values in turn.
///
/// No entry depends on another, so erasing one only closes the gap.
class StreamBlock {
 public:
  /// Opens a block with its first entry, whose names it shares, and with room for `expectedBytes`.
  StreamBlock(StreamId id, StreamFields fields, std::size_t expectedBytes);
  /// An empty block that shares `names`, and whose first entry will be `id`.
  static StreamBlock sharing(StreamFields names, StreamId id, std::size_t expectedBytes);

  StreamBlock(const StreamBlock& other);
  StreamBlock(StreamBlock&&) = default;
  StreamBlock& operator=(StreamBlock&&) = default;

  std::size_t size() const noexcept { return head_->size; }
  std::size_t bytes() const noexcept { return head_->end; }
  std::size_t memoryUsage() const noexcept { return sizeof(Head) + head_->capacity; }
  /// That entry may have been erased.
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
    stream_packing::Reader in(data() + offset);
    const std::uint64_t later = in.number();
    const StreamId id{head_->base.millis + later, in.number() + (later == 0 ? head_->base.sequence : 0)};
    const std::uint64_t shape = in.number();
    offset = in.position() - data() + shape / 2;
    return {id, shape % 2 == 1 ? nullptr : data(), in.position()};
  }

  /// Adds an entry with a greater ID than all that are there, unless the block would outgrow `maxBytes`.
  [[nodiscard]] bool append(StreamId id, StreamFields fields, std::size_t maxBytes);
  /// These add an entry whatever its size. `values` has one for each shared name.
  void appendFields(StreamId id, StreamFields fields);
  void appendValues(StreamId id, StreamFields values);
  /// Erases the entries in `range`, but at most `limit`. Returns how many.
  std::size_t erase(IdRange range, std::size_t limit);
  /// Gives back the room for further entries, as those from `id` on go to another block.
  void sealBefore(StreamId id);
  /// Gives back the room for further entries.
  void shrink();

 private:
  /// The front of the allocation. It lies there, and not in the index, because a large block has slack to
  /// spare.
  struct Head {
    StreamId base;
    std::uint32_t capacity = 0;
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
    std::uint32_t size = 0;
  };
  struct Release {
    void operator()(Head* head) const noexcept;
  };
  using Allocation = std::unique_ptr<Head, Release>;

  explicit StreamBlock(Allocation head) noexcept : head_(std::move(head)) {}

  /// The allocation of an empty block, whose shared names are every `stride`th of `texts`.
  static Allocation open(StreamId base, StreamFields texts, std::size_t stride, std::size_t expectedBytes);
  /// A copy of `head` and its `content`, with room for `bytes` in all.
  static Allocation allocate(const Head& head, const char* content, std::size_t bytes);

  bool appendPacked(StreamId id, bool ownNames, const auto& packBody, std::size_t maxBytes);
  bool sharesNames(StreamFields fields) const noexcept;
  void setCapacity(std::size_t bytes);
  char* data() const noexcept { return reinterpret_cast<char*>(head_.get() + 1); }

  StreamId lastAppended_;
  Allocation head_;
};

}  // namespace dictum::store
