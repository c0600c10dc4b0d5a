#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error modulesUnsupported{"ERR MODULE command not allowed. Dictum cannot load modules."};

}  // namespace dictum::commands::errors
