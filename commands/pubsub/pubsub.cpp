#include "commands/pubsub/pubsub.hpp"

#include <vector>

#include "commands/core/dispatcher.hpp"
#include "commands/pubsub/keyspace_events.hpp"
#include "commands/pubsub/rows.hpp"
#include "store/text/glob.hpp"

namespace dictum::commands {

namespace {

std::uint32_t& subscriptionCount(Client& client, PubSub::Kind kind) noexcept {
  if (kind == PubSub::Kind::Channel) return client.subscriptions.channels;
  return kind == PubSub::Kind::Pattern ? client.subscriptions.patterns : client.subscriptions.shardChannels;
}

}  // namespace

PubSub::PubSub(CommandTable& table, Clients& clients, Dispatcher& dispatcher, store::Environment& environment)
    : dispatcher_(dispatcher), environment_(environment) {
  table.add(Group::PubSub, pubsub::rows(), this);
  clients.onReset([this](Client& client) { forget(client); });
  clients.setSubscriptionCheck([this](const Client& client) { return mayStaySubscribed(client); });
}

void PubSub::subscribe(Client& client, Kind kind, std::string_view topic) {
  if (mutableTopics(kind).add(client, topic)) ++subscriptionCount(client, kind);
}

void PubSub::unsubscribe(Client& client, Kind kind, std::string_view topic) {
  if (mutableTopics(kind).remove(client, topic)) --subscriptionCount(client, kind);
}

void PubSub::closeShardChannel(std::string_view channel) {
  const Topics::Subscribers subscribers = topics(Kind::ShardChannel).subscribersOf(channel);
  for (Client* client : std::vector(subscribers.begin(), subscribers.end())) {
    if (client->state != Client::State::Closing) {
      protocol::Reply notice(dispatcher_.pushBuffer(*client), client->version);
      notice.push(3);
      notice.bulk("sunsubscribe");
      notice.bulk(channel);
      notice.integer(client->subscriptions.shardChannels - 1);
    }
    unsubscribe(*client, Kind::ShardChannel, channel);
  }
}

bool PubSub::mayStaySubscribed(const Client& client) const {
  if (client.login == Client::Login::In) return true;
  for (const Kind kind : {Kind::Channel, Kind::Pattern, Kind::ShardChannel})
    for (const std::string& topic : topics(kind).topicsOf(client))
      if (!client.user->allowsChannel(topic, kind == Kind::Pattern)) return false;
  return true;
}

void PubSub::forget(Client& client) {
  if (!client.subscriptions.any()) return;
  for (const Kind kind : {Kind::Channel, Kind::Pattern, Kind::ShardChannel})
    for (const std::string& topic : topics(kind).topicsOf(client)) unsubscribe(client, kind, topic);
}

std::size_t PubSub::publish(std::string_view channel, std::string_view message) {
  std::size_t reached = deliver(topics(Kind::Channel).subscribersOf(channel), {"message", channel, message});
  if (patternCount() == 0) return reached;
  for (const auto& [pattern, subscribers] : topics(Kind::Pattern).entries())
    if (store::globMatches(pattern, channel))
      reached += deliver(subscribers, {"pmessage", pattern, channel, message});
  return reached;
}

std::size_t PubSub::publishToShard(std::string_view channel, std::string_view message) {
  return deliver(topics(Kind::ShardChannel).subscribersOf(channel), {"smessage", channel, message});
}

std::size_t PubSub::deliver(Topics::Subscribers subscribers, std::initializer_list<std::string_view> parts) {
  // Each form is encoded when the first subscriber needs it.
  protocol::Buffer asResp2;
  protocol::Buffer asResp3;
  for (Client* subscriber : subscribers) {
    if (subscriber->state == Client::State::Closing) continue;
    protocol::Buffer& encoded = subscriber->version == protocol::Version::Resp2 ? asResp2 : asResp3;
    if (encoded.empty()) {
      protocol::Reply encoder(encoded, subscriber->version);
      encoder.push(parts.size());
      for (const std::string_view part : parts) encoder.bulk(part);
    }
    dispatcher_.pushBuffer(*subscriber).append(encoded.view());
  }
  return subscribers.size();
}

void PubSub::setKeyspaceEvents(std::uint32_t events) noexcept {
  keyspaceEvents_ = events;
  const bool published = (events & (onKeyspaceChannels | onKeyeventChannels)) != 0;
  environment_.notifiedEvents = published ? static_cast<std::uint16_t>(events) : 0;
  environment_.notifiesFields = (events & onAnySubkeyChannels) != 0 &&
                                (events & static_cast<std::uint32_t>(store::EventClass::Hash)) != 0;
}

void PubSub::notifyKeyspace(int database, store::Event event, std::string_view key) {
  if (channelCount() == 0 && patternCount() == 0) return;
  if ((keyspaceEvents_ & onKeyspaceChannels) != 0)
    publish(store::concat("__keyspace@", database, "__:", key), event.name);
  if ((keyspaceEvents_ & onKeyeventChannels) != 0)
    publish(store::concat("__keyevent@", database, "__:", event.name), key);
}

void PubSub::notifyFields(int database, store::Event event, std::string_view key, Words fields) {
  if (channelCount() == 0 && patternCount() == 0) return;
  // A name may hold any byte, so each follows its length.
  std::string list;
  for (const std::string_view field : fields)
    list += store::concat(list.empty() ? "" : ",", field.size(), ':', field);

  if ((keyspaceEvents_ & onSubkeyspaceChannels) != 0)
    publish(store::concat("__subkeyspace@", database, "__:", key), store::concat(event.name, '|', list));
  if ((keyspaceEvents_ & onSubkeyeventChannels) != 0)
    publish(store::concat("__subkeyevent@", database, "__:", event.name),
            store::concat(key.size(), ':', key, '|', list));
  // A line break ends the key in these channels' names, so a key that has one gets none.
  if ((keyspaceEvents_ & onSubkeyspaceItemChannels) != 0 && key.find('\n') == std::string_view::npos)
    for (const std::string_view field : fields)
      publish(store::concat("__subkeyspaceitem@", database, "__:", key, '\n', field), event.name);
  if ((keyspaceEvents_ & onSubkeyspaceEventChannels) != 0)
    publish(store::concat("__subkeyspaceevent@", database, "__:", event.name, '|', key), list);
}

}  // namespace dictum::commands
