#include "commands/core/call.hpp"

#include <vector>

#include "commands/core/blocked_clients.hpp"

namespace dictum::commands {

void Call::emitUnderOwnName(Words words) {
  std::vector<std::string_view> own(words.begin(), words.end());
  own[0] = command.name.substr(0, command.name.find('|'));
  context_.effects.emit(db.index(), own);
}

protocol::Replied Call::replyWithLargeString(const store::Entry& entry) {
  // A transaction's reply may yet be replaced as a whole, if the AOF cannot be synced.
  if (!client.takesAttachments || context_.depth > 1) return reply.bulk(entry.bytes());
  client.attachments.add(reply.bulkFrame(entry.bytes().size()), entry.share());
  return {};
}

Status Call::block(const Wait& wait) {
  if (!mayBlock()) return reply.nullArray();
  context_.blocked.block(client, command, args.request().words(), wait);
  return {};
}

}  // namespace dictum::commands
