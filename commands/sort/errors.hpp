#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error sortWeightNotDouble{"ERR One or more scores can't be converted into double"};

}  // namespace dictum::commands::errors
