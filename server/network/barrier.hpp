#pragma once

#include <cstdint>

#include "commands/core/dispatcher.hpp"

// A *barrier* is a request after which other clients' requests may no longer run: CLIENT KILL, CLIENT PAUSE,
// REPLICAOF, FAILOVER, SHUTDOWN, or the EXEC of a transaction that has one of them. It must not overtake the
// requests that Redis would have run by then.

namespace dictum::server {

/// The quick test: every barrier's command has one of these flags.
inline constexpr std::uint32_t barrierFlags = commands::Admin | commands::Immediate;

bool isBarrier(const commands::Client& client, const commands::Request& request);

/// Whether the request is the EXEC of a transaction that has REPLICAOF NO ONE.
bool promotesInTransaction(const commands::Client& client, const commands::Request& request);

/// Ends the waits that the server itself has imposed on a request: the running snapshot writes out the
/// request's keys in one go, and a slow AOF holds writes back no longer, until it next looks.
void endDelay(commands::Dispatcher& dispatcher, const commands::Client& client,
              const commands::Request& request);

}  // namespace dictum::server
