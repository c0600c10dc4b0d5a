// XINFO: the state of a stream, its groups and their consumers.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "commands/core/call.hpp"
#include "commands/streams/errors.hpp"
#include "commands/streams/ids.hpp"
#include "commands/streams/replies.hpp"
#include "commands/streams/rows.hpp"
#include "commands/streams/work.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

namespace {

using protocol::Reply;
using store::ConsumerGroup;
using store::Stream;

/// Writes the key of a map's item, for its value to follow.
Reply& item(Reply& reply, std::string_view name) {
  reply.bulk(name);
  return reply;
}

void writeIntegerOrNull(Reply& reply, std::optional<std::int64_t> value) {
  value ? reply.integer(*value) : reply.null();
}

void writeEntryOrNull(Reply& reply, const std::optional<store::StreamEntry>& entry) {
  if (entry)
    writeEntry(reply, *entry);
  else
    reply.null();
}

/// An array of what `write` makes of each of the first `limit` items of an index.
void writeFirst(Reply& reply, const auto& index, std::size_t limit, auto write) {
  reply.array(std::min(index.size(), limit));
  index.forEachFrom(StreamId::min(), [&](const auto& each) {
    write(each);
    return --limit > 0;
  });
}

constexpr std::size_t streamItems = 13;

/// The work of counting the live records, of which each takes more than 128 bytes.
std::size_t workOfStreamItems(const Stream& stream) noexcept {
  return stream.idempotence() ? stream.idempotence()->memoryUsage() / 128 : 0;
}

void writeIdempotenceItems(Call& call, const Stream& stream) {
  Reply& reply = call.reply;
  const store::Idempotence* own = stream.idempotence();
  const auto live = own ? own->countLive(call.now(), call.pacer()) : store::Idempotence::LiveCounts();
  item(reply, "idmp-duration").integer(stream.idempotenceSettings().seconds);
  item(reply, "idmp-maxsize").integer(stream.idempotenceSettings().records);
  item(reply, "pids-tracked").integer(live.producers);
  item(reply, "iids-tracked").integer(live.records);
  item(reply, "iids-added").integer(own ? own->added : 0);
  item(reply, "iids-duplicates").integer(own ? own->duplicates : 0);
}

void writeStreamItems(Call& call, const Stream& stream) {
  Reply& reply = call.reply;
  item(reply, "length").integer(stream.entries().size());
  item(reply, "radix-tree-keys").integer(stream.entries().blockCount());
  item(reply, "radix-tree-nodes").integer(stream.entries().indexNodeCount());
  writeId(item(reply, "last-generated-id"), stream.history().lastId);
  writeId(item(reply, "max-deleted-entry-id"), stream.history().maxDeletedId);
  item(reply, "entries-added").integer(stream.history().entriesAdded);
  writeId(item(reply, "recorded-first-entry-id"), stream.firstId());
  writeIdempotenceItems(call, stream);
}

constexpr std::size_t positionItems = 3;

void writePositionItems(Reply& reply, const Stream& stream, const store::ReadPosition& position) {
  writeId(item(reply, "last-delivered-id"), position.lastDelivered);
  writeIntegerOrNull(item(reply, "entries-read"), position.entriesRead);
  writeIntegerOrNull(item(reply, "lag"), stream.lag(position));
}

void describeConsumerFully(Reply& reply, const ConsumerGroup& group, const store::Consumer& consumer,
                           std::size_t limit) {
  reply.map(5);
  item(reply, "name").bulk(consumer.name());
  item(reply, "seen-time").integer(consumer.seenAt);
  item(reply, "active-time").integer(consumer.activeAt);
  item(reply, "pel-count").integer(consumer.pending().size());
  writeFirst(item(reply, "pending"), consumer.pending(), limit, [&](StreamId id) {
    const store::PendingEntry& entry = *group.pending().find(id);
    reply.array(3);
    writeId(reply, id);
    reply.integer(entry.deliveredAt);
    reply.integer(entry.deliveries);
  });
}

void describeGroupFully(Reply& reply, const Stream& stream, Bytes name, const ConsumerGroup& group,
                        std::size_t limit) {
  reply.map(positionItems + 5);
  item(reply, "name").bulk(name);
  writePositionItems(reply, stream, group.position);
  item(reply, "pel-count").integer(group.pending().size());
  item(reply, "nacked-count").integer(group.releasedCount());
  writeFirst(item(reply, "pending"), group.pending(), limit, [&](const store::PendingEntry& entry) {
    reply.array(4);
    writeId(reply, entry.id);
    writeOwner(reply, entry);
    reply.integer(entry.deliveredAt);
    reply.integer(entry.deliveries);
  });
  item(reply, "consumers").array(group.consumers().size());
  for (const store::Consumer& consumer : group.consumers())
    describeConsumerFully(reply, group, consumer, limit);
}

bool isLongToDescribeFully(const Call& call, const Stream& stream, std::size_t limit) {
  std::size_t work = workOfStreamItems(stream) + workOfRange(call, stream.entries(), IdRange(), limit);
  for (const auto& [name, group] : stream.groups()) {
    // Pending entries are listed for the group, and again for each consumer.
    const std::size_t listed = std::min(limit, group.pending().size());
    const std::size_t consumers = group.consumers().size();
    work += 1 + consumers + listed + std::min(listed * consumers, group.pending().size());
    if (call.isLong(work)) break;
  }
  return call.isLong(work);
}

Status describeStreamFully(Call& call, const Stream& stream) {
  constexpr std::int64_t defaultCount = 10;
  Arguments& args = call.args;
  const bool counted = args.remaining() == 3;
  if (!args.accept("full") || !(counted ? args.accept("count") : args.done()))
    return call.misusedSubcommand();
  std::int64_t count = counted ? args.read<std::int64_t>() : defaultCount;
  if (args.failed()) return args.error();
  if (count < 0) count = defaultCount;
  const std::size_t limit = count == 0 ? store::allEntries : count;
  if (isLongToDescribeFully(call, stream, limit)) return call.runAsJob();

  Reply& reply = call.reply;
  reply.map(streamItems + 2);
  writeStreamItems(call, stream);
  writeEntries(item(reply, "entries"), stream.entries(), IdRange(), limit);
  item(reply, "groups").array(stream.groups().size());
  for (const auto& [name, group] : stream.groups()) describeGroupFully(reply, stream, name, group, limit);
  return {};
}

Status describeStream(Call& call, const Stream& stream) {
  if (!call.args.done()) return describeStreamFully(call, stream);
  if (call.isLong(workOfStreamItems(stream))) return call.runAsJob();
  Reply& reply = call.reply;
  reply.map(streamItems + 3);
  writeStreamItems(call, stream);
  item(reply, "groups").integer(stream.groups().size());
  writeEntryOrNull(item(reply, "first-entry"), stream.entries().first());
  writeEntryOrNull(item(reply, "last-entry"), stream.entries().last());
  return {};
}

Status describeGroups(Call& call, const Stream& stream) {
  if (call.isLong(stream.groups().size())) return call.runAsJob();
  Reply& reply = call.reply;
  reply.array(stream.groups().size());
  for (const auto& [name, group] : stream.groups()) {
    reply.map(positionItems + 3);
    item(reply, "name").bulk(name);
    item(reply, "consumers").integer(group.consumers().size());
    item(reply, "pending").integer(group.pending().size());
    writePositionItems(reply, stream, group.position);
  }
  return {};
}

Status describeConsumers(Call& call, const Stream& stream) {
  const auto groupName = call.args.read<Bytes>();
  const ConsumerGroup* group = stream.group(groupName);
  if (!group) return errors::noSuchGroup(call, stream.key(), groupName);
  if (call.isLong(group->consumers().size())) return call.runAsJob();

  const auto since = [&](store::Millis time) { return std::max<store::Millis>(call.now() - time, 0); };
  Reply& reply = call.reply;
  reply.array(group->consumers().size());
  for (const store::Consumer& consumer : group->consumers()) {
    reply.map(4);
    item(reply, "name").bulk(consumer.name());
    item(reply, "pending").integer(consumer.pending().size());
    item(reply, "idle").integer(since(consumer.seenAt));
    item(reply, "inactive").integer(consumer.activeAt < 0 ? -1 : since(consumer.activeAt));
  }
  return {};
}

template <Status (*Describe)(Call&, const Stream&)>
Status aboutStream(Call& call) {
  const auto stream = call.db.read<Stream>(call.args.read<Key>());
  if (!stream) return stream.error();
  return stream->exists() ? Describe(call, *stream) : errors::noSuchKey;
}

constexpr Command infoCommands[] = {
    {"xinfo", nullptr, Arity{-2}, NoFlags, noKeys, "", "Describes a stream and its readers."},
    {"xinfo|consumers", aboutStream<describeConsumers>, Arity{4}, ReadOnly, secondKey, "key group",
     "Lists a group's consumers, with how long each has been quiet."},
    {"xinfo|groups", aboutStream<describeGroups>, Arity{3}, ReadOnly, secondKey, "key",
     "Lists a stream's groups, with how far each has read."},
    {"xinfo|stream", aboutStream<describeStream>, Arity{-3}, ReadOnly, secondKey, "key [FULL [COUNT count]]",
     "Describes a stream, in brief or down to its pending entries."},
};

}  // namespace

std::span<const Command> infoRows() { return infoCommands; }

}  // namespace dictum::commands::streams
