#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace dictum::store::bitmap {

/// What becomes of a number that a field cannot hold.
enum class Overflow : std::uint8_t { Wrap, Saturate, Fail };

/// An integer of 1 to 64 bits, or to 63 if it is unsigned, so that every value is a `std::int64_t`.
struct FieldType {
  /// Reads a name such as `i16` or `u5`.
  static std::optional<FieldType> parse(std::string_view name) noexcept;

  std::int64_t min() const noexcept { return isSigned ? -max() - 1 : 0; }
  std::int64_t max() const noexcept {
    return static_cast<std::int64_t>((std::uint64_t{1} << (isSigned ? width - 1 : width)) - 1);
  }

  /// The value that the lowest `width` of these bits stand for.
  std::int64_t wrap(std::uint64_t bits) const noexcept;
  /// What the field is to hold for `value`; nothing if that fails. An unsigned field takes a negative value
  /// for the large one with the same bits.
  std::optional<std::int64_t> fit(std::int64_t value, Overflow overflow) const noexcept;
  /// The same for a sum.
  std::optional<std::int64_t> add(std::int64_t value, std::int64_t step, Overflow overflow) const noexcept;

  std::uint8_t width = 1;
  bool isSigned = false;
};

/// An integer at any bit of a string, with its most significant bit first.
struct Field {
  std::uint64_t end() const noexcept { return offset + type.width; }

  /// Bits past the end of `bytes` are clear.
  std::int64_t read(std::string_view bytes) const noexcept;
  /// The field must lie in `bytes`.
  void write(std::span<char> bytes, std::int64_t value) const noexcept;

  FieldType type;
  std::uint64_t offset = 0;
};

}  // namespace dictum::store::bitmap
