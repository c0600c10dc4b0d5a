#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error clusterDisabled{"ERR This instance has cluster support disabled"};

}  // namespace dictum::commands::errors
