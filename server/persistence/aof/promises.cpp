#include "server/persistence/aof/promises.hpp"

#include <map>
#include <utility>

namespace dictum::server {

using commands::Client;

void Promises::add(const commands::Unit& unit) {
  const std::uint64_t changes = dispatcher_.store().environment().counters.changes;
  const bool changed = std::exchange(changes_, changes) != changes;
  Client* const author = unit.author;
  if (!author || author->role == Client::Role::Primary) return;
  // A read has an effect when it meets an expired key, and its reply does not rest on that.
  const commands::Registered& command = *author->lastCommand;
  if (command.has(commands::ReadOnly) || (!command.has(commands::Write) && !changed)) return;
  open_.push_back({author, unit.replyStart, author->output.size()});
}

void Promises::withdraw(std::string_view error) {
  error_ = error;
  broken_.insert(broken_.end(), open_.begin(), open_.end());
  open_.clear();
  withdrawOverdue();
}

void Promises::withdrawOverdue() {
  if (broken_.empty()) return;
  std::map<Client*, std::vector<Reply>> byClient;
  for (const Reply& reply : std::exchange(broken_, {})) byClient[reply.client].push_back(reply);
  for (const auto& [address, own] : byClient) {
    Client& client = *address;
    if (isRunningCommandOf(client)) {
      broken_.insert(broken_.end(), own.begin(), own.end());
      continue;
    }
    // Its output is never sent, and may be gone.
    if (client.state == Client::State::Killed) continue;

    const protocol::Buffer before = std::exchange(client.output, {});
    std::size_t copied = 0;
    for (const Reply& reply : own) {
      client.output.append(before.view().substr(copied, reply.start - copied));
      if (reply.end > reply.start) client.reply().error(error_);
      copied = reply.end;
    }
    client.output.append(before.view().substr(copied));
  }
}

/// Only that client's messages are kept apart from its output.
bool Promises::isRunningCommandOf(Client& client) {
  return dispatcher_.busy() && &dispatcher_.pushBuffer(client) != &client.output;
}

}  // namespace dictum::server
