#include "store/rdb/writer.hpp"

#include <algorithm>
#include <deque>
#include <string>
#include <utility>

#include "store/keyspace/object.hpp"
#include "store/rdb/value_writer.hpp"
#include "store/text/number.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::store::rdb {

Chunk Writer::take() {
  // The next chunk is likely to be as long, and then need not grow step by step.
  constexpr std::size_t longestExpected = 1 << 20;
  Chunk taken = std::exchange(out_.bytes(), Chunk());
  out_.bytes().room(std::min(taken.size() + taken.size() / 16, longestExpected));
  return taken;
}

void Writer::header() {
  constexpr std::size_t digits = 4;
  const IntegerText version(writtenVersion);
  append(magic);
  append(std::string(digits - version.view().size(), '0'));
  append(version.view());
}

void Writer::auxiliary(std::string_view key, std::string_view value) {
  out_.code(Opcode::Auxiliary);
  out_.string(key);
  out_.string(value);
}

void Writer::auxiliary(std::string_view key, std::int64_t value) {
  auxiliary(key, IntegerText(value).view());
}

void Writer::library(std::string_view source) {
  out_.code(Opcode::Library);
  out_.string(source);
}

void Writer::selectDatabase(int index) {
  out_.code(Opcode::SelectDatabase);
  out_.length(index);
}

void Writer::sizeHint(std::size_t keys, std::size_t withDeadline) {
  out_.code(Opcode::SizeHint);
  out_.length(keys);
  out_.length(withDeadline);
}

void Writer::entry(const Entry& entry) {
  writeFront(out_, entry);
  if (entry.type() == Type::String) [[likely]]
    out_.string(entry.bytes());
  else
    writeValue(out_, *environment_, entry);
}

void Writer::writeFront(Encoder& out, const Entry& entry) const {
  if (const Deadline deadline = entry.deadline()) {
    out.code(Opcode::DeadlineMillis);
    out.millis(*deadline);
  }
  if (includesUsage_) writeUsage(out, entry);
  out.code(typeCodeOf(entry));
  out.string(entry.key());
}

void Writer::writeUsage(Encoder& out, const Entry& entry) const {
  const Usage& usage = environment_->usage;
  if (usage.measure == Usage::Measure::Recency) {
    out.code(Opcode::IdleSeconds);
    out.length(Usage::idleSeconds(entry.access(), environment_->now));
  } else {
    out.code(Opcode::Frequency);
    out.bytes().appendByte(usage.frequency(entry.access(), environment_->now));
  }
}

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

bool SlicedEntry::outweighsSlice(const Entry& entry) noexcept {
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
      writer.writeFront(slice, *entry_);
      remainder = beginValue(slice, *writer.environment_, *entry_);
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
