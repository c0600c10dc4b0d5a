#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error noPrimaryLink{"NOMASTERLINK Can't SYNC while not connected with my master"};
inline constexpr Error syncDuringFailover{"NOMASTERLINK Can't SYNC while failing over"};
inline constexpr Error badAnnouncedHost{"ERR REPLCONF ip-address is no host name or address"};
inline constexpr Error notZeroOrOne{"ERR value is out of range, value must between 0 and 1"};
inline constexpr Error waitOnReplica{
    "ERR WAIT cannot be used with replica instances. Please also note that since Redis 4.0 if a replica is "
    "configured to be writable (which is not the default) writes to replicas are just local and are not "
    "propagated."};
inline constexpr Error waitAofOnReplica{
    "ERR WAITAOF cannot be used with replica instances. Please also note that writes to replicas are just "
    "local and are not propagated."};
inline constexpr Error waitWithoutAof{
    "ERR WAITAOF cannot be used when numlocal is set but appendonly is disabled."};

}  // namespace dictum::commands::errors
