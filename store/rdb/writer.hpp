#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>

#include "store/keyspace/entry.hpp"
#include "store/keyspace/environment.hpp"
#include "store/rdb/chunk.hpp"
#include "store/rdb/encoder.hpp"

namespace dictum::store::rdb {

/// Writes the records of a file into a buffer of its own, which the caller takes from time to time.
class Writer {
 public:
  Writer(Environment& environment, bool compresses) noexcept
      : environment_(&environment), out_(compresses, LongTexts::Copied) {}

  /// Whether each entry has its idle time or its frequency, whichever the store measures. At first none has.
  void includeUsage(bool included) noexcept { includesUsage_ = included; }

  /// The bytes written since the last `take`.
  std::size_t size() const noexcept { return out_.bytes().size(); }
  [[nodiscard]] Chunk take();

  void header();
  void auxiliary(std::string_view key, std::string_view value);
  void auxiliary(std::string_view key, std::int64_t value);
  /// A library of functions.
  void library(std::string_view source);
  /// The database of the entries that follow. It may come any number of times.
  void selectDatabase(int index);
  /// How many keys the selected database is going to have.
  void sizeHint(std::size_t keys, std::size_t withDeadline);
  /// A key with its deadline and value, expired or not.
  void entry(const Entry& entry);
  /// Records that another writer has written.
  void append(std::string_view raw) { out_.bytes().append(raw); }
  /// The last opcode. Whoever consumes the bytes adds their `checksum`.
  void end() { out_.code(Opcode::End); }

 private:
  friend class SlicedEntry;

  /// All of an entry that comes before its value.
  void writeFront(Encoder& out, const Entry& entry) const;
  void writeUsage(Encoder& out, const Entry& entry) const;

  Environment* environment_;
  Encoder out_;
  bool includesUsage_ = false;
};

/// Writes one large entry in slices. Nothing else may go to the writer between them.
///
/// Until the last slice the value must not change, and neither the entry nor any part of its value may move
/// in memory. It may be read, even if that moves a rehash along.
class SlicedEntry {
 public:
  /// Whether writing it takes about a millisecond or more. The answer takes constant time.
  static bool isLarge(const Entry& entry) noexcept {
    if (entry.embedsValue()) [[likely]]
      return false;
    return outweighsSlice(entry);
  }

  explicit SlicedEntry(const Entry& entry) noexcept;
  SlicedEntry(SlicedEntry&&) noexcept;
  SlicedEntry& operator=(SlicedEntry&&) noexcept;
  ~SlicedEntry();

  /// Writes about that many bytes, counted before compression. Returns true once the entry is whole.
  bool writeSome(Writer& writer, std::size_t bytes);

 private:
  struct State;

  static bool outweighsSlice(const Entry& entry) noexcept;

  const Entry* entry_;
  std::unique_ptr<State> state_;
};

}  // namespace dictum::store::rdb
