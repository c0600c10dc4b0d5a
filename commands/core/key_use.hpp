#pragma once

#include <cstdint>

namespace dictum::commands {

/// What a command does to a key, in Redis's key flags.
using KeyUse = std::uint16_t;

namespace use {

enum Bit : KeyUse {
  // Each key has one of these: it is only read, read and written, overwritten unread, or removed.
  RO = 1U << 0,
  RW = 1U << 1,
  OW = 1U << 2,
  RM = 1U << 3,
  /// Its contents reach the client or another key.
  Access = 1U << 4,
  // How its contents change.
  Update = 1U << 5,
  Insert = 1U << 6,
  Delete = 1U << 7,
  /// It is a channel that is routed like a key.
  NotKey = 1U << 8,
  // These two describe a key spec, and no one key: it may miss keys, or the use depends on the options.
  Incomplete = 1U << 9,
  Variable = 1U << 10,
};

/// Tells of a key without showing its contents, such as its type or length.
inline constexpr KeyUse inspect = RO;
inline constexpr KeyUse read = RO | Access;
inline constexpr KeyUse readAndUpdate = RW | Access | Update;
inline constexpr KeyUse update = RW | Update;
/// Adds to it, and changes nothing that is there.
inline constexpr KeyUse insert = RW | Insert;
inline constexpr KeyUse removeFrom = RW | Delete;
inline constexpr KeyUse pop = RW | Access | Delete;
/// Sets it only if it is missing.
inline constexpr KeyUse create = OW | Insert;
inline constexpr KeyUse overwrite = OW | Update;
inline constexpr KeyUse deleteKey = RM | Delete;

}  // namespace use

}  // namespace dictum::commands
