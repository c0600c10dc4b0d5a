#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <optional>
#include <string_view>
#include <utility>

#include "commands/core/arguments.hpp"
#include "commands/pubsub/topics.hpp"
#include "store/keyspace/environment.hpp"

namespace dictum::commands {

class Clients;
class CommandTable;
class Dispatcher;

/// Keeps the subscriptions, and hands each message to those who want it.
class PubSub {
 public:
  /// Shard channels are a namespace of their own, which no pattern matches.
  enum class Kind : std::uint8_t { Channel, Pattern, ShardChannel };

  PubSub(CommandTable& table, Clients& clients, Dispatcher& dispatcher, store::Environment& environment);

  /// These keep `Client::subscriptions` in step. To repeat one changes nothing.
  void subscribe(Client& client, Kind kind, std::string_view topic);
  void unsubscribe(Client& client, Kind kind, std::string_view topic);

  /// Unsubscribes everyone from a shard channel, and tells them so.
  void closeShardChannel(std::string_view channel);

  /// How a client's message gets to the other nodes of a cluster.
  struct Bus {
    std::function<void(std::string_view channel, std::string_view message)> publish;
    std::function<void(std::string_view channel, std::string_view message)> publishToShard;
  };
  void setBus(Bus bus) { bus_ = std::move(bus); }
  /// None on a standalone server.
  const std::optional<Bus>& bus() const noexcept { return bus_; }

  /// These deliver to this server's clients alone, and return how many subscriptions the message reached.
  std::size_t publish(std::string_view channel, std::string_view message);
  std::size_t publishToShard(std::string_view channel, std::string_view message);

  /// Takes what `parseKeyspaceEvents` returns.
  void setKeyspaceEvents(std::uint32_t events) noexcept;
  void notifyKeyspace(int database, store::Event event, std::string_view key);
  void notifyFields(int database, store::Event event, std::string_view key, Words fields);

  const Topics& topics(Kind kind) const noexcept { return topics_[static_cast<std::size_t>(kind)]; }
  std::size_t channelCount() const noexcept { return topics(Kind::Channel).size(); }
  std::size_t patternCount() const noexcept { return topics(Kind::Pattern).size(); }
  std::size_t shardChannelCount() const noexcept { return topics(Kind::ShardChannel).size(); }

  Dispatcher& dispatcher() const noexcept { return dispatcher_; }

 private:
  Topics& mutableTopics(Kind kind) noexcept { return topics_[static_cast<std::size_t>(kind)]; }
  std::size_t deliver(Topics::Subscribers subscribers, std::initializer_list<std::string_view> parts);
  bool mayStaySubscribed(const Client& client) const;
  void forget(Client& client);

  Dispatcher& dispatcher_;
  store::Environment& environment_;
  std::array<Topics, 3> topics_;
  std::optional<Bus> bus_;
  std::uint32_t keyspaceEvents_ = 0;
};

}  // namespace dictum::commands
