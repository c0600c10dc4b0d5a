#pragma once

#include <cstdint>

#include "commands/bitmaps/errors.hpp"
#include "commands/core/call.hpp"

namespace dictum::commands::bitmaps {

/// Reads the offset of a bit in a string of the largest size allowed. Given the width of a field, it also
/// takes `#n` for that many such fields.
inline std::uint64_t readOffset(Call& call, std::int64_t fieldWidth = 0) {
  const auto parse = [&](Bytes text) {
    const bool inFields = fieldWidth != 0 && text.starts_with('#');
    auto offset = store::parseInteger(inFields ? text.substr(1) : text);
    if (offset && inFields) offset = store::checkedMultiply(*offset, fieldWidth);
    const bool fits = offset && *offset >= 0 && *offset / 8 < call.environment().limits.protoMaxBulkLen;
    return fits ? offset : std::nullopt;
  };
  return call.args.readWith(parse, errors::bitOffset);
}

}  // namespace dictum::commands::bitmaps
