#pragma once

#include "commands/core/client.hpp"
#include "commands/core/transaction.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::commands {

// A snapshot writes a large value in slices. A change to that value cannot wait for them once it has begun,
// so the request is held back beforehand: the snapshot *defers* it, and writes the value next.

/// Whether a valid request, or any of a transaction's, may change such a value. A snapshot must be running.
bool changesDeferredKey(store::Store& store, const Client& client, const Request& request);
bool changesDeferredKey(store::Store& store, const Client& client, const Transaction& transaction);

}  // namespace dictum::commands
