#include "store/cluster/hash_slot.hpp"

#include <array>

namespace dictum::store {

namespace {

// The checksum is CRC-16/XMODEM. ISA-L's only CRC16 has another polynomial.
constexpr unsigned xmodemPolynomial = 0x1021;
constexpr std::size_t crcStride = 8;

/// `[n][byte]` is the CRC of that byte with `n` zero bytes behind it. A CRC is linear, so that of eight bytes
/// is the XOR of eight look-ups, none of which waits for another.
constexpr auto crcTables = [] {
  std::array<std::array<std::uint16_t, 256>, crcStride> tables{};
  for (unsigned byte = 0; byte < 256; ++byte) {
    unsigned crc = byte << 8;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) crc = crc << 1 ^ ((crc & 0x8000) != 0 ? xmodemPolynomial : 0);
      table[byte] = static_cast<std::uint16_t>(crc);
    }
  }
  return tables;
}();

unsigned crc16(std::string_view text) noexcept {
  const auto* byte = reinterpret_cast<const unsigned char*>(text.data());
  const auto* const end = byte + text.size();
  unsigned crc = 0;
  for (std::size_t behind = text.size() % crcStride; behind > 0;) crc ^= crcTables[--behind][*byte++];
  for (; byte != end; byte += crcStride)
    crc = crcTables[7][byte[0] ^ crc >> 8] ^ crcTables[6][byte[1] ^ (crc & 0xff)] ^ crcTables[5][byte[2]] ^
          crcTables[4][byte[3]] ^ crcTables[3][byte[4]] ^ crcTables[2][byte[5]] ^ crcTables[1][byte[6]] ^
          crcTables[0][byte[7]];
  return crc;
}

/// Empty if the key has none.
std::string_view hashTagOf(std::string_view key) noexcept {
  const std::size_t open = key.find('{');
  if (open == std::string_view::npos) return {};
  const std::size_t close = key.find('}', open + 1);
  return close == std::string_view::npos ? std::string_view() : key.substr(open + 1, close - open - 1);
}

}  // namespace

[[gnu::flatten]] HashSlot hashSlotOf(std::string_view key) noexcept {
  const std::string_view tag = hashTagOf(key);
  return static_cast<HashSlot>(crc16(tag.empty() ? key : tag) % hashSlotCount);
}

std::optional<HashSlot> hashSlotOfPattern(std::string_view pattern) noexcept {
  const std::string_view fixed = pattern.substr(0, pattern.find_first_of("*?[\\"));
  if (fixed.size() < pattern.size() && hashTagOf(fixed).empty()) return std::nullopt;
  return hashSlotOf(fixed);
}

}  // namespace dictum::store
