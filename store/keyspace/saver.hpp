#pragma once

#include "store/keyspace/entry.hpp"

namespace dictum::store {

class Keyspace;

/// A running snapshot, as the databases see it. An entry is *owed* to it until it has been written out. The
/// databases call it before anything happens to such an entry, and do not move one in memory.
class Saver {
 public:
  virtual ~Saver() = default;

  /// The entry is about to change. It is no longer owed when this returns.
  virtual void save(const Keyspace& home, Entry& entry) = 0;
  /// Whether a command had better wait than have `save` called now. If so, the entry goes out soon.
  virtual bool defers(const Keyspace& home, Entry& entry) = 0;
  /// The entry has left its database.
  virtual void adopt(const Keyspace& home, OwnedEntry entry) = 0;
  /// The keyspace has left its database.
  virtual void adopt(Keyspace keyspace) = 0;
};

}  // namespace dictum::store
