#pragma once

#include <string_view>

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error wrongPassword{"WRONGPASS invalid username-password pair or user is disabled."};
inline constexpr Error noPasswordIsSet{
    "ERR AUTH <password> called without any password configured for the default user. Are you sure your "
    "configuration is correct?"};
inline constexpr Error badUserName{"ERR Usernames can't contain spaces or null characters"};
inline constexpr Error defaultUserStays{"ERR The 'default' user cannot be removed"};
inline constexpr Error badPasswordBits{
    "ERR ACL GENPASS argument must be the number of bits for the output password, a positive number up to "
    "4096"};
inline constexpr Error noRandomness{"ERR the system gives no random bytes"};

}  // namespace dictum::commands::errors

/// Why an ACL rule is not valid. ACL SETUSER and the readers of files each put these into their own sentence.
namespace dictum::commands::rule_errors {

inline constexpr std::string_view syntax = "Syntax error";
inline constexpr std::string_view unknownName = "Unknown command or category name in ACL";
inline constexpr std::string_view firstArgumentOfSubcommand =
    "Allowing first-arg of a subcommand is not supported";
inline constexpr std::string_view patternAfterAllKeys =
    "Adding a pattern after the * pattern (or the 'allkeys' flag) is not valid and does not have any effect. "
    "Try "
    "'resetkeys' to start with an empty list of patterns";
inline constexpr std::string_view patternAfterAllChannels =
    "Adding a pattern after the * pattern (or the 'allchannels' flag) is not valid and does not have any "
    "effect. "
    "Try 'resetchannels' to start with an empty list of channels";
inline constexpr std::string_view noSuchPassword =
    "The password you are trying to remove from the user does not exist";
inline constexpr std::string_view badDigest =
    "The password hash must be exactly 64 characters and contain only lowercase hexadecimal characters";
inline constexpr std::string_view databaseOutOfRange = "The provided database ID is out of range";
inline constexpr std::string_view openBracket = "Unmatched parenthesis in selector definition";

}  // namespace dictum::commands::rule_errors
