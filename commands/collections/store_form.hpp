#pragma once

#include <cstddef>
#include <utility>

#include "commands/core/call.hpp"

namespace dictum::commands {

/// What a STORE form does with its result: it replaces whatever the key held, and no result deletes the key.
inline void storeResult(store::Database& database, store::Key key, store::OwnedEntry result,
                        store::Event event) {
  auto destination = database.write(key);
  if (result) {
    destination.announceOverwriteBy(result->type());
    destination->install(std::move(result));
    destination.changed(event);
  } else if (destination->erase()) {
    destination.changed(store::events::del);
  }
}

/// Ends a STORE form: `result` replaces whatever `key` holds, or deletes it if empty. Replies with the size.
template <class T>
Status storeAndCount(Call& call, Key key, store::Draft<T>& result, store::Event event) {
  const std::size_t size = result.size();
  storeResult(call.db, key, size > 0 ? result.take() : nullptr, event);
  return call.reply.integer(size);
}

}  // namespace dictum::commands
