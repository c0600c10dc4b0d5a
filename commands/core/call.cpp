#include "commands/core/call.hpp"

#include "commands/core/blocked_clients.hpp"

namespace dictum::commands {

Status Call::block(const Wait& wait) {
  if (!mayBlock()) return reply.nullArray();
  context_.blocked.block(client, command, args.request().words(), wait);
  return {};
}

}  // namespace dictum::commands
