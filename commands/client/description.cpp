#include "commands/client/description.hpp"

#include <algorithm>
#include <cstddef>
#include <string_view>

#include "commands/core/user.hpp"
#include "store/keyspace/database.hpp"
#include "store/text/concat.hpp"

namespace dictum::commands {

namespace {

std::size_t queuedBytes(const Client& client) {
  if (!client.transaction) return 0;
  std::size_t bytes = 0;
  for (const SavedRequest& queued : client.transaction->queue) {
    const Words words = queued.request().words.words();
    for (const std::string_view word : words) bytes += word.size();
  }
  return bytes;
}

}  // namespace

std::string flagLetters(const Client& client) {
  using State = Client::State;
  std::string letters;
  if (client.role == Client::Role::Monitor) letters += 'O';
  if (client.role == Client::Role::Replica) letters += 'S';
  if (client.role == Client::Role::Primary) letters += 'M';
  if (client.subscriptions.any()) letters += 'P';
  if (client.transaction) letters += 'x';
  if (client.state == State::Blocked || client.state == State::Postponed || client.state == State::Working)
    letters += 'b';
  if (client.tracking.on) letters += 't';
  if (client.tracking.brokenRedirect) letters += 'R';
  if (client.tracking.broadcast) letters += 'B';
  if (client.watches.broken()) letters += 'd';
  if (client.state == State::Closing) letters += 'c';
  if (client.peer.unixSocket) letters += 'U';
  if (client.readsFromReplica) letters += 'r';
  if (client.noEvict) letters += 'e';
  if (client.noTouch) letters += 'T';
  return letters.empty() ? "N" : letters;
}

std::string capabilityLetters(const Client& client) { return client.acceptsRedirects ? "r" : ""; }

std::string describeClient(const Client& client, store::Millis now, const Registered* command) {
  std::string line;
  const auto field = [&line](std::string_view name, const auto& value) {
    line += store::concat(name, '=', value, ' ');
  };
  const auto secondsSince = [now](store::Millis then) {
    return std::max<store::Millis>(now - then, 0) / 1000;
  };
  const std::size_t queued = queuedBytes(client);

  field("id", client.id);
  field("addr", client.peer.address);
  field("laddr", client.peer.localAddress);
  field("fd", client.peer.descriptor);
  field("name", client.name);
  field("age", secondsSince(client.created));
  field("idle", secondsSince(client.lastActive));
  field("flags", flagLetters(client));
  // Only Valkey has this field, and some clients of Redis refuse a line with a field that they do not know.
  if (client.acceptsRedirects) field("capa", capabilityLetters(client));
  field("db", client.database->index());
  field("sub", client.subscriptions.channels);
  field("psub", client.subscriptions.patterns);
  field("ssub", client.subscriptions.shardChannels);
  field("multi", client.transaction ? std::ssize(client.transaction->queue) : -1);
  field("watch", client.watches.size());
  field("qbuf", client.inputSize());
  field("qbuf-free", client.input.room());
  // Arguments are views into the input, and all output lies in one buffer with no list behind it.
  field("argv-mem", 0);
  field("multi-mem", queued);
  field("rbs", client.output.capacity());
  field("rbp", client.output.size());
  field("obl", client.output.size());
  field("oll", 0);
  field("omem", client.outputSize());
  field("omem-shared", client.attachments.bytes());
  field("omem-unshared", client.output.size());
  field("tot-mem", sizeof client + client.input.capacity() + client.detachedInput + client.output.capacity() +
                       client.attachments.bytes() + queued);
  field("events", client.output.empty() ? "r" : "rw");
  if (command == nullptr) command = client.lastCommand;
  field("cmd", command ? command->name : "NULL");
  // No ACL rule applies to what a primary sends.
  field("user", client.role == Client::Role::Primary || !client.user ? "(superuser)" : client.user->name);
  field("redir", client.tracking.on ? static_cast<std::int64_t>(client.tracking.redirect) : -1);
  field("resp", static_cast<int>(client.version));
  field("lib-name", client.libraryName);
  field("lib-ver", client.libraryVersion);
  field("io-thread", 0);
  line.back() = '\n';
  return line;
}

}  // namespace dictum::commands
