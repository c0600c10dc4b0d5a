#pragma once

#include <cstddef>
#include <string>

#include "tests/differential/soak/logins.hpp"

namespace dictum::test {

/// The arguments that all servers of a soak share, and then `more`.
Words soakArguments(const Logins& logins, std::size_t maxmemory, const std::string& more);

/// Writes `maxmemory` bytes to keys with that prefix and a TTL, so that eviction begins in the first round.
void fillUp(Endpoint& server, const std::string& prefix, std::size_t maxmemory);

/// Sets the options that change with each cycle: how to pick among `allkeys` or `volatile` keys for eviction,
/// and whether jobs are sliced by time or, so that they are sure to yield, by count.
void varyOptions(Endpoint& server, std::size_t cycle, const std::string& evictable);

}  // namespace dictum::test
