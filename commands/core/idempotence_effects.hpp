#pragma once

#include <string_view>

#include "protocol/buffer.hpp"

// Valkey and Redis before 8.6 lack idempotent XADD. As replicas they discard a whole transaction that has a
// command which they do not know. So replicas get XIDMPRECORD and XCFGSET behind the EXEC.

namespace dictum::commands {

/// Takes the name of an effect.
constexpr bool isIdempotenceCommand(std::string_view name) noexcept {
  return name == "XIDMPRECORD" || name == "XCFGSET";
}

/// Writes a unit to the empty `out`, with its effects on idempotence behind the rest. `effects` has no MULTI
/// or EXEC, and starts in `database`. Returns false, with nothing written, if that order might give other
/// data, as when the unit goes on to rename the stream.
[[nodiscard]] bool putIdempotenceLast(std::string_view effects, int database, protocol::Buffer& out);

}  // namespace dictum::commands
