#include "commands/tracking/messenger.hpp"

#include "commands/core/dispatcher.hpp"

namespace dictum::commands {

namespace {

/// A message would end up in a replication stream, or behind the client's last reply.
bool takesNoMessages(const Client& client) noexcept {
  return client.role == Client::Role::Replica || client.role == Client::Role::Primary ||
         client.state == Client::State::Closing || client.state == Client::State::Killed;
}

}  // namespace

void Messenger::invalidate(Client& client, std::span<const std::string_view> keys) {
  if (Client* recipient = findRecipient(client)) beginMessage(*recipient).bulks(keys);
}

void Messenger::invalidateAll(Client& client) {
  if (Client* recipient = findRecipient(client)) beginMessage(*recipient).null();
}

void Messenger::expectMessage(Client& client) {
  if (&client != dispatcher_.callerIfAny()) clients_.wake(client);
}

Client* Messenger::findRecipient(Client& client) {
  const ClientId redirect = client.tracking.redirect;
  Client* const recipient = redirect == 0 ? &client : clients_.find(redirect);
  if (!recipient) {
    client.tracking.brokenRedirect = true;
    if (client.version == protocol::Version::Resp3 && !takesNoMessages(client)) {
      protocol::Reply message(dispatcher_.pushBuffer(client), client.version);
      message.push(2);
      message.bulk("tracking-redir-broken");
      message.integer(redirect);
    }
    return nullptr;
  }
  if (takesNoMessages(*recipient)) return nullptr;
  // RESP2 can tell a message from a reply only on a connection that has subscribed to something.
  const bool understands =
      recipient->version == protocol::Version::Resp3 || (redirect != 0 && recipient->subscriptions.any());
  return understands ? recipient : nullptr;
}

protocol::Reply Messenger::beginMessage(Client& recipient) {
  protocol::Reply message(dispatcher_.pushBuffer(recipient), recipient.version);
  if (recipient.version == protocol::Version::Resp3)
    message.raw(">2\r\n$10\r\ninvalidate\r\n");
  else
    message.raw("*3\r\n$7\r\nmessage\r\n$20\r\n__redis__:invalidate\r\n");
  return message;
}

}  // namespace dictum::commands
