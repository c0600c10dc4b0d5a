// XPENDING and XACK: listing and acknowledging the entries that a group has delivered.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "commands/core/call.hpp"
#include "commands/streams/errors.hpp"
#include "commands/streams/ids.hpp"
#include "commands/streams/replies.hpp"
#include "commands/streams/rows.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

namespace {

using store::ConsumerGroup;

Status xack(Call& call) {
  const auto [key, name] = call.args.read<Key, Bytes>();
  auto stream = call.db.write<store::Stream>(key);
  stream.countAsRead();
  if (!stream) return stream.error();
  ConsumerGroup* group = stream->group(name);
  if (!group) return call.reply.integer(0);
  const Words ids = call.args.rest().words();
  if (!allAreIds(ids)) return errors::invalidStreamId;

  std::size_t acknowledged = 0;
  for (const Bytes id : ids)
    if (group->acknowledge(*parseId(id))) ++acknowledged;
  if (acknowledged > 0) stream.changedUnwatched(acknowledged);
  return call.reply.integer(acknowledged);
}

struct PendingQuery {
  store::Millis minIdle = 0;
  IdRange range;
  std::size_t limit = 0;
  std::optional<Bytes> consumer;
};

/// As in Redis, up to two words after the consumer's name are ignored.
PendingQuery readPendingQuery(Arguments& args) {
  PendingQuery query;
  if (args.remaining() < 3 || args.remaining() > 6) args.fail(errors::syntax);
  if (args.accept("idle")) query.minIdle = args.read<std::int64_t>();
  const auto [first, last, count] = args.read<Bytes, Bytes, std::int64_t>();
  query.range = {rangeStart(args, first), rangeEnd(args, last)};
  query.limit = std::max<std::int64_t>(count, 0);
  if (!args.done()) query.consumer = args.read<Bytes>();
  return query;
}

Status summarizePending(Call& call, const ConsumerGroup& group) {
  if (!group.pending().empty() && call.isLong(group.consumers().size())) return call.runAsJob();
  protocol::Reply& reply = call.reply;
  reply.array(4);
  reply.integer(group.pending().size());
  if (group.pending().empty()) {
    reply.null();
    reply.null();
    return reply.nullArray();
  }
  writeId(reply, group.pending().front().id);
  writeId(reply, group.pending().back().id);
  const auto start = reply.mark();
  std::size_t owners = 0;
  for (const store::Consumer& consumer : group.consumers()) {
    call.pace();
    if (consumer.pending().empty()) continue;
    reply.array(2);
    reply.bulk(consumer.name());
    reply.bulkNumber(consumer.pending().size());
    ++owners;
  }
  return reply.arrayFrom(start, owners);
}

Status listPending(Call& call, const ConsumerGroup& group, const PendingQuery& query) {
  // With IDLE, any number of entries may be passed over.
  const std::size_t most =
      query.minIdle > 0 ? group.pending().size() : std::min(query.limit, group.pending().size());
  const store::Consumer* owner = query.consumer ? group.consumer(*query.consumer) : nullptr;
  if (query.consumer && !owner) return call.reply.array(0);
  if (call.isLong(most) && call.isLong(owner ? owner->pending().estimateWithin(query.range)
                                             : group.pending().estimateWithin(query.range)))
    return call.runAsJob();

  call.promise(ReplyType::Array);
  const auto start = call.reply.mark();
  std::size_t listed = 0;
  const auto list = [&](const store::PendingEntry& entry) {
    if (listed == query.limit || entry.id > query.range.last) return false;
    if (!entry.isIdleFor(query.minIdle, call.now())) {
      call.pace();
      return true;
    }
    call.reply.array(4);
    writeId(call.reply, entry.id);
    writeOwner(call.reply, entry);
    call.reply.integer(entry.released() ? -1 : entry.idleAt(call.now()));
    call.reply.integer(entry.deliveries);
    ++listed;
    return true;
  };
  if (owner)
    owner->pending().forEachFrom(query.range.first,
                                 [&](StreamId id) { return list(*group.pending().find(id)); });
  else
    group.pending().forEachFrom(query.range.first, list);
  return call.reply.arrayFrom(start, listed);
}

Status xpending(Call& call) {
  const auto [key, name] = call.args.read<Key, Bytes>();
  const auto query = call.args.done() ? std::nullopt : std::optional(readPendingQuery(call.args));
  if (call.args.failed()) return call.args.error();

  const auto stream = call.db.read<store::Stream>(key);
  if (!stream) return stream.error();
  const ConsumerGroup* group = stream->group(name);
  if (!group) return errors::noSuchKeyOrGroup(call, key, name);
  return query ? listPending(call, *group, *query) : summarizePending(call, *group);
}

constexpr Command pendingCommands[] = {
    {"xack", xack, Arity{-4}, Write | Fast, firstKey.usedTo(use::update), "key group id [id ...]",
     "Tells a group that entries have been dealt with."},
    {"xpending", xpending, Arity{-3}, ReadOnly, firstKey,
     "key group [[IDLE min-idle-time] start end count [consumer]]",
     "Sums up or lists the entries that a group has delivered and nobody has acknowledged."},
};

}  // namespace

std::span<const Command> pendingRows() { return pendingCommands; }

}  // namespace dictum::commands::streams
