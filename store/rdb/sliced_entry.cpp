#include "store/rdb/sliced_entry.hpp"

#include <algorithm>
#include <deque>
#include <string_view>

#include "store/keyspace/object.hpp"
#include "store/rdb/value_writer.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::store::rdb {

/// A slice is encoded apart from the writer, with long texts borrowed, and those are then copied bit by bit.
struct SlicedEntry::State {
  explicit State(bool compresses) : slice(compresses, LongTexts::Borrowed) {}

  struct Piece {
    std::string_view bytes;
    bool borrowed;
  };

  Encoder slice;
  /// What the writer has yet to get of the slice.
  std::deque<Piece> pieces;
  Remainder remainder;
};

bool SlicedEntry::exceedsOneSlice(const Entry& entry) noexcept {
  constexpr std::size_t manyElements = 32 << 10;
  constexpr std::size_t manyGroups = 256;
  // Measuring a stream takes a step for each of its groups.
  if (entry.type() == Type::Stream && Stream::groupCountOf(entry) >= manyGroups) return true;
  return entry.memoryUsage() >= Rope::longText ||
         (entry.holdsObject() && entry.object()->size() >= manyElements);
}

SlicedEntry::SlicedEntry(const Entry& entry) noexcept : entry_(&entry) {}
SlicedEntry::SlicedEntry(SlicedEntry&&) noexcept = default;
SlicedEntry& SlicedEntry::operator=(SlicedEntry&&) noexcept = default;
SlicedEntry::~SlicedEntry() = default;

bool SlicedEntry::writeSome(Writer& writer, std::size_t bytes) {
  bytes = std::max<std::size_t>(bytes, 1);
  const bool begun = state_ != nullptr;
  if (!begun) state_ = std::make_unique<State>(writer.out_.compresses());
  auto& [slice, pieces, remainder] = *state_;

  if (pieces.empty()) {
    slice.startSlice(bytes);
    if (!begun) {
      const TypeCode type = writer.writeFront(slice, *entry_);
      remainder = beginValue(slice, *writer.environment_, *entry_, type);
    }
    if (remainder && remainder(slice)) remainder = nullptr;
    slice.output().forEachPiece(
        [this](std::string_view piece, bool borrowed) { state_->pieces.push_back({piece, borrowed}); });
  }

  for (; !pieces.empty(); pieces.pop_front()) {
    auto& [piece, borrowed] = pieces.front();
    const std::string_view part = borrowed ? piece.substr(0, bytes) : piece;
    writer.append(part);
    bytes -= std::min(bytes, part.size());
    piece.remove_prefix(part.size());
    if (!piece.empty()) return false;
  }
  return !remainder;
}

}  // namespace dictum::store::rdb
