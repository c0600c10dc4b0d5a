#include "commands/tracking/broadcasts.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace dictum::commands {

const Broadcasts::Prefixes& Broadcasts::prefixesOf(const Client& client) const noexcept {
  static const Prefixes none;
  const auto found = byClient_.find(client.id);
  return found == byClient_.end() ? none : found->second;
}

void Broadcasts::listen(Client& client, std::string_view prefix) {
  byClient_[client.id].emplace(prefix);
  const auto [place, isNew] = prefixes_.try_emplace(std::string(prefix));
  if (isNew) ++lengths_[prefix.size()];
  place->second.listeners.emplace(client.id, &client);
}

void Broadcasts::forget(const Client& client) {
  for (const std::string& prefix : prefixesOf(client)) {
    const auto place = prefixes_.find(prefix);
    assert(place != prefixes_.end());
    place->second.listeners.erase(client.id);
    if (!place->second.listeners.empty()) continue;
    pending_.erase(prefix);
    prefixes_.erase(place);
    if (--lengths_[prefix.size()] == 0) lengths_.erase(prefix.size());
  }
  byClient_.erase(client.id);
}

void Broadcasts::noteChange(std::string_view key, ClientId author) {
  for (const auto& [length, count] : lengths_) {
    if (length > key.size()) break;
    const auto place = prefixes_.find(key.substr(0, length));
    if (place == prefixes_.end()) continue;
    Audience& audience = place->second;
    if (audience.changes.empty()) {
      pending_.emplace(place->first, &audience);
      messenger_.expectMessage(*audience.listeners.begin()->second);
    }
    audience.changedKeys += key;
    audience.changes.push_back({audience.changedKeys.size(), author});
    pendingBytes_ += key.size() + sizeof(Change);
  }
  // One script or one slice of expiry may change any number of keys.
  constexpr std::size_t mostPendingBytes = 64 << 10;
  if (pendingBytes_ > mostPendingBytes) sendPending();
}

void Broadcasts::sendPending() {
  for (const auto& [prefix, audience] : pending_) send(*audience);
  pending_.clear();
  pendingBytes_ = 0;
}

void Broadcasts::send(Audience& audience) {
  const std::string names = std::exchange(audience.changedKeys, {});
  std::vector<std::pair<std::string_view, ClientId>> changes;
  changes.reserve(audience.changes.size());
  std::size_t keyStart = 0;
  for (const Change& change : std::exchange(audience.changes, {})) {
    changes.emplace_back(std::string_view(names).substr(keyStart, change.keyEnd - keyStart), change.author);
    keyStart = change.keyEnd;
  }
  std::ranges::sort(changes);

  const auto distinctKeys = [&changes](auto includesAuthor) {
    std::vector<std::string_view> keys;
    for (const auto& [key, author] : changes)
      if (includesAuthor(author) && (keys.empty() || keys.back() != key)) keys.push_back(key);
    return keys;
  };
  const std::vector<std::string_view> all = distinctKeys([](ClientId) { return true; });
  for (const auto& listener : audience.listeners) {
    Client& client = *listener.second;
    if (!client.tracking.noLoop)
      messenger_.invalidate(client, all);
    else if (const auto keys = distinctKeys([&](ClientId author) { return author != client.id; });
             !keys.empty())
      messenger_.invalidate(client, keys);
  }
}

}  // namespace dictum::commands
