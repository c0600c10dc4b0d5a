#pragma once

#include <string_view>

#include "store/keyspace/entry.hpp"
#include "store/keyspace/object.hpp"
#include "store/text/number.hpp"

namespace dictum::store {

/// The name of the encoding that Redis would have for a value. Among sets of bytes, the variant is that of
/// integers.
inline std::string_view encodingOf(const Entry& entry) noexcept {
  constexpr std::size_t longestEmbstr = 44;
  if (entry.holdsObject()) return entry.object()->encoding();
  if (entry.hasFieldDeadlines()) return "listpackex";
  if (entry.type() == Type::Set && entry.variant()) return "intset";
  if (entry.type() != Type::String) return "listpack";
  if (entry.variant() || entry.bytes().size() > longestEmbstr) return "raw";
  return parseInteger(entry.bytes()) ? "int" : "embstr";
}

}  // namespace dictum::store
