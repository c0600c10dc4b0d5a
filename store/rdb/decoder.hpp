#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "store/keyspace/paced_bytes.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/rdb/chunk.hpp"
#include "store/rdb/format.hpp"
#include "store/rdb/input.hpp"
#include "store/text/number.hpp"

namespace dictum::store::rdb {

/// Reads the format's numbers and strings.
class Decoder : public Input {
 public:
  using Input::Input;
  /// For a job: reading a string may then yield.
  Decoder(std::string_view all, Pacer& jobPacer) noexcept : Input(all), jobPacer_(&jobPacer) {}

  /// For all who read from this decoder to count their work on.
  Pacer& pacer() noexcept { return jobPacer_ ? *jobPacer_ : neverYielding_; }

  std::uint64_t length() { return lengthFrom(byte()); }

  /// The text is valid until the next read.
  std::string_view string() { return stringFrom(byte()); }

  /// Reads a string into the room that `allocate` returns for its size.
  void stringInto(std::invocable<std::size_t> auto allocate) {
    if (const std::uint8_t first = byte(); first == tag::compressed) {
      const Compressed compressed = readCompressed();
      expand(compressed, allocate(compressed.size));
    } else {
      const std::string_view text = stringFrom(first);
      paced::copy(text, allocate(text.size()), pacer());
    }
  }

 private:
  struct Compressed {
    std::string_view bytes;
    /// Of the text. It is safe to allocate.
    std::size_t size;
  };

  std::uint64_t lengthFrom(std::uint8_t first) { return first < tag::length14 ? first : wideLength(first); }
  std::uint64_t wideLength(std::uint8_t first);
  std::string_view stringFrom(std::uint8_t first) {
    return first < tag::integer8 ? take(lengthFrom(first)) : encodedString(first);
  }
  std::string_view encodedString(std::uint8_t first);
  std::string_view compressedString();
  Compressed readCompressed();
  void expand(const Compressed& compressed, char* text);

  IntegerText integer_{0};
  Chunk expanded_;
  Pacer* jobPacer_ = nullptr;
  Pacer neverYielding_;
};

}  // namespace dictum::store::rdb
