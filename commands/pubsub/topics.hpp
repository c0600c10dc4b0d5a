#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "dict/map.hpp"

namespace dictum::commands {

struct Client;

/// Who subscribes to what, for one kind of topic: channels, patterns or shard channels.
///
/// Invariants:
/// - Every topic here has a subscriber, and every client here has a topic.
/// - `positions_[client][topic]` is the client's index in `subscribers_[topic]`, so it can leave in O(1).
class Topics {
 public:
  using Subscribers = std::span<Client* const>;

  std::size_t size() const noexcept { return subscribers_.size(); }
  bool empty() const noexcept { return subscribers_.empty(); }

  /// These return whether anything changed.
  bool add(Client& client, std::string_view topic);
  bool remove(const Client& client, std::string_view topic);

  Subscribers subscribersOf(std::string_view topic) const noexcept;
  std::vector<std::string> topicsOf(const Client& client) const;
  /// Each topic with its subscribers.
  auto entries() const noexcept { return subscribers_.entries(); }

 private:
  /// Where one client is among the subscribers of each of its topics.
  using Positions = std::map<std::string, std::size_t, std::less<>>;

  Map<std::string, std::vector<Client*>> subscribers_;
  std::unordered_map<const Client*, Positions> positions_;
};

}  // namespace dictum::commands
