#pragma once

#include <cstddef>
#include <cstdint>

/// The RDB format. A file is a header with the version, records, `End` and a checksum. A record
/// starts with an opcode, or with the type code of a key and its value.
namespace dictum::store::rdb {

enum class Opcode : std::uint8_t {
  /// In Redis's dialect: what modules have attached to the next key.
  KeyMetadata = 243,
  /// In Valkey's dialect: cluster slots that are being imported.
  SlotImport = KeyMetadata,
  SlotInfo = 244,
  Library = 245,
  PrereleaseLibrary = 246,
  ModuleData = 247,
  IdleSeconds = 248,
  Frequency = 249,
  Auxiliary = 250,
  SizeHint = 251,
  DeadlineMillis = 252,
  DeadlineSeconds = 253,
  SelectDatabase = 254,
  End = 255,
};

/// A value's type and its encoding.
enum class TypeCode : std::uint8_t {
  String = 0,
  List = 1,
  Set = 2,
  SortedSetWithTextScores = 3,
  Hash = 4,
  SortedSet = 5,
  PrereleaseModule = 6,
  Module = 7,
  HashZipmap = 9,
  ListZiplist = 10,
  SetIntset = 11,
  SortedSetZiplist = 12,
  HashZiplist = 13,
  ListOfZiplists = 14,
  Stream = 15,
  HashListpack = 16,
  SortedSetListpack = 17,
  ListOfListpacks = 18,
  StreamWithHistory = 19,
  SetListpack = 20,
  StreamWithActiveTimes = 21,
  /// The only code that means one thing in Redis's dialect and another in Valkey's.
  PrereleaseHashWithDeadlines = 22,
  ValkeyHashWithDeadlines = PrereleaseHashWithDeadlines,
  PrereleaseHashListpackWithDeadlines = 23,
  HashWithDeadlines = 24,
  HashListpackWithDeadlines = 25,
  StreamWithIdempotence = 26,
  StreamWithNacks = 27,
  Array = 28,
};

/// The first byte of a length, or of a string, which is a length and that many bytes unless it has one of the
/// last four tags. Below `Length14`, the byte is the length.
namespace tag {
inline constexpr std::uint8_t length14 = 0x40;
inline constexpr std::uint8_t length32 = 0x80;
inline constexpr std::uint8_t length64 = 0x81;
inline constexpr std::uint8_t integer8 = 0xc0;
inline constexpr std::uint8_t integer16 = 0xc1;
inline constexpr std::uint8_t integer32 = 0xc2;
inline constexpr std::uint8_t compressed = 0xc3;
}  // namespace tag

/// What a node of a `ListOfListpacks` holds.
enum class ListNode : std::uint8_t { OneElement = 1, Listpack = 2 };

/// The flags of an entry in a stream's listpack.
namespace entry_flag {
inline constexpr std::int64_t deleted = 1;
inline constexpr std::int64_t sharesNames = 2;
}  // namespace entry_flag

/// A listpack is 4 bytes of size, 2 of count, its elements and `end`. An element is a head, the text if it is
/// no integer, and the size of those two again for reading backwards.
namespace listpack {

inline constexpr std::size_t headerSize = 6;
inline constexpr std::uint16_t unknownCount = UINT16_MAX;

/// The first byte of a head. Below `text6` it is the integer itself; the next three hold a number's top bits.
inline constexpr std::uint8_t text6 = 0x80;
inline constexpr std::uint8_t integer13 = 0xc0;
inline constexpr std::uint8_t text12 = 0xe0;
inline constexpr std::uint8_t text32 = 0xf0;
inline constexpr std::uint8_t integer16 = 0xf1;
inline constexpr std::uint8_t integer24 = 0xf2;
inline constexpr std::uint8_t integer32 = 0xf3;
inline constexpr std::uint8_t integer64 = 0xf4;
inline constexpr std::uint8_t end = 0xff;

/// How many bytes, of seven bits each, repeat an element's size. From two on, the format takes one more for
/// the largest size that would have fitted.
constexpr std::size_t backWidth(std::size_t size) noexcept {
  if (size < 1 << 7) return 1;
  std::size_t width = 2;
  while (width < 5 && size + 1 >= std::size_t{1} << 7 * width) ++width;
  return width;
}

}  // namespace listpack

}  // namespace dictum::store::rdb
