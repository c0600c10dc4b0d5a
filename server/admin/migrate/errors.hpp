#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error migrateKeyAndKeys{
    "ERR When using MIGRATE KEYS option, the key argument must be set to the empty string"};
inline constexpr Error migrateCannotConnect{"IOERR error or timeout connecting to the client"};
inline constexpr Error migrateCannotWrite{"IOERR error or timeout writing to target instance"};
inline constexpr Error migrateCannotRead{"IOERR error or timeout reading to target instance"};

}  // namespace dictum::commands::errors
