#include "commands/core/call.hpp"

#include <vector>

#include "commands/core/blocked_clients.hpp"

namespace dictum::commands {

void Call::emitUnderOwnName(Words words) {
  std::vector<std::string_view> own(words.begin(), words.end());
  own[0] = command.name.substr(0, command.name.find('|'));
  context_.effects.emit(db.index(), own);
}

Status Call::block(const Wait& wait) {
  if (!mayBlock()) return reply.nullArray();
  context_.blocked.block(client, command, args.request().words(), wait);
  return {};
}

}  // namespace dictum::commands
