#pragma once

#include <cstddef>

#include "commands/core/call.hpp"

namespace dictum::commands {

/// Ends a STORE form: commits, and `result` replaces whatever `key` holds, or deletes it if empty. Replies
/// with the size. `changes` is what a result that is not empty counts towards a save.
template <class T>
Status storeAndCount(Call& call, Key key, store::Draft<T>& result, store::Event event,
                     std::size_t changes = 1) {
  const std::size_t size = result.size();
  call.commit();
  auto destination = call.db.write(key);
  if (size > 0) {
    destination.announceOverwriteBy(result.entry()->type());
    destination->install(result.take());
    destination.changed(event, changes);
  } else if (destination->erase()) {
    destination.changed(store::events::del);
  }
  return call.reply.integer(size);
}

/// The same for the commands in which each element of the result is one change towards a save.
template <class T>
Status storeAndCountEach(Call& call, Key key, store::Draft<T>& result, store::Event event) {
  return storeAndCount(call, key, result, event, result.size());
}

}  // namespace dictum::commands
