#pragma once

#include <cstddef>
#include <string_view>

#include "store/keyspace/entry.hpp"
#include "store/keyspace/environment.hpp"
#include "store/rdb/chunk.hpp"
#include "store/rdb/encoder.hpp"
#include "store/rdb/version.hpp"

namespace dictum::store::rdb {

/// Writes the records of a file into a buffer of its own, which the caller takes from time to time.
class Writer {
 public:
  /// The version must hold the features of every entry that will be written.
  Writer(Environment& environment, bool compresses, Version version = Version::Redis70) noexcept
      : environment_(&environment), out_(compresses, LongTexts::Copied), version_(version) {}

  /// Whether each entry has its idle time or its frequency, whichever the store measures. At first none has.
  void includeUsage(bool included) noexcept { includesUsage_ = included; }

  /// The bytes written since the last `take`.
  std::size_t size() const noexcept { return out_.bytes().size(); }
  [[nodiscard]] Chunk take();

  void header();
  void auxiliary(std::string_view key, std::string_view value);
  /// A library of functions.
  void library(std::string_view source);
  /// The database of the entries that follow. It may come any number of times.
  void selectDatabase(int index);
  /// How many keys the selected database is going to have.
  void sizeHint(std::size_t keys, std::size_t withDeadline);
  /// A key with its deadline and value, expired or not.
  void entry(const Entry& entry);
  /// The last opcode. Whoever consumes the bytes adds their `checksum`.
  void end() { out_.code(Opcode::End); }

 private:
  friend class SlicedEntry;

  void append(std::string_view raw) { out_.bytes().append(raw); }
  /// Writes all of an entry that comes before its value, and returns the type code that it has given it.
  TypeCode writeFront(Encoder& out, const Entry& entry) const;
  void writeUsage(Encoder& out, const Entry& entry) const;

  Environment* environment_;
  Encoder out_;
  Version version_;
  bool includesUsage_ = false;
};

}  // namespace dictum::store::rdb
