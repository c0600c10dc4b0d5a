#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error noScript{"NOSCRIPT No matching script. Please use EVAL."};
inline constexpr Error noScriptToShow{"NOSCRIPT No matching script."};
inline constexpr Error scriptShebangInvalid{"ERR Invalid script shebang"};
inline constexpr Error scriptShebangUnreadable{"ERR Invalid engine in script shebang"};
inline constexpr Error scriptFlushOption{"ERR SCRIPT FLUSH only support SYNC|ASYNC option"};

}  // namespace dictum::commands::errors
