#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "store/rdb/chunk.hpp"
#include "store/rdb/source.hpp"

namespace dictum::store::rdb {

/// Reads bytes in order, from memory or from a `Source`. Reading past their end throws a `Refusal`.
///
/// Invariant: `unread_` is a suffix of `window_`, the piece that the source gave last.
class Input {
 public:
  explicit Input(std::string_view all) noexcept : window_(all), unread_(all), size_(all.size()) {}
  /// `size` is 0 if it is not known.
  Input(Source& source, std::uint64_t size, bool keepsChecksum) noexcept
      : source_(&source), size_(size), keepsChecksum_(keepsChecksum) {}

  /// How many bytes have been read.
  std::uint64_t offset() const noexcept { return beforeWindow_ + (window_.size() - unread_.size()); }
  /// What the source has given and has not been read.
  std::string_view unread() const noexcept { return unread_; }
  /// The checksum of all that has been read.
  std::uint64_t checksumSoFar() const noexcept;

  /// Whether bytes that have just been read stay valid to the end, as they lie in an input that is all in
  /// memory.
  bool lasts(std::string_view bytes) const noexcept {
    return source_ == nullptr && bytes.data() + bytes.size() == unread_.data();
  }

  /// How many of the `claimed` items, of at least `bytesEach`, it is safe to make room for.
  std::size_t plausibleCount(std::uint64_t claimed, std::size_t bytesEach) const noexcept;

  /// The bytes are valid until the next read.
  std::string_view take(std::uint64_t count) {
    if (count > unread_.size()) [[unlikely]]
      return gather(count);
    const std::string_view taken(unread_.data(), count);
    unread_.remove_prefix(count);
    return taken;
  }

  std::uint8_t byte() { return littleEndian<std::uint8_t>(); }

  template <std::integral Number>
  Number littleEndian() {
    Number number = 0;
    std::memcpy(&number, take(sizeof number).data(), sizeof number);
    return number;
  }
  std::int32_t littleEndian24() {
    const std::int32_t low = byte();
    return littleEndian<std::int16_t>() * 256 + low;
  }
  std::uint32_t bigEndian32() { return __builtin_bswap32(littleEndian<std::uint32_t>()); }
  std::uint64_t bigEndian64() { return __builtin_bswap64(littleEndian<std::uint64_t>()); }

 private:
  /// Memory grows with the bytes that arrive, and not with the count that is asked for.
  std::string_view gather(std::uint64_t count);
  void nextWindow();

  Source* source_ = nullptr;
  std::string_view window_;
  std::string_view unread_;
  std::uint64_t beforeWindow_ = 0;
  std::uint64_t checksumBeforeWindow_ = 0;
  std::uint64_t size_;
  bool keepsChecksum_ = false;
  Chunk gathered_;
};

}  // namespace dictum::store::rdb
