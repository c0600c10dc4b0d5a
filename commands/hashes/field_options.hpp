#pragma once

#include <cstdint>

#include "commands/core/call.hpp"
#include "commands/core/deadlines.hpp"

// The arguments of the commands that take `FIELDS numfields field ...`. Each reader takes all the arguments
// that are left, and leaves any error in `call.args`.

namespace dictum::commands::hashes {

/// For the commands that take no option: HTTL and its family, HPERSIST and HGETDEL.
Names readFieldList(Call& call);

/// HEXPIRE and its family.
struct ExpireOptions {
  enum class Condition : std::uint8_t { Always, IfNone, IfAny, IfLater, IfEarlier };

  static ExpireOptions read(Call& call, TimeForm form);

  /// Whether a field that has the deadline `old` is to get the new one.
  bool allows(store::Deadline old) const noexcept;

  store::Millis deadline = 0;
  Condition condition = Condition::Always;
  Names fields;
};

/// HGETEX and HSETEX.
struct GetSetOptions {
  enum class Presence : std::uint8_t { Any, Absent, Present };

  static GetSetOptions readForGet(Call& call);
  static GetSetOptions readForSet(Call& call);

  store::Deadline deadline;
  /// HGETEX's PERSIST, or HSETEX's KEEPTTL.
  bool persistOrKeep = false;
  /// FNX and FXX.
  Presence fieldPresence = Presence::Any;
  /// Valkey's NX and XX.
  Presence keyPresence = Presence::Any;
  /// For HSETEX, each is followed by its value.
  Names fields;
};

}  // namespace dictum::commands::hashes
