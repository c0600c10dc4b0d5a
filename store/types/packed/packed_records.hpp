#pragma once

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <vector>

#include "dict/cursor.hpp"
#include "store/keyspace/name.hpp"
#include "store/types/packed/record.hpp"

namespace dictum::store {

/// A view of a small collection: a header that starts with a count of four bytes, then that many records in
/// the order of their arrival. No bytes at all are an empty collection too.
template <std::size_t Width, std::size_t HeaderSize = sizeof(std::uint32_t)>
class PackedRecords {
 public:
  static constexpr std::size_t headerSize = HeaderSize;

  static void writeCount(char* bytes, std::size_t count) noexcept {
    const auto word = static_cast<std::uint32_t>(count);
    std::memcpy(bytes, &word, wordSize);
  }

  explicit PackedRecords(std::string_view bytes) noexcept : bytes_(bytes) {}

  std::size_t size() const noexcept { return bytes_.empty() ? 0 : wordAt(bytes_.data()); }

  /// Visits records until `visit` returns false. Returns whether it never did.
  bool forEachWhile(std::predicate<Record<Width>> auto visit) const {
    const char* at = bytes_.data() + std::min(headerSize, bytes_.size());
    for (const char* const end = bytes_.data() + bytes_.size(); at != end; at = Record<Width>(at).end())
      if (!visit(Record<Width>(at))) return false;
    return true;
  }

  /// As `RecordCollection::collect`. The cursor is an offset.
  Cursor collect(Cursor cursor, std::vector<Record<Width>>& batch) const {
    constexpr std::size_t enough = 1024;
    std::size_t offset = std::max(cursor, headerSize);
    while (offset < bytes_.size() && batch.size() < enough)
      offset += batch.emplace_back(&bytes_[offset]).size();
    std::ranges::reverse(batch);
    return offset < bytes_.size() ? offset : 0;
  }

  Record<Width> operator[](std::size_t index) const noexcept {
    Record<Width> record(bytes_.data() + headerSize);
    for (; index > 0; --index) record = Record<Width>(record.end());
    return record;
  }

  /// Names tend to share their length and their front, so one comparison of the last four bytes rules out
  /// nearly every other record, with a branch that the processor predicts. Thanks to the header, four bytes
  /// lie before the end of even the shortest name.
  Record<Width> find(std::string_view name) const noexcept {
    const Ending ending = endingOf(name);
    Record<Width> found;
    forEachWhile([&](Record<Width> record) {
      const std::string_view other = record.name();
      if ((wordAt(other.data() + other.size() - wordSize) & ending.mask) != ending.word) [[likely]]
        return true;
      if (sameBytes(other, name)) found = record;
      return !found;
    });
    return found;
  }

 private:
  static constexpr std::size_t wordSize = sizeof(std::uint32_t);

  /// The last bytes of a name, and which bits of a word they fill.
  struct Ending {
    std::uint32_t word;
    std::uint32_t mask;
  };

  static std::uint32_t wordAt(const char* at) noexcept {
    std::uint32_t word = 0;
    std::memcpy(&word, at, wordSize);
    return word;
  }

  static Ending endingOf(std::string_view name) noexcept {
    static_assert(std::endian::native == std::endian::little);
    if (name.size() >= wordSize) return {wordAt(name.data() + name.size() - wordSize), UINT32_MAX};
    Ending ending{};
    for (const char byte : name) {
      ending.word = ending.word >> 8 | std::uint32_t{static_cast<unsigned char>(byte)} << 24;
      ending.mask = ending.mask >> 8 | 0xff000000;
    }
    return ending;
  }

  std::string_view bytes_;
};

}  // namespace dictum::store
