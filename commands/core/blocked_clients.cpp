#include "commands/core/blocked_clients.hpp"

#include <cassert>
#include <utility>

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
                .number = ++lastNumber_,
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

void BlockedClients::serve(const Retry& retry) {
  auto& readyKeys = store_.environment().readyKeys;
  while (!readyKeys.empty() || !remainders_.empty()) {
    if (readyKeys.empty()) [[unlikely]] {
      for (const Remainder& rest : std::exchange(remainders_, {})) serveKey(rest.key, rest.after, retry);
      continue;
    }
    const store::ReadyKey ready = std::move(readyKeys.front());
    readyKeys.pop_front();
    serveKey(ready, 0, retry);
  }
}

void BlockedClients::serveKey(const store::ReadyKey& ready, std::uint64_t after, const Retry& retry) {
  store::Database& database = store_.database(ready.database);
  const store::BlockedKeys::Queue* queue = database.blocked().beginServing(ready.key);
  if (!queue) return;

  Key key(ready.key);
  key.hash = key.hashedBy(store_.environment().hasher);
  // Serving a client takes only that client out of the queue, and the queue goes with the last of them.
  auto next = queue->begin();
  for (std::size_t left = queue->size(); left > 0; --left) {
    Waiter& waiter = waiters_.at(*next++);
    const store::Entry* entry = database.peek(key)->entry();
    if (!entry && endingWithKey_ == 0) return;
    const bool mayBeServed = waiter.number > after && waiter.mayBeServedBy(key, entry);
    if (waiter.writesInJob() || (mayBeServed && !runAgain(waiter, retry))) {
      waiter.holdsUpOthers = true;
      return;
    }
  }
}

bool BlockedClients::Waiter::mayBeServedBy(Key key, const store::Entry* entry) const {
  // One whose connection is on its way out would take an element and never deliver it.
  if (client->state != Client::State::Blocked) return false;
  if (!endsWithKey && (!entry || entry->type() != type)) return false;
  return !stillHasNothing || !stillHasNothing(key);
}

/// Returns whether those behind it may be served now. Only then may the waiter be gone.
bool BlockedClients::runAgain(Waiter& waiter, const Retry& retry) {
  Client& client = *waiter.client;
  client.state = Client::State::Running;
  if (!retry(client, waiter.request.request())) {
    client.state = Client::State::Blocked;
    return false;
  }
  if (client.state == Client::State::Blocked || client.state == Client::State::Working)
    return !waiter.writesInJob();
  forget(client);
  clients_.wake(client);
  return true;
}

void BlockedClients::afterJob(Client& client) {
  if (client.state != Client::State::Blocked) {
    forget(client);
    return;
  }
  Waiter& waiter = waiters_.at(client.id);
  if (!std::exchange(waiter.holdsUpOthers, false)) return;
  for (const auto& [key, ticket] : waiter.tickets)
    remainders_.push_back({{client.database->index(), key}, waiter.number});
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
    Waiter& waiter = waiters_.at(deadlines_.begin()->second);
    Client& client = *waiter.client;
    if (client.state == Client::State::Working) {
      // It times out only if its job finds nothing.
      deadlines_.erase(deadlines_.begin());
      deadlines_.emplace(now, client.id);
      waiter.deadline = now;
    } else if (!interrupt(client)) {
      forget(client);
    }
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
  for (const auto& [key, ticket] : waiter.tickets) {
    client.database->blocked().leave(key, ticket);
    if (waiter.holdsUpOthers) client.database->wakeBlocked(key);
  }
  if (waiter.deadline) deadlines_.erase({*waiter.deadline, client.id});
  if (waiter.retryAt) retries_.erase({*waiter.retryAt, client.id});
  if (waiter.endsWithKey) --endingWithKey_;
  assert(deadlines_.size() <= waiters_.size() && endingWithKey_ <= waiters_.size());
}

}  // namespace dictum::commands
