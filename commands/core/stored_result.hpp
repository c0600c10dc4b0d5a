#pragma once

#include <utility>

#include "store/keyspace/database.hpp"

namespace dictum::commands {

/// What a STORE form does with its result: it replaces whatever the key held, and no result deletes the key.
inline void storeResult(store::Database& database, store::Key key, store::OwnedEntry result,
                        store::Event event) {
  auto destination = database.write(key);
  if (result) {
    destination->install(std::move(result));
    destination.changed(event);
  } else if (destination->erase()) {
    destination.changed(store::events::del);
  }
}

}  // namespace dictum::commands
