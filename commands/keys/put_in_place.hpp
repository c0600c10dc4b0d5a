#pragma once

#include <concepts>
#include <utility>

#include "store/keyspace/database.hpp"

namespace dictum::commands::keys {

/// Whatever the target held counts as deleted, so to subscribers the key is always new. `announce` then tells
/// them of the command's own events.
inline void putInPlace(store::WriteHandle<store::Value>& target, store::OwnedEntry entry,
                       std::invocable auto announce) {
  const bool replaces = target->exists();
  const store::Type type = entry->type();
  const store::Type old = replaces ? target->entry()->type() : type;
  target->install(std::move(entry));
  target.changed();
  if (replaces) target.announce(store::events::created);
  announce();
  if (replaces) target.announceOverwrite(old, type);
}

}  // namespace dictum::commands::keys
