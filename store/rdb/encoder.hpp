#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string_view>
#include <utility>

#include "store/rdb/format.hpp"
#include "store/rdb/listpack_builder.hpp"
#include "store/rdb/rope.hpp"

namespace dictum::store::rdb {

/// What an encoder does with a text of `Rope::longText` or more. One that is borrowed is not compressed.
enum class LongTexts : std::uint8_t { Copied, Borrowed };

/// Writes the format's numbers and strings.
class Encoder {
 public:
  Encoder(bool compresses, LongTexts longTexts) noexcept : compresses_(compresses), longTexts_(longTexts) {}

  bool compresses() const noexcept { return compresses_; }
  Rope& output() noexcept { return output_; }
  /// All of the output, if long texts are copied.
  Chunk& bytes() noexcept { return output_.own(); }
  const Chunk& bytes() const noexcept { return output_.own(); }

  /// Empties the output, which is `full` again after that many bytes, counted before compression.
  void startSlice(std::size_t bytes) noexcept {
    output_.clear();
    saved_ = 0;
    sliceSize_ = bytes;
  }
  bool full() const noexcept { return output_.size() + saved_ >= sliceSize_; }

  void code(Opcode opcode) { bytes().appendByte(static_cast<std::uint8_t>(opcode)); }
  void code(TypeCode type) { bytes().appendByte(static_cast<std::uint8_t>(type)); }
  void millis(std::int64_t time) { bytes().appendLittleEndian(time); }

  void length(std::uint64_t number) {
    if (number < tag::length14) [[likely]]
      bytes().appendByte(number);
    else
      wideLength(number);
  }

  void string(std::string_view text) {
    if (text.size() > longestInteger && text.size() < shortestCompressed)
      plainString(text);
    else
      anyString(text);
  }
  void string(const Rope& text);

  /// Hands each string that would be borrowed to `writer`, which must write it, with its length.
  void writeLongStringsWith(std::function<void(std::string_view)> writer) {
    longStringWriter_ = std::move(writer);
  }
  /// Compression must at least pay for its tag and its second length.
  static bool compressionPays(std::size_t size, std::size_t compressedSize) noexcept {
    return compressedSize + 4 <= size;
  }
  /// What comes before the bytes of a compressed string.
  void compressedHead(std::size_t size, std::size_t compressedSize) {
    bytes().appendByte(tag::compressed);
    length(compressedSize);
    length(size);
  }

  /// A new listpack, to be finished and passed to `string`.
  ListpackBuilder& startListpack() {
    listpack_.start();
    return listpack_;
  }

  /// Appends bytes as they are, or borrows them.
  void raw(std::string_view text);

 private:
  static constexpr std::size_t longestInteger = 11;
  static constexpr std::size_t shortestCompressed = 21;

  bool borrows(std::string_view text) const noexcept {
    return text.size() >= Rope::longText && longTexts_ == LongTexts::Borrowed;
  }

  void wideLength(std::uint64_t number);
  void plainString(std::string_view text) {
    length(text.size());
    bytes().append(text);
  }
  void anyString(std::string_view text);
  /// These two write nothing and return false if that form would not do.
  bool integerString(std::string_view text);
  bool compressedString(std::string_view text);
  bool isWorthTrying(std::string_view text) noexcept;

  Rope output_;
  ListpackBuilder listpack_;
  Chunk compressed_;
  std::function<void(std::string_view)> longStringWriter_;
  /// What compression has spared the slice.
  std::size_t saved_ = 0;
  /// How many short texts have gone out as they are since one could be compressed.
  std::size_t uncompressedInARow_ = 0;
  std::size_t sliceSize_ = SIZE_MAX;
  bool compresses_;
  LongTexts longTexts_;
};

}  // namespace dictum::store::rdb
