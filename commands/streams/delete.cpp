// XDELEX and XACKDEL: deleting entries with regard to the groups that refer to them.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/streams/errors.hpp"
#include "commands/streams/events.hpp"
#include "commands/streams/ids.hpp"
#include "commands/streams/references.hpp"
#include "commands/streams/rows.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

namespace {

using store::Stream;

/// The replies for one ID.
constexpr std::int64_t idNotFound = -1;
constexpr std::int64_t idDeleted = 1;
constexpr std::int64_t idStillReferenced = 2;

struct DeleteRequest {
  std::optional<References> references;
  Words ids;
};

DeleteRequest readDeleteRequest(Arguments& args) {
  DeleteRequest request;
  while (!args.done()) {
    if (args.accept("ids", 1)) {
      const std::size_t count = args.readInteger(1, maxInteger, errors::idCountNotPositive);
      if (count > args.remaining()) args.fail(errors::idCountTooLarge);
      request.ids = args.take(count).words();
    } else if (!acceptReferences(args, request.references)) {
      args.fail(errors::syntax);
    }
  }
  if (request.ids.empty()) args.fail(errors::idsMissing);
  return request;
}

Status replyNoneFound(protocol::Reply& reply, const DeleteRequest& request) {
  reply.array(request.ids.size());
  for (std::size_t left = request.ids.size(); left > 0; --left) reply.integer(idNotFound);
  return {};
}

/// Whether ACKED keeps the entry.
bool isStillNeeded(const Stream& stream, const DeleteRequest& request, StreamId id) {
  return request.references == References::Acked &&
         (id > stream.lastDeliveredToAll() || stream.isPendingInAnyGroup(id));
}

Status xdelex(Call& call) {
  const auto key = call.args.read<Key>();
  auto stream = call.db.write<Stream>(key);
  if (!stream) return stream.error();
  const DeleteRequest request = readDeleteRequest(call.args);
  if (call.args.failed()) return call.args.error();
  if (!stream->exists()) return replyNoneFound(call.reply, request);
  const auto ids = parseIds(request.ids);
  if (!ids) return errors::invalidStreamId;

  if (request.references == References::Delete) acknowledgeInAllGroups(call, stream, *ids);
  std::vector<StreamId> deleted;
  call.reply.array(ids->size());
  for (const StreamId id : *ids) {
    if (isStillNeeded(*stream, request, id)) {
      call.reply.integer(idStillReferenced);
    } else if (stream->remove(id)) {
      deleted.push_back(id);
      call.reply.integer(idDeleted);
    } else {
      call.reply.integer(idNotFound);
    }
  }
  if (!deleted.empty()) stream.changed(xdelEvent, deleted.size());
  replicateWithIds(call, {"XDEL", key.bytes}, deleted);
  return {};
}

Status xackdel(Call& call) {
  const auto [key, groupName] = call.args.read<Key, Bytes>();
  auto stream = call.db.write<Stream>(key);
  stream.countAsRead();
  if (!stream) return stream.error();
  const DeleteRequest request = readDeleteRequest(call.args);
  if (call.args.failed()) return call.args.error();
  store::ConsumerGroup* group = stream->group(groupName);
  if (!group) return replyNoneFound(call.reply, request);
  const auto ids = parseIds(request.ids);
  if (!ids) return errors::invalidStreamId;

  std::vector<StreamId> acknowledged;
  std::vector<StreamId> deleted;
  call.reply.array(ids->size());
  for (const StreamId id : *ids) {
    if (!group->acknowledge(id)) {
      call.reply.integer(idNotFound);
      continue;
    }
    acknowledged.push_back(id);
    const bool stays = isStillNeeded(*stream, request, id);
    if (!stays && stream->remove(id)) deleted.push_back(id);
    call.reply.integer(stays ? idStillReferenced : idDeleted);
  }
  if (acknowledged.empty()) return {};

  if (deleted.empty())
    stream.changedUnwatched(acknowledged.size());
  else
    stream.changed(xdelEvent, acknowledged.size());
  replicateWithIds(call, {"XACK", key.bytes, groupName}, acknowledged);
  if (request.references == References::Delete) acknowledgeInAllGroups(call, stream, acknowledged);
  replicateWithIds(call, {"XDEL", key.bytes}, deleted);
  return {};
}

constexpr Command deleteCommands[] = {
    {"xackdel", xackdel, Arity{-6}, Write | Fast, firstKey.usedTo(use::update | use::Delete),
     "key group [KEEPREF|DELREF|ACKED] IDS numids id [id ...]",
     "Acknowledges entries in a group, and removes them from the stream."},
    {"xdelex", xdelex, Arity{-5}, Write | Fast, firstKey.usedTo(use::removeFrom),
     "key [KEEPREF|DELREF|ACKED] IDS numids id [id ...]",
     "Removes entries by their IDs, with a choice of what happens to those that a group still needs."},
};

}  // namespace

std::span<const Command> deleteRows() { return deleteCommands; }

}  // namespace dictum::commands::streams
