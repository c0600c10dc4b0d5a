#pragma once

#include <span>
#include <string_view>

#include "commands/core/client.hpp"

namespace dictum::commands {

class Clients;
class Dispatcher;

/// Writes invalidation messages, each to the connection that is to get it and in that one's protocol.
class Messenger {
 public:
  Messenger(Clients& clients, Dispatcher& dispatcher) noexcept : clients_(clients), dispatcher_(dispatcher) {}

  void invalidate(Client& client, std::span<const std::string_view> keys);
  void invalidateAll(Client& client);

  /// Makes sure that a turn of the loop follows, for a message to the client that is not written yet.
  void expectMessage(Client& client);

 private:
  /// The connection that gets the client's messages, or null if none can.
  Client* findRecipient(Client& client);
  /// Writes all of a message but its keys.
  protocol::Reply beginMessage(Client& recipient);

  Clients& clients_;
  Dispatcher& dispatcher_;
};

}  // namespace dictum::commands
