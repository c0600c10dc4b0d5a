#pragma once

#include <cstddef>

#include "commands/core/call.hpp"
#include "commands/core/stored_result.hpp"

namespace dictum::commands {

/// Ends a STORE form: `result` replaces whatever `key` holds, or deletes it if empty. Replies with the size.
template <class T>
Status storeAndCount(Call& call, Key key, store::Draft<T>& result, store::Event event) {
  const std::size_t size = result.size();
  storeResult(call.db, key, size > 0 ? result.take() : nullptr, event);
  return call.reply.integer(size);
}

}  // namespace dictum::commands
