#pragma once

#include <string>

#include "store/rdb/decoder.hpp"
#include "store/rdb/format.hpp"

/// Reads past the parts of the format that the store has no type for. Each function refuses damaged bytes.
namespace dictum::store::rdb {

constexpr bool isUnsupported(TypeCode type) noexcept {
  return type == TypeCode::Module || type == TypeCode::Array;
}

/// Skips a value that `isUnsupported`, and returns the name that TYPE has for it, such as `ReJSON-RL`.
std::string skipUnsupportedValue(Decoder& in, TypeCode type);

/// Skips the data that a module keeps outside any key, and returns the name of the module's type.
std::string skipModuleSection(Decoder& in);

/// Skips what modules have attached to the next key. Returns whether all of them let the key be loaded
/// without it.
bool skipKeyMetadata(Decoder& in);

}  // namespace dictum::store::rdb
