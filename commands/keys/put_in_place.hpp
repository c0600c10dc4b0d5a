#pragma once

#include <utility>

#include "store/keyspace/database.hpp"

namespace dictum::commands::keys {

/// Whatever the target held counts as deleted, so to subscribers the key is always new.
inline void putInPlace(store::WriteHandle<store::Value>& target, store::OwnedEntry entry) {
  const bool replaces = target->exists();
  target->install(std::move(entry));
  target.changed();
  if (replaces) target.announce(store::events::created);
}

}  // namespace dictum::commands::keys
