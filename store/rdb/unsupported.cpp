#include "store/rdb/unsupported.hpp"

#include <cstdint>
#include <string_view>

#include "store/rdb/refusal.hpp"

namespace dictum::store::rdb {

namespace {

/// A module writes a series of items, each behind one of these.
enum class ModuleItem : std::uint8_t { End, Signed, Unsigned, Float, Double, String };

enum class ArrayElement : std::uint8_t { String, Integer, Double, ShortString };

/// A type's id is nine letters of six bits each, and ten bits of the encoding's version.
std::string moduleTypeName(std::uint64_t id) {
  constexpr std::string_view letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
  std::string name;
  for (int shift = 58; shift >= 10; shift -= 6) name += letters[id >> shift & 63];
  return name;
}

template <class Tag>
Tag readTag(Decoder& in, Tag last, const char* cause) {
  const std::uint64_t number = in.length();
  require(number <= static_cast<std::uint64_t>(last), cause);
  return static_cast<Tag>(number);
}

void skipModuleItems(Decoder& in) {
  for (;;) {
    switch (readTag(in, ModuleItem::String, "a module's data is damaged")) {
      case ModuleItem::End: return;
      case ModuleItem::Signed:
      case ModuleItem::Unsigned: in.length(); break;
      case ModuleItem::Float: in.take(sizeof(float)); break;
      case ModuleItem::Double: in.take(sizeof(double)); break;
      case ModuleItem::String: in.string(); break;
    }
  }
}

/// A count, perhaps the index for the next ARINSERT, and each element behind its index.
void skipArray(Decoder& in) {
  constexpr const char* damaged = "an array is damaged";
  std::uint64_t left = in.length();
  const std::uint64_t hasInsertIndex = in.length();
  require(hasInsertIndex <= 1, damaged);
  if (hasInsertIndex == 1) in.length();
  for (; left > 0; --left) {
    in.length();
    const ArrayElement kind = readTag(in, ArrayElement::ShortString, damaged);
    if (kind == ArrayElement::Integer || kind == ArrayElement::Double)
      in.take(sizeof(std::uint64_t));
    else
      in.string();
  }
}

}  // namespace

std::string skipUnsupportedValue(Decoder& in, TypeCode type) {
  if (type != TypeCode::Array) return skipModuleSection(in);
  skipArray(in);
  return "array";
}

std::string skipModuleSection(Decoder& in) {
  const std::uint64_t id = in.length();
  skipModuleItems(in);
  return moduleTypeName(id);
}

bool skipKeyMetadata(Decoder& in) {
  constexpr std::uint32_t optionalFlag = 1;
  bool allOptional = true;
  for (std::uint64_t left = in.length(); left > 0; --left) {
    if ((in.littleEndian<std::uint32_t>() & optionalFlag) == 0) allOptional = false;
    skipModuleItems(in);
  }
  return allOptional;
}

}  // namespace dictum::store::rdb
