#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error protocolNotInteger{"ERR Protocol version is not an integer or out of range"};
inline constexpr Error unsupportedProtocol{"NOPROTO unsupported protocol version"};
inline constexpr Error badClientName{
    "ERR Client names cannot contain spaces, newlines or special characters."};
inline constexpr Error wrongPassword{"WRONGPASS invalid username-password pair or user is disabled."};

}  // namespace dictum::commands::errors
