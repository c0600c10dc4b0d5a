#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "store/keyspace/entry.hpp"
#include "store/keyspace/object.hpp"

namespace dictum::store {

/// The latest deadline that a hash field can have. It is Redis's limit, in the year 4199.
inline constexpr Millis maxFieldDeadline = (Millis{1} << 46) - 1;

/// A field's deadline as it is stored: six bytes, lowest first.
namespace field_deadline {

static_assert(std::endian::native == std::endian::little);

inline constexpr std::size_t size = 6;
/// Later than any deadline.
inline constexpr Millis never = maxFieldDeadline + 1;
/// Where a packed hash keeps the earliest deadline of its fields: behind their count.
inline constexpr std::size_t offsetOfEarliest = sizeof(std::uint32_t);

inline Millis read(const char* at) noexcept {
  std::uint32_t low = 0;
  std::uint16_t high = 0;
  std::memcpy(&low, at, sizeof low);
  std::memcpy(&high, at + sizeof low, sizeof high);
  return Millis{high} << 32 | low;
}

inline void write(char* at, Millis deadline) noexcept { std::memcpy(at, &deadline, size); }

}  // namespace field_deadline

/// No field of the hash has an earlier deadline. The entry must have field deadlines.
inline Millis earliestFieldDeadline(const Entry& entry) noexcept {
  if (entry.holdsObject()) return entry.object()->earliestFieldDeadline();
  return field_deadline::read(entry.bytes().data() + field_deadline::offsetOfEarliest);
}

}  // namespace dictum::store
