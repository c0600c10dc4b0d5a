#pragma once

#include "store/keyspace/entry.hpp"

namespace dictum::store {

class Keyspace;

/// A running snapshot, as the databases see it. They tell it before anything happens to an entry that they
/// still owe it, and they do not move such an entry in memory.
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
