#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string_view>
#include <vector>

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

  std::size_t size() const noexcept { return size_; }
  std::size_t bytes() const noexcept { return bytes_.size(); }
  std::size_t memoryUsage() const noexcept { return bytes_.capacity(); }
  /// These two count erased entries too.
  std::size_t appended() const noexcept { return appended_; }
  StreamId lastAppended() const noexcept { return lastAppended_; }

  /// The offsets of the first entry and past the last.
  std::size_t begin() const noexcept { return begin_; }
  std::size_t end() const noexcept { return bytes_.size(); }

  /// The entry at `offset`, which is moved on to the next.
  StreamEntry read(std::size_t& offset) const noexcept {
    stream_packing::Reader in(bytes_.data() + offset);
    const std::uint64_t later = in.number();
    const StreamId id{base_.millis + later, in.number() + (later == 0 ? base_.sequence : 0)};
    const std::uint64_t shape = in.number();
    offset = in.position() - bytes_.data() + shape / 2;
    return {id, shape % 2 == 1 ? nullptr : bytes_.data(), in.position()};
  }

  /// Adds an entry with a greater ID than all that are there, unless the block would outgrow `maxBytes`.
  [[nodiscard]] bool append(StreamId id, StreamFields fields, std::size_t maxBytes);
  /// Erases the entries in `range`, but at most `limit`. Returns how many.
  std::size_t erase(IdRange range, std::size_t limit);
  /// Gives back the room for further entries, as those from `id` on go to another block.
  void sealBefore(StreamId id);

 private:
  void shrink();
  bool sharesNames(StreamFields fields) const noexcept;
  void setCapacity(std::size_t bytes);

  StreamId base_;
  StreamId lastAppended_;
  std::vector<char> bytes_;
  std::uint32_t begin_ = 0;
  std::uint16_t size_ = 0;
  std::uint16_t appended_ = 0;
};

}  // namespace dictum::store
