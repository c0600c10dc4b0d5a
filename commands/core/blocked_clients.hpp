#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "commands/core/client.hpp"
#include "commands/core/clients.hpp"
#include "commands/core/wait.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::commands {

/// The clients that wait for keys. A blocked request is simply run again when one of its keys may serve it,
/// the oldest first. If it blocks again it keeps its place and its deadline.
///
/// Invariant: a waiter is in the queue of each of its keys, and in `deadlines_` if it has a deadline; nobody
/// else is in either.
class BlockedClients {
 public:
  BlockedClients(store::Store& store, Clients& clients);

  std::size_t size() const noexcept { return waiters_.size(); }
  std::size_t withDeadline() const noexcept { return deadlines_.size(); }
  /// How many keys someone waits on who is also woken if the key goes.
  std::size_t keysWatchedForDeletion() const;
  store::Deadline nextDeadline() const noexcept;

  /// `visit` must not end a wait.
  void forEach(const std::function<void(Client&, const Request&)>& visit) const {
    for (const auto& [id, waiter] : waiters_) visit(*waiter.client, waiter.request.request());
  }

  void block(Client& client, const Registered& command, Words request, const Wait& wait);

  /// Lets `retry` run the requests that wait for keys which have changed, until no key is ready.
  void serve(const std::function<void(Client&, const Request&)>& retry);

  /// Ends a wait with the reply of a timeout, or with an error. Returns false if the client was not blocked.
  bool interrupt(Client& client, std::optional<Error> error = std::nullopt);
  /// Ends the waits whose deadline has passed, and marks the keys of those whose `retryAt` has come as ready.
  void timeOut(store::Millis now);

 private:
  struct Waiter {
    Client* client;
    SavedRequest request;
    std::map<std::string, store::BlockedKeys::Ticket> tickets;
    store::Deadline deadline;
    store::Type type;
    bool endsWithKey;
    std::function<bool(Key)> stillHasNothing;
    std::function<void(protocol::Reply)> lastReply;
    store::Deadline retryAt;
  };

  void serveKey(const store::ReadyKey& ready, const std::function<void(Client&, const Request&)>& retry);
  void scheduleRetry(Waiter& waiter, store::Deadline time);
  void forget(Client& client);

  store::Store& store_;
  Clients& clients_;
  std::unordered_map<ClientId, Waiter> waiters_;
  std::set<std::pair<store::Millis, ClientId>> deadlines_;
  /// The waiters that have a `retryAt`.
  std::set<std::pair<store::Millis, ClientId>> retries_;
  /// How many waiters care about a key that is missing.
  std::size_t endingWithKey_ = 0;
};

}  // namespace dictum::commands
