#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error hashValueNotInteger{"ERR hash value is not an integer"};
inline constexpr Error hashValueNotFloat{"ERR hash value is not a float"};
inline constexpr Error hashIncrementNotFinite{"ERR value is NaN or Infinity"};

}  // namespace dictum::commands::errors
