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

 private:
  /// An object whose members have not all been offered yet.
  struct Unfinished {
    std::string key;
    Cursor cursor;
  };

  void offerEntries(Database& database);
  void offerMembers(const Database& database);

  Store& store_;
  Relocator& relocator_;
  int database_ = 0;
  KeyScan scan_;
  bool scanned_ = false;
  std::vector<Unfinished> unfinished_;
};

}  // namespace dictum::store
