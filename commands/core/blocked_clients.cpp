#include "commands/core/blocked_clients.hpp"

#include <cassert>

namespace dictum::commands {

BlockedClients::BlockedClients(store::Store& store, Clients& clients) : store_(store), clients_(clients) {
  clients.onReset([this](Client& client) { forget(client); });
}

store::Deadline BlockedClients::nextDeadline() const noexcept {
  if (!retries_.empty() && (deadlines_.empty() || *retries_.begin() < *deadlines_.begin()))
    return retries_.begin()->first;
  return deadlines_.empty() ? std::nullopt : store::Deadline(deadlines_.begin()->first);
}

std::size_t BlockedClients::keysWatchedForDeletion() const {
  std::set<std::pair<int, std::string_view>> keys;
  for (const auto& [id, waiter] : waiters_)
    if (waiter.endsWithKey)
      for (const auto& [key, ticket] : waiter.tickets) keys.emplace(waiter.client->database->index(), key);
  return keys.size();
}

void BlockedClients::block(Client& client, const Registered& command, Words request, const Wait& wait) {
  client.state = Client::State::Blocked;
  if (const auto known = waiters_.find(client.id); known != waiters_.end()) {
    scheduleRetry(known->second, wait.retryAt);
    return;
  }

  Waiter waiter{.client = &client,
                .request = {command, wait.retry.empty() ? request : wait.retry},
                .deadline = wait.deadline,
                .type = wait.type,
                .endsWithKey = wait.endsWithKey,
                .stillHasNothing = wait.stillHasNothing,
                .lastReply = wait.lastReply};
  for (const std::string_view key : wait.keys.words()) {
    const auto [ticket, added] = waiter.tickets.try_emplace(std::string(key));
    if (added) ticket->second = client.database->blocked().join(key, client.id);
  }
  if (wait.deadline) deadlines_.emplace(*wait.deadline, client.id);
  if (wait.endsWithKey) ++endingWithKey_;
  scheduleRetry(waiter, wait.retryAt);
  waiters_.emplace(client.id, std::move(waiter));
}

void BlockedClients::scheduleRetry(Waiter& waiter, store::Deadline time) {
  if (waiter.retryAt) retries_.erase({*waiter.retryAt, waiter.client->id});
  waiter.retryAt = time;
  if (time) retries_.emplace(*time, waiter.client->id);
}

void BlockedClients::serve(const std::function<void(Client&, const Request&)>& retry) {
  auto& readyKeys = store_.environment().readyKeys;
  while (!readyKeys.empty()) {
    const store::ReadyKey ready = std::move(readyKeys.front());
    readyKeys.pop_front();
    serveKey(ready, retry);
  }
}

void BlockedClients::serveKey(const store::ReadyKey& ready,
                              const std::function<void(Client&, const Request&)>& retry) {
  store::Database& database = store_.database(ready.database);
  const store::BlockedKeys::Queue* queue = database.blocked().beginServing(ready.key);
  if (!queue) return;

  Key key(ready.key);
  key.hash = key.hashedBy(store_.environment().hasher);
  // Serving a client takes only that client out of the queue, and the queue goes with the last of them.
  auto next = queue->begin();
  for (std::size_t left = queue->size(); left > 0; --left) {
    const Waiter& waiter = waiters_.at(*next++);
    const store::Entry* entry = database.peek(key)->entry();
    if (!entry && endingWithKey_ == 0) return;
    if (!waiter.endsWithKey && (!entry || entry->type() != waiter.type)) continue;
    if (waiter.stillHasNothing && waiter.stillHasNothing(key)) continue;

    Client& client = *waiter.client;
    // One whose connection is on its way out would take an element and never deliver it.
    if (client.state != Client::State::Blocked) continue;
    client.state = Client::State::Running;
    retry(client, waiter.request.request());
    if (client.state == Client::State::Blocked) continue;
    forget(client);
    clients_.wake(client);
  }
}

bool BlockedClients::interrupt(Client& client, std::optional<Error> error) {
  if (client.state != Client::State::Blocked) return false;
  if (client.replies == Client::Replies::On) {
    if (error)
      client.reply().error(error->text);
    else if (const auto& lastReply = waiters_.at(client.id).lastReply)
      lastReply(client.reply());
    else
      client.reply().nullArray();
  }
  client.state = Client::State::Running;
  forget(client);
  clients_.wake(client);
  return true;
}

void BlockedClients::timeOut(store::Millis now) {
  while (!deadlines_.empty() && deadlines_.begin()->first < now) {
    Client& client = *waiters_.at(deadlines_.begin()->second).client;
    if (!interrupt(client)) forget(client);
  }
  while (!retries_.empty() && retries_.begin()->first <= now) {
    Waiter& waiter = waiters_.at(retries_.begin()->second);
    // The request may write, which it must not during a pause or a load, or on a replica.
    constexpr store::Millis delayWhileHeld = 100;
    const bool held = !store_.environment().removesKeys();
    scheduleRetry(waiter, held ? store::Deadline(now + delayWhileHeld) : std::nullopt);
    if (!held) waiter.client->database->wakeBlocked(waiter.tickets.begin()->first);
  }
}

void BlockedClients::forget(Client& client) {
  const auto node = waiters_.extract(client.id);
  if (!node) return;
  const Waiter& waiter = node.mapped();
  for (const auto& [key, ticket] : waiter.tickets) client.database->blocked().leave(key, ticket);
  if (waiter.deadline) deadlines_.erase({*waiter.deadline, client.id});
  if (waiter.retryAt) retries_.erase({*waiter.retryAt, client.id});
  if (waiter.endsWithKey) --endingWithKey_;
  assert(deadlines_.size() <= waiters_.size() && endingWithKey_ <= waiters_.size());
}

}  // namespace dictum::commands
