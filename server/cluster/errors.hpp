#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error slotOutOfRange{"ERR Invalid or out of range slot"};
inline constexpr Error setSlotOnReplica{"ERR Please use SETSLOT only with masters."};
inline constexpr Error badSetSlotAction{
    "ERR Invalid CLUSTER SETSLOT action or number of arguments. Try CLUSTER HELP"};
inline constexpr Error nodeIsNoPrimary{"ERR The specified node is not a master"};

}  // namespace dictum::commands::errors
