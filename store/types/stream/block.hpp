#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string_view>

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

 private:
  StreamId id_;
  /// Null if the body has the names.
  const char* sharedNames_;
  const char* body_;
};

/// Neighbouring entries of a stream in one allocation. It starts with the number and names of the fields of
/// the entry that opened it. Each entry is then:
///
/// - how far its time is past that of the opening entry;
/// - its sequence number, less that of the opening entry if their times are equal;
/// - twice the size of its body, plus one if its field names are not the opening entry's;
/// - the body: just the values, or else the number of fields and then names and values in turn.
///
/// No entry depends on another, so erasing one only closes the gap.
class StreamBlock {
 public:
  static constexpr std::size_t maxEntries = std::numeric_limits<std::uint16_t>::max();

  /// Opens a block with its first entry, and with room for `expectedBytes`.
  StreamBlock(StreamId id, StreamFields fields, std::size_t expectedBytes);

  StreamBlock(const StreamBlock& other);
  StreamBlock(StreamBlock&&) = default;
  StreamBlock& operator=(StreamBlock&&) = default;

  std::size_t size() const noexcept { return head_->size; }
  std::size_t bytes() const noexcept { return head_->end; }
  std::size_t memoryUsage() const noexcept { return sizeof(Head) + head_->capacity; }
  /// These two count erased entries too.
  std::size_t appended() const noexcept { return head_->appended; }
  StreamId lastAppended() const noexcept { return lastAppended_; }

  /// The offsets of the first entry and past the last.
  std::size_t begin() const noexcept { return head_->begin; }
  std::size_t end() const noexcept { return head_->end; }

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
  /// Erases the entries in `range`, but at most `limit`. Returns how many.
  std::size_t erase(IdRange range, std::size_t limit);
  /// Gives back the room for further entries, as those from `id` on go to another block.
  void sealBefore(StreamId id);

 private:
  /// The front of the allocation. It lies there, and not in the index, because a large block has slack to
  /// spare.
  struct Head {
    StreamId base;
    std::uint32_t capacity = 0;
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
    std::uint16_t size = 0;
    std::uint16_t appended = 0;
  };
  struct Release {
    void operator()(Head* head) const noexcept;
  };
  using Allocation = std::unique_ptr<Head, Release>;

  /// A copy of `head` and its `content`, with room for `bytes` in all.
  static Allocation allocate(const Head& head, const char* content, std::size_t bytes);

  void shrink();
  bool sharesNames(StreamFields fields) const noexcept;
  void setCapacity(std::size_t bytes);
  char* data() const noexcept { return reinterpret_cast<char*>(head_.get() + 1); }

  StreamId lastAppended_;
  Allocation head_;
};

}  // namespace dictum::store
