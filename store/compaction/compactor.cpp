#include "store/compaction/compactor.hpp"

#include "store/keyspace/object.hpp"

namespace dictum::store {

bool Compactor::step() {
  Database& database = store_.database(database_);
  if (!unfinished_.empty()) {
    offerMembers(database);
  } else if (!scanned_) {
    offerEntries(database);
  } else {
    scanned_ = false;
    database_ = (database_ + 1) % store_.databaseCount();
    return database_ != 0;
  }
  return true;
}

void Compactor::offerEntries(Database& database) {
  constexpr int bucketsPerStep = 8;
  for (Entry* found : scan_.batch(database.keyspace(), bucketsPerStep)) {
    const std::size_t moves = relocator_.moves();
    const Entry* entry = database.relocate(found, relocator_);
    const bool moved = relocator_.moves() != moves;
    if (entry->holdsObject())
      unfinished_.push_back({std::string(entry->key()), 0, moved});
    else
      ++(moved ? keysMoved_ : keysLeft_);
  }
  scanned_ = !scan_.advance();
}

void Compactor::offerMembers(const Database& database) {
  auto& [key, cursor, moved] = unfinished_.back();
  const std::size_t moves = relocator_.moves();
  const Entry* entry = database.keyspace().keys().find(key);
  const bool movable = entry != nullptr && entry->holdsObject() && !store_.environment().owes(*entry) &&
                       !database.isPinned(key);
  cursor = movable ? entry->object()->relocateSome(cursor, relocator_) : 0;
  moved = moved || relocator_.moves() != moves;
  if (cursor != 0) return;
  ++(moved ? keysMoved_ : keysLeft_);
  unfinished_.pop_back();
}

}  // namespace dictum::store
