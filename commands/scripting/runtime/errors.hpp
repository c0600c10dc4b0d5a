#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error scriptKeyCountNegative{"ERR Number of keys can't be negative"};
inline constexpr Error scriptMayWrite{"ERR Can not execute a script with write flag using *_ro command."};
inline constexpr Error scriptNotForCluster{"ERR Can not run script on cluster, 'no-cluster' flag is set."};
inline constexpr Error scriptReplyTooDeep{"ERR reached lua stack limit"};

inline constexpr Error scriptBusy{
    "BUSY Redis is busy running a script. You can only call SCRIPT KILL or SHUTDOWN NOSAVE."};
inline constexpr Error functionBusy{
    "BUSY Redis is busy running a script. You can only call FUNCTION KILL or SHUTDOWN NOSAVE."};
inline constexpr Error scriptNotBusy{"NOTBUSY No scripts in execution right now."};
inline constexpr Error scriptUnkillable{
    "UNKILLABLE Sorry the script already executed write commands against the dataset. You can either wait "
    "the script termination or kill the server in a hard way using the SHUTDOWN NOSAVE command."};
inline constexpr Error scriptKilled{"ERR Script killed by user with SCRIPT KILL..."};

inline constexpr Error scriptCallEmpty{"ERR Please specify at least one argument for this redis lib call"};
inline constexpr Error scriptCallArgumentType{
    "ERR Lua redis lib command arguments must be strings or integers"};

}  // namespace dictum::commands::errors
