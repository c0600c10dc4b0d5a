#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error setKeyCountTooLarge{"ERR Number of keys can't be greater than number of args"};

}  // namespace dictum::commands::errors
