#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error commandLogType{
    "ERR type should be one of the following: slow, large-request, large-reply"};
inline constexpr Error slowLogCount{"ERR count should be greater than or equal to -1"};
inline constexpr Error monitorCannotWait{"ERR MONITOR isn't allowed for DENY BLOCKING client"};

}  // namespace dictum::commands::errors
