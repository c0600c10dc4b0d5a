#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error protocolNotInteger{"ERR Protocol version is not an integer or out of range"};
inline constexpr Error unsupportedProtocol{"NOPROTO unsupported protocol version"};
inline constexpr Error selectInCluster{"ERR SELECT is not allowed in cluster mode"};
inline constexpr Error badClientName{
    "ERR Client names cannot contain spaces, newlines or special characters."};
inline constexpr Error helloBeforeLogin{
    "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO <proto> AUTH "
    "<user> <pass> option can be used to authenticate the client and select the RESP protocol version at the "
    "same time"};

}  // namespace dictum::commands::errors
