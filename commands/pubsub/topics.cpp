#include "commands/pubsub/topics.hpp"

namespace dictum::commands {

bool Topics::add(Client& client, std::string_view topic) {
  const auto [place, added] = places_[&client].try_emplace(std::string(topic));
  if (!added) return false;
  std::vector<Client*>& subscribers = subscribers_[topic];
  place->second = subscribers.size();
  subscribers.push_back(&client);
  return true;
}

bool Topics::remove(const Client& client, std::string_view topic) {
  const auto own = places_.find(&client);
  if (own == places_.end()) return false;
  Places& places = own->second;
  const auto place = places.find(topic);
  if (place == places.end()) return false;

  // The last subscriber fills the gap.
  std::vector<Client*>& subscribers = *subscribers_.find(topic);
  subscribers[place->second] = subscribers.back();
  places_.at(subscribers.back()).find(topic)->second = place->second;
  subscribers.pop_back();
  if (subscribers.empty()) {
    subscribers_.erase(topic);
    subscribers_.dict().shrinkIfSparse();
  }

  places.erase(place);
  if (places.empty()) places_.erase(own);
  return true;
}

Topics::Subscribers Topics::subscribersOf(std::string_view topic) const noexcept {
  const std::vector<Client*>* subscribers = empty() ? nullptr : subscribers_.find(topic);
  return subscribers ? Subscribers(*subscribers) : Subscribers();
}

std::vector<std::string> Topics::topicsOf(const Client& client) const {
  std::vector<std::string> topics;
  if (const auto own = places_.find(&client); own != places_.end())
    for (const auto& [topic, place] : own->second) topics.push_back(topic);
  return topics;
}

}  // namespace dictum::commands
