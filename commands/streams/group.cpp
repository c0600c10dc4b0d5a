// XGROUP: managing a stream's groups and their consumers.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/streams/errors.hpp"
#include "commands/streams/events.hpp"
#include "commands/streams/ids.hpp"
#include "commands/streams/rows.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

namespace {

using store::Stream;

struct PositionOptions {
  std::optional<std::int64_t> entriesRead;
  bool makesStream = false;
  /// More words follow than the options can account for.
  bool tooMany = false;
};

PositionOptions readPositionOptions(Call& call, bool mayMakeStream) {
  Arguments& args = call.args;
  PositionOptions options{.tooMany = args.remaining() > 3};
  while (!args.done()) {
    if (mayMakeStream && args.accept("mkstream")) {
      options.makesStream = true;
    } else if (args.accept("entriesread", 1)) {
      const auto read = args.readInteger(-1, maxInteger, errors::xgroupEntriesRead, errors::notInteger);
      options.entriesRead = read >= 0 ? std::optional(read) : std::nullopt;
    } else {
      args.fail(call.misusedSubcommand());
    }
  }
  return options;
}

/// A group cannot be set to have read more entries than were ever added.
store::ReadPosition positionAt(const Stream& stream, StreamId id, std::optional<std::int64_t> entriesRead) {
  if (entriesRead) entriesRead = std::min(*entriesRead, stream.history().entriesAdded);
  return {id, entriesRead};
}

/// Redis 7.0 would not cap the count by itself.
void replicateIfCapped(Call& call, const PositionOptions& options, const store::ReadPosition& position) {
  if (position.entriesRead == options.entriesRead || !call.replicating()) return;
  const Words request = call.args.request().words();
  const store::IntegerText count(*position.entriesRead);
  std::vector<Bytes> words{"XGROUP",   request[1],    request[2],  request[3],
                           request[4], "ENTRIESREAD", count.view()};
  if (options.makesStream) words.emplace_back("MKSTREAM");
  call.replicate(words);
}

Status requireGroup(const Call& call, store::WriteHandle<Stream>& stream, Bytes name) {
  if (!stream) return stream.error();
  if (!stream->exists()) return errors::xgroupNeedsKey;
  if (!stream->group(name)) return errors::noSuchGroup(call, stream->key(), name);
  return {};
}

Status createGroup(Call& call) {
  const auto [key, name, from] = call.args.read<Key, Bytes, Bytes>();
  const PositionOptions options = readPositionOptions(call, true);
  if (call.args.failed()) return call.args.error();

  auto stream = call.db.write<Stream>(key);
  if (!stream) return stream.error();
  const bool existed = stream->exists();
  if (!existed && !options.makesStream) return errors::xgroupNeedsKey;
  if (options.tooMany) return call.misusedSubcommand();
  const auto id = from == "$" ? stream->history().lastId : parseId(from);
  if (!id) return errors::invalidStreamId;
  const store::ReadPosition position = positionAt(*stream, *id, options.entriesRead);
  if (!stream->addGroup(name, position)) return errors::xgroupNameTaken;

  if (existed)
    stream.changedUnwatched();
  else
    stream.changed();
  stream.announce(createGroupEvent);
  replicateIfCapped(call, options, position);
  return call.reply.ok();
}

Status setGroupId(Call& call) {
  const auto [key, name, to] = call.args.read<Key, Bytes, Bytes>();
  const PositionOptions options = readPositionOptions(call, false);
  if (call.args.failed()) return call.args.error();

  auto stream = call.db.write<Stream>(key);
  if (const Status found = requireGroup(call, stream, name); found.failed()) return found;
  if (options.tooMany) return call.misusedSubcommand();
  const auto id = to == "$" ? stream->history().lastId : parseIdOrExtreme(to);
  if (!id) return errors::invalidStreamId;

  const store::ReadPosition position = positionAt(*stream, *id, options.entriesRead);
  stream->group(name)->position = position;
  stream.changedUnwatched();
  stream.announce(moveGroupEvent);
  replicateIfCapped(call, options, position);
  return call.reply.ok();
}

Status destroyGroup(Call& call) {
  const auto [key, name] = call.args.read<Key, Bytes>();
  auto stream = call.db.write<Stream>(key);
  if (!stream) return stream.error();
  if (!stream->exists()) return errors::xgroupNeedsKey;

  const bool removed = stream->removeGroup(name);
  if (removed) {
    stream.changedUnwatched();
    stream.announce(destroyGroupEvent);
    // The group's blocked readers must find it gone.
    call.db.wakeBlocked(key.bytes);
  }
  return call.reply.integer(removed);
}

Status createConsumer(Call& call) {
  const auto [key, groupName, name] = call.args.read<Key, Bytes, Bytes>();
  auto stream = call.db.write<Stream>(key);
  if (const Status found = requireGroup(call, stream, groupName); found.failed()) return found;
  store::ConsumerGroup& group = *stream->group(groupName);
  if (group.consumer(name)) return call.reply.integer(0);

  group.addConsumer(name, call.now());
  stream.changedUnwatched();
  stream.announce(createConsumerEvent);
  return call.reply.integer(1);
}

Status deleteConsumer(Call& call) {
  const auto [key, groupName, name] = call.args.read<Key, Bytes, Bytes>();
  auto stream = call.db.write<Stream>(key);
  if (const Status found = requireGroup(call, stream, groupName); found.failed()) return found;
  store::ConsumerGroup& group = *stream->group(groupName);
  const store::Consumer* consumer = group.consumer(name);
  if (!consumer) return call.reply.integer(0);
  const std::size_t pending = consumer->pending().size();
  if (call.isLong(pending)) return call.runAsJob();

  call.commit();
  stream.changedUnwatched();
  stream.announce(deleteConsumerEvent);
  call.afterwards(Readers::OfGroupsWait,
                  [&group, consumer](store::Pacer& pacer) { group.removeConsumer(*consumer, pacer); });
  return call.reply.integer(pending);
}

constexpr Command groupCommands[] = {
    {"xgroup", nullptr, Arity{-2}, NoFlags, noKeys, "", "Manages the consumer groups of a stream."},
    {"xgroup|create", createGroup, Arity{-5}, Write | Grows, secondKey.usedTo(use::insert),
     "key group <id|$> [MKSTREAM] [ENTRIESREAD entries-read]", "Adds a group that reads on from an ID."},
    {"xgroup|createconsumer", createConsumer, Arity{5}, Write | Grows, secondKey.usedTo(use::insert),
     "key group consumer", "Adds a consumer to a group."},
    {"xgroup|delconsumer", deleteConsumer, Arity{5}, Write, secondKey.usedTo(use::removeFrom),
     "key group consumer", "Removes a consumer along with its pending entries, and counts those."},
    {"xgroup|destroy", destroyGroup, Arity{4}, Write, secondKey.usedTo(use::removeFrom), "key group",
     "Removes a group with all its consumers."},
    {"xgroup|setid", setGroupId, Arity{-5}, Write, secondKey.usedTo(use::update),
     "key group <id|$> [ENTRIESREAD entries-read]", "Makes a group read on from another ID."},
};

}  // namespace

std::span<const Command> groupRows() { return groupCommands; }

}  // namespace dictum::commands::streams
