#pragma once

#include <cstddef>
#include <cstdint>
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
/// the oldest first. If it blocks again it keeps its place and its deadline, and so it does
/// while it runs as a job.
///
/// Invariants:
/// - A waiter is in the queue of each of its keys, and in `deadlines_` if it has a deadline; nobody else is
///   in either.
/// - A key's queue is not served past a waiter that is held back, or whose job writes. That waiter then
///   `holdsUpOthers`, and they get their turn when it has had its own or has left.
class BlockedClients {
 public:
  /// Runs a blocked request again. Returns false if it is held back, and its keys will be marked ready again.
  using Retry = std::function<bool(Client&, const Request&)>;

  BlockedClients(store::Store& store, Clients& clients);

  std::size_t size() const noexcept { return waiters_.size(); }
  bool contains(ClientId client) const noexcept { return waiters_.contains(client); }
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
  void serve(const Retry& retry);
  /// The client's job has ended. If that was its blocked request, the wait is over or has begun again.
  void afterJob(Client& client);

  /// Ends a wait with the reply of a timeout, or with an error. Returns false if the client was not blocked.
  bool interrupt(Client& client, std::optional<Error> error = std::nullopt);
  /// Ends the waits whose deadline has passed, and marks the keys of those whose `retryAt` has come as ready.
  void timeOut(store::Millis now);

 private:
  struct Waiter {
    /// `entry` is what the key holds now, if anything.
    bool mayBeServedBy(Key key, const store::Entry* entry) const;
    bool writesInJob() const noexcept {
      return client->state == Client::State::Working && request.request().command->has(Write);
    }

    Client* client;
    /// Waiters are numbered as they come.
    std::uint64_t number;
    SavedRequest request;
    std::map<std::string, store::BlockedKeys::Ticket> tickets;
    store::Deadline deadline;
    store::Type type;
    bool endsWithKey;
    std::function<bool(Key)> stillHasNothing;
    std::function<void(protocol::Reply)> lastReply;
    store::Deadline retryAt;
    bool holdsUpOthers = false;
  };

  /// The waiters of a key whose number is above `after`.
  struct Remainder {
    store::ReadyKey key;
    std::uint64_t after;
  };

  void serveKey(const store::ReadyKey& ready, std::uint64_t after, const Retry& retry);
  bool runAgain(Waiter& waiter, const Retry& retry);
  void scheduleRetry(Waiter& waiter, store::Deadline time);
  void forget(Client& client);

  store::Store& store_;
  Clients& clients_;
  std::unordered_map<ClientId, Waiter> waiters_;
  std::set<std::pair<store::Millis, ClientId>> deadlines_;
  /// The waiters that have a `retryAt`.
  std::set<std::pair<store::Millis, ClientId>> retries_;
  /// Those who were held up by a job that found nothing. To serve the whole queue would start that job again.
  std::vector<Remainder> remainders_;
  std::uint64_t lastNumber_ = 0;
  /// How many waiters care about a key that is missing.
  std::size_t endingWithKey_ = 0;
};

}  // namespace dictum::commands
