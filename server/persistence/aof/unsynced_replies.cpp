#include "server/persistence/aof/unsynced_replies.hpp"

#include <cassert>
#include <map>
#include <utility>

namespace dictum::server {

using commands::Client;

void UnsyncedReplies::add(const commands::Unit& unit) {
  const std::uint64_t changes = dispatcher_.store().environment().counters.changes;
  const bool changed = std::exchange(changes_, changes) != changes;
  Client* const author = unit.author;
  if (!author || author->role == Client::Role::Primary) return;
  // A read has an effect when it meets an expired key, and its reply does not depend on that.
  const commands::Registered& command = *author->lastCommand;
  if (command.has(commands::ReadOnly) || (!command.has(commands::Write) && !changed)) return;
  waiting_.push_back({author, unit.replyStart, author->output.size()});
}

void UnsyncedReplies::replaceWithError(std::string_view error) {
  error_ = error;
  failed_.insert(failed_.end(), waiting_.begin(), waiting_.end());
  waiting_.clear();
  replaceDeferred();
}

void UnsyncedReplies::replaceDeferred() {
  if (failed_.empty()) return;
  std::map<Client*, std::vector<Reply>> byClient;
  for (const Reply& reply : std::exchange(failed_, {})) byClient[reply.client].push_back(reply);
  for (const auto& [address, own] : byClient) {
    Client& client = *address;
    if (isRunningCommandOf(client)) {
      failed_.insert(failed_.end(), own.begin(), own.end());
      continue;
    }
    // Its output is never sent, and may be gone.
    if (client.state == Client::State::Killed) continue;

    const protocol::Buffer before = std::exchange(client.output, {});
    std::size_t copied = 0;
    for (const Reply& reply : own) {
      assert(copied <= reply.start && reply.end <= before.size());
      client.output.append(before.view().substr(copied, reply.start - copied));
      const std::size_t start = client.output.size();
      if (reply.end > reply.start) client.reply().error(error_);
      client.attachments.discardBetween(start, start + reply.end - reply.start);
      client.attachments.shift(start + reply.end - reply.start, client.output.size());
      copied = reply.end;
    }
    client.output.append(before.view().substr(copied));
  }
}

/// The dispatcher gives a separate buffer for pushed messages to that client alone.
bool UnsyncedReplies::isRunningCommandOf(Client& client) {
  return dispatcher_.gate().busy() && &dispatcher_.pushBuffer(client) != &client.output;
}

}  // namespace dictum::server
