#pragma once

#include <concepts>
#include <cstddef>
#include <string_view>

#include "commands/core/call.hpp"
#include "commands/core/wait.hpp"

namespace dictum::commands {

/// A request to pop from the first of several lists or sorted sets that exists.
struct MultiPop {
  Names keys;
  /// When a command that `Blocks` gives up; none to wait for ever.
  store::Deadline deadline;
  /// Whether the request names the first of the two ends.
  bool fromFirstEnd = true;
  std::size_t count = 1;
};

/// Reads `key [key ...] timeout`.
inline MultiPop readKeysAndTimeout(Call& call) {
  return {call.args.take(call.args.remaining() - 1), readTimeoutSeconds(call.args, call.now())};
}

/// Reads `numkeys key [key ...] <firstEnd|secondEnd> [COUNT count]`, behind a timeout if the command
/// `Blocks`. Although that comes first, any other argument's error wins over its.
inline MultiPop readMultiPop(Call& call, std::string_view firstEnd, std::string_view secondEnd) {
  Arguments& args = call.args;
  Arguments timeout(args.take(call.command.has(Blocks) ? 1 : 0), 0);
  MultiPop pop{args.take(args.readInteger(1, maxInteger, errors::keyCountNotPositive))};
  pop.fromFirstEnd = args.accept(firstEnd);
  if (!pop.fromFirstEnd && !args.accept(secondEnd)) args.fail(errors::syntax);
  if (args.accept("count", 1)) pop.count = args.readInteger(1, maxInteger, errors::countNotPositive);
  args.expectEnd();
  if (!timeout.done()) pop.deadline = readTimeoutSeconds(timeout, call.now());
  if (timeout.failed()) args.fail(timeout.error());
  return pop;
}

/// Lets `serve` reply from the first of the keys that exists, and returns its status. If there is none, a
/// command that `Blocks` waits for a `type`, and any other replies with a null array.
template <class Collection>
Status popFromFirst(Call& call, const MultiPop& request, store::Type type,
                    std::invocable<store::WriteHandle<Collection>&> auto serve) {
  for (const Key key : request.keys) {
    auto collection = call.db.write<Collection>(key);
    if (!collection) return collection.error();
    if (collection->exists()) return serve(collection);
  }
  if (!call.command.has(Blocks)) return call.reply.nullArray();
  return call.block({request.keys, type, request.deadline});
}

}  // namespace dictum::commands
