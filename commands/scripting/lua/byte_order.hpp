#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace dictum::commands::scripting {

/// Appends the low `size` bytes of a number. Bytes past its eighth are zero.
inline void appendInteger(std::string& out, std::uint64_t value, std::size_t size, std::endian order) {
  for (std::size_t at = 0; at < size; ++at) {
    const std::size_t rank = order == std::endian::little ? at : size - 1 - at;
    out += static_cast<char>(rank < sizeof value ? value >> (8 * rank) : 0);
  }
}

/// The low 64 bits of the number that the bytes spell.
inline std::uint64_t readUnsigned(std::string_view bytes, std::endian order) noexcept {
  std::uint64_t value = 0;
  for (std::size_t at = 0; at < bytes.size(); ++at)
    value =
        value << 8 | static_cast<std::uint8_t>(bytes[order == std::endian::big ? at : bytes.size() - 1 - at]);
  return value;
}

inline std::int64_t readSigned(std::string_view bytes, std::endian order) noexcept {
  const std::size_t unused = bytes.empty() || bytes.size() >= 8 ? 0 : 64 - 8 * bytes.size();
  return static_cast<std::int64_t>(readUnsigned(bytes, order) << unused) >> unused;
}

/// A `float` if `size` is 4, or else a `double`.
inline void appendReal(std::string& out, double value, std::size_t size, std::endian order) {
  appendInteger(out,
                size == sizeof(float) ? std::bit_cast<std::uint32_t>(static_cast<float>(value))
                                      : std::bit_cast<std::uint64_t>(value),
                size, order);
}

inline double readReal(std::string_view bytes, std::endian order) noexcept {
  const std::uint64_t bits = readUnsigned(bytes, order);
  return bytes.size() == sizeof(float) ? std::bit_cast<float>(static_cast<std::uint32_t>(bits))
                                       : std::bit_cast<double>(bits);
}

}  // namespace dictum::commands::scripting
