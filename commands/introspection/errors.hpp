#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error getKeysUnknownCommand{"ERR Invalid command specified"};
inline constexpr Error getKeysWithoutKeys{"ERR The command has no key arguments"};
inline constexpr Error getKeysWrongArity{"ERR Invalid number of arguments specified for command"};
inline constexpr Error getKeysBadArguments{"ERR Invalid arguments specified for command"};

}  // namespace dictum::commands::errors
