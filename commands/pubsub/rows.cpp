// The commands that subscribe, publish, and ask who listens.

#include "commands/pubsub/rows.hpp"

#include <optional>

#include "commands/core/dispatcher.hpp"
#include "commands/pubsub/errors.hpp"
#include "commands/pubsub/pubsub.hpp"
#include "store/text/glob.hpp"

namespace dictum::commands::pubsub {

namespace {

using Kind = PubSub::Kind;

PubSub& hub(const Call& call) noexcept { return *static_cast<PubSub*>(call.command.owner); }

/// Tells the client what the command did about one topic, and how many subscriptions it has now.
void confirm(Call& call, Kind kind, std::optional<Bytes> topic) {
  const Subscriptions& counts = call.client.subscriptions;
  call.reply.push(3);
  call.reply.bulk(call.command.name);
  call.reply.bulkOrNull(topic);
  call.reply.integer(kind == Kind::ShardChannel ? counts.shardChannels : counts.channels + counts.patterns);
}

template <Kind OfKind>
Status subscribe(Call& call) {
  if (OfKind == Kind::ShardChannel && !call.mayBlock()) return errors::shardSubscriptionInTransaction;
  for (const Bytes topic : call.args.rest().words()) {
    hub(call).subscribe(call.client, OfKind, topic);
    confirm(call, OfKind, topic);
  }
  return {};
}

template <Kind OfKind>
Status unsubscribe(Call& call) {
  const auto leave = [&call](const auto& topics) {
    for (const Bytes topic : topics) {
      hub(call).unsubscribe(call.client, OfKind, topic);
      confirm(call, OfKind, topic);
    }
    if (topics.empty()) confirm(call, OfKind, std::nullopt);
  };
  if (call.args.done())
    leave(hub(call).topics(OfKind).topicsOf(call.client));
  else
    leave(call.args.rest().words());
  return {};
}

template <auto Deliver, auto SendOnBus>
Status publish(Call& call) {
  const auto [channel, message] = call.args.read<Bytes, Bytes>();
  if (const auto& bus = hub(call).bus()) {
    // The bus reaches this node's replicas too. The node where a replayed script first ran has used it
    // already.
    if (!call.environment().replaying) (*bus.*SendOnBus)(channel, message);
  } else {
    // A replica has subscribers of its own. The AOF has none, and a replay must not send the message again.
    hub(call).dispatcher().effects().emit(call.db.index(), call.args.request().words(), Audience::Replicas);
  }
  return call.reply.integer((hub(call).*Deliver)(channel, message));
}

template <Kind OfKind>
Status listChannels(Call& call) {
  if (call.args.remaining() > 1) return call.misusedSubcommand();
  const auto start = call.reply.mark();
  std::size_t found = 0;
  for (const auto& [channel, subscribers] : hub(call).topics(OfKind).entries()) {
    if (!call.args.done() && !store::globMatches(call.args.peek(), channel)) continue;
    call.reply.bulk(channel);
    ++found;
  }
  return call.reply.arrayFrom(start, found);
}

template <Kind OfKind>
Status countSubscribers(Call& call) {
  call.reply.array(2 * call.args.remaining());
  for (const Bytes channel : call.args.rest().words()) {
    call.reply.bulk(channel);
    call.reply.integer(hub(call).topics(OfKind).subscribersOf(channel).size());
  }
  return {};
}

Status countPatterns(Call& call) { return call.reply.integer(hub(call).patternCount()); }

constexpr std::uint32_t messaging = Messaging | WhileLoading | WhileStale;
constexpr std::uint32_t subscribing = messaging | NoScript | WhileSubscribed;
constexpr std::uint32_t publishing = messaging | Fast | MayReplicate;

// A shard channel is declared as a key because clients route by it.
constexpr Command pubSubCommands[] = {
    {"subscribe", subscribe<Kind::Channel>, Arity{-2}, subscribing, noKeys.withChannels(Channels::All),
     "channel [channel ...]", "Starts to receive what is published on channels."},
    {"psubscribe", subscribe<Kind::Pattern>, Arity{-2}, subscribing, noKeys.withChannels(Channels::Patterns),
     "pattern [pattern ...]", "Starts to receive what is published on any channel that matches a pattern."},
    {"ssubscribe", subscribe<Kind::ShardChannel>, Arity{-2}, subscribing, allKeys.withChannels(Channels::All),
     "shardchannel [shardchannel ...]", "Starts to receive what is published on shard channels."},
    {"unsubscribe", unsubscribe<Kind::Channel>, Arity{-1}, subscribing, noKeys, "[channel [channel ...]]",
     "Leaves some channels, or all."},
    {"punsubscribe", unsubscribe<Kind::Pattern>, Arity{-1}, subscribing, noKeys, "[pattern [pattern ...]]",
     "Gives up some patterns, or all."},
    {"sunsubscribe", unsubscribe<Kind::ShardChannel>, Arity{-1}, subscribing, allKeys,
     "[shardchannel [shardchannel ...]]", "Leaves some shard channels, or all."},
    {"publish", publish<&PubSub::publish, &PubSub::Bus::publish>, Arity{3}, publishing,
     noKeys.withChannels(Channels::First), "channel message",
     "Sends a message on a channel, and counts the subscriptions that it reached."},
    {"spublish", publish<&PubSub::publishToShard, &PubSub::Bus::publishToShard>, Arity{3}, publishing,
     firstKey.withChannels(Channels::First), "shardchannel message", "As PUBLISH, on a shard channel."},
    {"pubsub", nullptr, Arity{-2}, NoFlags, noKeys, "", "Tells what clients subscribe to."},
    {"pubsub|channels", listChannels<Kind::Channel>, Arity{-2}, messaging, noKeys, "[pattern]",
     "Lists the channels that have subscribers."},
    {"pubsub|numpat", countPatterns, Arity{2}, messaging, noKeys, "",
     "Counts the different patterns that have subscribers."},
    {"pubsub|numsub", countSubscribers<Kind::Channel>, Arity{-2}, messaging, noKeys,
     "[channel [channel ...]]", "Counts each channel's subscribers, leaving out those by pattern."},
    {"pubsub|shardchannels", listChannels<Kind::ShardChannel>, Arity{-2}, messaging, noKeys, "[pattern]",
     "Lists the shard channels that have subscribers."},
    {"pubsub|shardnumsub", countSubscribers<Kind::ShardChannel>, Arity{-2}, messaging, noKeys,
     "[shardchannel [shardchannel ...]]", "Counts each shard channel's subscribers."},
};

}  // namespace

std::span<const Command> rows() { return pubSubCommands; }

}  // namespace dictum::commands::pubsub
