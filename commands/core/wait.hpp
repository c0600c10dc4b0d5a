#pragma once

#include <functional>

#include "commands/core/arguments.hpp"
#include "protocol/reply.hpp"
#include "store/keyspace/entry.hpp"

namespace dictum::commands {

/// What a blocking command waits for: that one of `keys` changes and holds a `type`.
struct Wait {
  Names keys;
  store::Type type;
  /// None to wait for ever.
  store::Deadline deadline;
  /// The request is also run again when a key is deleted or changes its type.
  bool endsWithKey = false;
  /// The whole request to run again, if not the one that blocked.
  Words retry;
  /// If set, a quick test that a key which changed still has nothing for the request, which is then not run.
  std::function<bool(Key)> stillHasNothing;
  /// If set, writes the reply of a wait that times out or is interrupted, in place of a null array.
  std::function<void(protocol::Reply)> lastReply;
  /// If set, the request is also run again at this time, though none of its keys has changed.
  store::Deadline retryAt;
};

/// These read a timeout and return when it ends; none for 0. Seconds may have a fraction.
store::Deadline readTimeoutSeconds(Arguments& args, store::Millis now);
store::Deadline readTimeoutMillis(Arguments& args, store::Millis now);

}  // namespace dictum::commands
