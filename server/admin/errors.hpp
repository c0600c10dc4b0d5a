#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error noAclFile{
    "ERR This Redis instance is not configured to use an ACL file. You may want to specify users via the ACL "
    "SETUSER command and then issue a CONFIG REWRITE (assuming you have a Redis configuration file set) in "
    "order to store users in the Redis configuration."};
inline constexpr Error aclFileNotSaved{
    "ERR There was an error trying to save the ACLs. Please check the server logs for more information"};
inline constexpr Error debugNotAllowed{
    "ERR DEBUG command not allowed. If the enable-debug-command option is set to \"local\", you can run it "
    "from a local connection, otherwise you need to set this option in the configuration file, and then "
    "restart the server."};
inline constexpr Error debugNoSuchDatabase{"ERR Out of range database"};
inline constexpr Error notAHashTable{
    "ERR The value stored at the specified key is not represented using an hash table"};

}  // namespace dictum::commands::errors
