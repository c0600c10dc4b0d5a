#pragma once

#include <string>
#include <vector>

#include "dict/cursor.hpp"
#include "store/keyspace/store.hpp"
#include "store/memory/relocator.hpp"
#include "store/snapshot/key_scan.hpp"

namespace dictum::store {

/// Goes through all databases, a step at a time, and offers each entry and what hangs off it to a relocator.
/// It holds no pointer into the store between steps, so anything may happen meanwhile.
class Compactor {
 public:
  Compactor(Store& store, Relocator& relocator) noexcept : store_(store), relocator_(relocator) {}

  /// Offers a few dozen blocks at most. Returns false at the end of a pass; the next call starts another.
  bool step();

  /// The keys that this pass is done with: those of which something was moved, and the others.
  std::size_t keysMoved() const noexcept { return keysMoved_; }
  std::size_t keysLeft() const noexcept { return keysLeft_; }

 private:
  /// An object whose members have not all been offered yet.
  struct Unfinished {
    std::string key;
    Cursor cursor;
    bool moved;
  };

  void offerEntries(Database& database);
  void offerMembers(const Database& database);

  Store& store_;
  Relocator& relocator_;
  int database_ = 0;
  KeyScan scan_;
  bool scanned_ = false;
  std::vector<Unfinished> unfinished_;
  std::size_t keysMoved_ = 0;
  std::size_t keysLeft_ = 0;
};

}  // namespace dictum::store
