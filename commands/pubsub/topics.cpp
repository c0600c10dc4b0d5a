#include "commands/pubsub/topics.hpp"

#include <cassert>

namespace dictum::commands {

bool Topics::add(Client& client, std::string_view topic) {
  const auto [position, added] = positions_[&client].try_emplace(std::string(topic));
  if (!added) return false;
  std::vector<Client*>& subscribers = subscribers_[topic];
  position->second = subscribers.size();
  subscribers.push_back(&client);
  return true;
}

bool Topics::remove(const Client& client, std::string_view topic) {
  const auto own = positions_.find(&client);
  if (own == positions_.end()) return false;
  Positions& positions = own->second;
  const auto position = positions.find(topic);
  if (position == positions.end()) return false;

  // The last subscriber fills the gap.
  std::vector<Client*>& subscribers = *subscribers_.find(topic);
  assert(subscribers.at(position->second) == &client);
  subscribers[position->second] = subscribers.back();
  positions_.at(subscribers.back()).find(topic)->second = position->second;
  subscribers.pop_back();
  if (subscribers.empty()) {
    subscribers_.erase(topic);
    subscribers_.dict().shrinkIfSparse();
  }

  positions.erase(position);
  if (positions.empty()) positions_.erase(own);
  assert(positions_.empty() == subscribers_.empty());
  return true;
}

Topics::Subscribers Topics::subscribersOf(std::string_view topic) const noexcept {
  const std::vector<Client*>* subscribers = empty() ? nullptr : subscribers_.find(topic);
  return subscribers ? Subscribers(*subscribers) : Subscribers();
}

std::vector<std::string> Topics::topicsOf(const Client& client) const {
  std::vector<std::string> topics;
  if (const auto own = positions_.find(&client); own != positions_.end())
    for (const auto& [topic, position] : own->second) topics.push_back(topic);
  return topics;
}

}  // namespace dictum::commands
