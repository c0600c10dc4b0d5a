#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

#include "tests/store/rdb/files.hpp"

/// The format spelt out by hand, without the writer.
namespace dictum::test::spelling {

inline std::string bytes(std::initializer_list<int> values) {
  std::string text;
  for (const int value : values) text += static_cast<char>(value);
  return text;
}

/// A string of less than 16 KiB.
inline std::string string(std::string_view text) {
  const auto size = static_cast<int>(text.size());
  return (size < 64 ? bytes({size}) : bytes({0x40 | size >> 8, size})).append(text);
}

/// Each element has its head, and less than 128 bytes.
inline std::string listpackOf(std::initializer_list<std::string> elements) {
  std::string body;
  for (const std::string& element : elements) body += element + static_cast<char>(element.size());
  return string(littleEndian(static_cast<std::uint32_t>(body.size() + 7)) +
                littleEndian(static_cast<std::uint16_t>(elements.size())) + body + '\xff');
}

/// A listpack's element.
inline std::string text(std::string_view content) {
  return bytes({0x80 | static_cast<int>(content.size())}).append(content);
}

/// Each element has its head.
inline std::string ziplistOf(std::initializer_list<std::string> elements) {
  std::string body;
  std::uint32_t previous = 0;
  for (const std::string& element : elements) {
    const std::string link =
        previous < 254 ? bytes({static_cast<int>(previous)}) : '\xfe' + littleEndian(previous);
    body += link + element;
    previous = static_cast<std::uint32_t>(link.size() + element.size());
  }
  const auto size = static_cast<std::uint32_t>(body.size() + 11);
  return string(littleEndian(size) + littleEndian(size - 1 - previous) +
                littleEndian(static_cast<std::uint16_t>(elements.size())) + body + '\xff');
}

inline std::string rawId(int millis, int sequence) {
  return bytes({0, 0, 0, 0, 0, 0, 0, millis, 0, 0, 0, 0, 0, 0, 0, sequence});
}

inline std::string time(std::int64_t millis) { return littleEndian(millis); }

/// A stream's one block, with 5-0 f a, the deleted 5-1, and 7-0 g c.
inline std::string streamBlocks() {
  const auto number = [](int value) { return bytes({value}); };
  return bytes({1}) + string(rawId(5, 0)) +
         listpackOf({number(2), number(1), number(1), text("f"), number(0),  //
                     number(2), number(0), number(0), text("a"), number(4),  //
                     number(3), number(0), number(1), text("b"), number(4),  //
                     number(0), number(2), number(0), number(1), text("g"), text("c"), number(6)});
}

/// The record of the key `k`.
inline std::string key(int type, const std::string& value) { return bytes({type}) + string("k") + value; }

inline std::string file(const std::string& records, const char* header = "REDIS0012") {
  return withChecksum(header + records + '\xff');
}

}  // namespace dictum::test::spelling
