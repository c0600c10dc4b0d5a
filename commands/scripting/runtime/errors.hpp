#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error noScript{"NOSCRIPT No matching script. Please use EVAL."};
inline constexpr Error scriptKeyCountNegative{"ERR Number of keys can't be negative"};
inline constexpr Error scriptKeyCountTooLarge{"ERR Number of keys can't be greater than number of args"};
inline constexpr Error scriptShebangInvalid{"ERR Invalid script shebang"};
inline constexpr Error scriptShebangUnreadable{"ERR Invalid engine in script shebang"};
inline constexpr Error scriptFlushOption{"ERR SCRIPT FLUSH only support SYNC|ASYNC option"};
inline constexpr Error scriptMayWrite{"ERR Can not execute a script with write flag using *_ro command."};
inline constexpr Error scriptReplyTooDeep{"ERR reached lua stack limit"};

inline constexpr Error scriptBusy{
    "BUSY Redis is busy running a script. You can only call SCRIPT KILL or SHUTDOWN NOSAVE."};
inline constexpr Error functionBusy{
    "BUSY Redis is busy running a script. You can only call FUNCTION KILL or SHUTDOWN NOSAVE."};
inline constexpr Error scriptNotBusy{"NOTBUSY No scripts in execution right now."};
inline constexpr Error scriptUnkillable{
    "UNKILLABLE Sorry the script already executed write commands against the dataset. You can either wait "
    "the "
    "script termination or kill the server in a hard way using the SHUTDOWN NOSAVE command."};
inline constexpr Error scriptKilled{"ERR Script killed by user with SCRIPT KILL..."};

inline constexpr Error scriptCallEmpty{"ERR Please specify at least one argument for this redis lib call"};
inline constexpr Error scriptCallArgumentType{
    "ERR Lua redis lib command arguments must be strings or integers"};
inline constexpr Error scriptCallUnknown{"ERR Unknown Redis command called from script"};
inline constexpr Error scriptCallArity{"ERR Wrong number of args calling Redis command from script"};
inline constexpr Error scriptCallForbidden{"ERR This Redis command is not allowed from script"};
inline constexpr Error scriptCallWrites{"ERR Write commands are not allowed from read-only scripts."};

inline constexpr Error functionNotFound{"ERR Function not found"};
inline constexpr Error functionKeyCountInvalid{"ERR Bad number of keys provided"};
inline constexpr Error functionLoadTimeout{"ERR FUNCTION LOAD timeout"};
inline constexpr Error functionFlushOption{"ERR FUNCTION FLUSH only supports SYNC|ASYNC option"};
inline constexpr Error functionRegisteredTwice{"ERR Function already exists in the library"};
inline constexpr Error libraryNotFound{"ERR Library not found"};
inline constexpr Error libraryPatternMissing{"ERR library name argument was not given"};
inline constexpr Error libraryMetadataMissing{"ERR Missing library metadata"};
inline constexpr Error libraryMetadataInvalid{"ERR Invalid library metadata"};
inline constexpr Error libraryNameMissing{"ERR Library name was not given"};
inline constexpr Error libraryNamedTwice{
    "ERR Invalid metadata value, name argument was given multiple times"};
inline constexpr Error libraryNameInvalid{
    "ERR Library names can only contain letters, numbers, or underscores(_) and must be at least one "
    "character "
    "long"};
inline constexpr Error libraryEmpty{"ERR No functions registered"};

}  // namespace dictum::commands::errors
