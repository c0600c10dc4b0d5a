// XNACK: giving pending entries back to their group, for any consumer to claim at once.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <utility>

#include "commands/core/call.hpp"
#include "commands/streams/errors.hpp"
#include "commands/streams/ids.hpp"
#include "commands/streams/rows.hpp"
#include "store/keyspace/scratch.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

namespace {

struct NackRequest {
  enum class Mode : std::uint8_t { Silent, Fail, Fatal };

  /// The delivery count that a released entry gets.
  std::int64_t deliveriesAfter(std::int64_t deliveries) const noexcept {
    if (retryCount) return *retryCount;
    if (mode == Mode::Fatal) return maxInteger;
    return mode == Mode::Silent ? std::max<std::int64_t>(deliveries - 1, 0) : deliveries;
  }

  Mode mode = Mode::Fail;
  Words ids;
  std::optional<std::int64_t> retryCount;
  /// Also releases an entry that is in the stream but not pending.
  bool force = false;
};

NackRequest readNackRequest(Call& call) {
  Arguments& args = call.args;
  NackRequest request;
  if (args.accept("silent"))
    request.mode = NackRequest::Mode::Silent;
  else if (args.accept("fatal"))
    request.mode = NackRequest::Mode::Fatal;
  else if (!args.accept("fail"))
    args.fail(errors::xnackMode);

  while (!args.done()) {
    if (args.accept("ids", 1)) {
      const std::size_t count =
          args.readInteger(1, std::numeric_limits<std::int32_t>::max(), errors::xnackCountNotPositive);
      if (count > args.remaining()) args.fail(errors::xnackCountTooLarge);
      request.ids = args.take(count).words();
    } else if (args.accept("force")) {
      request.force = true;
    } else if (args.accept("retrycount", 1)) {
      request.retryCount = args.readInteger(0, maxInteger, errors::xnackRetryCount, errors::notInteger);
    } else {
      args.fail(errors::xnackUnknownOption(call, args.peek()));
    }
  }
  if (request.ids.empty()) args.fail(errors::xnackIdsMissing);
  return request;
}

Status xnack(Call& call) {
  const auto [key, name] = call.args.read<Key, Bytes>();
  auto stream = call.db.write<store::Stream>(key);
  if (!stream) return stream.error();
  store::ConsumerGroup* group = stream->group(name);
  if (!group) return errors::noSuchKeyOrGroup(call, key, name);
  const NackRequest request = readNackRequest(call);
  if (call.args.failed()) return call.args.error();
  const auto ids = parseIds(request.ids);
  if (!ids) return errors::invalidStreamId;

  const auto canRelease = [&](StreamId id) {
    return group->pending().find(id) != nullptr || (request.force && stream->entries().find(id));
  };
  if (!group->claimOrder() && std::ranges::any_of(*ids, canRelease)) {
    if (call.isLong(group->pending().size())) return call.runAsJob();
    store::Scratch<std::unique_ptr<store::ClaimOrder>> order(call.environment(),
                                                             std::make_unique<store::ClaimOrder>());
    group->fillClaimOrder(**order, call.pacer());
    call.commit();
    stream->adoptClaimOrder(*group, std::move(*order));
  }

  call.commit();
  std::size_t released = 0;
  for (const StreamId id : *ids) {
    const store::PendingEntry* pending = group->pending().find(id);
    if (pending == nullptr && !canRelease(id)) continue;
    group->assign({id, nullptr, 0, request.deliveriesAfter(pending ? pending->deliveries : 0)});
    ++released;
  }
  if (released > 0) {
    stream.changedUnwatched(released);
    call.db.wakeBlocked(key.bytes);
  }
  return call.reply.integer(released);
}

constexpr Command nackCommands[] = {
    {"xnack", xnack, Arity{-7}, Write | Fast, firstKey.usedTo(use::update),
     "key group <SILENT|FAIL|FATAL> IDS numids id [id ...] [RETRYCOUNT count] [FORCE]",
     "Gives pending entries back to their group, for any consumer to claim at once."},
};

}  // namespace

std::span<const Command> nackRows() { return nackCommands; }

}  // namespace dictum::commands::streams
