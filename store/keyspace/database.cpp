#include "store/keyspace/database.hpp"

#include <cassert>
#include <utility>
#include <vector>

#include "store/keyspace/key_walk.hpp"

namespace dictum::store {

std::optional<std::string> Database::randomKey() {
  constexpr int maxDraws = 100;
  constexpr std::size_t maxLooks = std::size_t{1} << 20;

  std::string drawn;
  for (int draw = 0; draw < maxDraws; ++draw) {
    const Entry* entry = keyspace_.randomEntry(environment().random);
    if (!entry) return std::nullopt;
    drawn = entry->key();
    if (peek(drawn)->exists()) return drawn;
  }

  // Nearly all have expired. Looking at a key costs a small part of removing it, so look for a live one.
  const Entry* live = nullptr;
  std::size_t looks = 0;
  Cursor cursor = 0;
  do {
    cursor = keyspace_.keys().scan(cursor, [&](const Entry& entry) {
      ++looks;
      if (!entry.expiredAt(environment().now)) live = &entry;
    });
    if (live) return std::string(live->key());
    if (looks++ >= maxLooks) return drawn;
  } while (cursor != 0);
  return std::nullopt;
}

void Database::load(OwnedEntry entry, std::uint64_t hash) noexcept {
  noteForWalks({entry->key(), hash}, nullptr);
  entry->setMark(environment().mark);
  keyspace_.add(entry.release(), hash);
  if (environment().reportsChanges) environment().observer->keyLoaded();
}

void Database::flush(Freeing freeing) {
  beforeReplacingKeys(nullptr);
  Keyspace old = std::exchange(keyspace_, Keyspace(environment().hasher));
  if (old.slotIndex()) indexSlots();
  // A keyspace has an origin while the running snapshot has yet to go through it.
  if (!old.origin() && freeing == Freeing::AtOnce) return;
  environment().reclaimer.countAsPending(old);
  if (old.origin())
    environment().saver->adopt(std::move(old));
  else
    environment().reclaimer.dispose(std::move(old));
}

void Database::swapKeys(Database& other) {
  ++environment().counters.changes;
  if (&other == this) return;
  beforeReplacingKeys(&other);
  other.beforeReplacingKeys(this);
  if (slotIndex()) other.indexSlots();
  if (other.slotIndex()) indexSlots();
  std::swap(keyspace_, other.keyspace_);
}

void Database::beforeReplacingKeys(const Database* incoming) {
  if (environment().pins) environment().pins->releaseDatabase(index());
  if (!incoming) environment().counters.changes += keyspace_.size();
  notifier_.keysReplaced(
      [&](std::string_view key) { return holdsLive(key) || (incoming && incoming->holdsLive(key)); });
}

bool Database::holdsLive(std::string_view key) const noexcept {
  const Entry* entry = keyspace_.keys().find(key);
  return entry != nullptr && !entry->expiredAt(environment().now);
}

bool Database::expireDue(std::size_t effort) {
  constexpr std::size_t effortOfARange = 8;
  if (environment().expiresOnlyLocalKeys()) return expireLocalKeys(effort);
  std::vector<Entry*> expired;
  for (std::size_t spent = 0; spent < effort; spent += effortOfARange + expired.size()) {
    if (!environment().removesKeys() || !keyspace_.collectExpired(environment().now, expired)) return false;
    for (Entry* entry : expired) {
      const Key key(entry->key(), environment().hasher(entry->key()));
      // A pinned key stays until its job ends. But reads no longer see it, so caches must drop it now.
      if (environment().reportsChanges && isPinned(key.bytes)) environment().observer->keyLapsed(key);
      expire(entry, key.hash);
    }
  }
  return true;
}

bool Database::collectHiddenKeys(std::vector<Entry*>& expired) {
  if (!keyspace_.collectExpired(environment().now, expired)) return false;
  for (const Entry* entry : expired)
    keyspace_.revisitKey(environment().hasher(entry->key()), *entry->deadline());
  return true;
}

bool Database::expireLocalKeys(std::size_t effort) {
  for (std::size_t spent = 0; spent < effort; ++spent) {
    const auto key = keyspace_.localDeadlines().firstExpired(environment().now);
    if (!key || isPinned(*key)) return false;
    const std::uint64_t hash = environment().hasher(*key);
    Entry* const entry = keyspace_.find(*key, hash);
    check(entry != nullptr && entry->expiredAt(environment().now), "a local deadline has outlived its key's");
    expire(entry, hash);
  }
  return true;
}

void Database::saveBeforeWrite(Entry& entry) { environment().saver->save(keyspace_, entry); }

void Database::warnJobsOfWrite(std::string_view key) {
  environment().pins->release(index(), key);
  if (walks_.empty()) return;
  const std::uint64_t hash = environment().hasher(key);
  noteForWalks({key, hash}, keyspace_.keys().find(key, hash));
}

void Database::noteForWalks(Key key, const Entry* entry) const {
  for (KeyWalk* walk : walks_) walk->note(key, entry);
}

// Watchers are not touched: they learn of an expiry by finding the key gone, whether it has been removed or
// not.
void Database::expire(Entry* entry, std::uint64_t hash) {
  if (isPinned(entry->key())) {
    keyspace_.revisitKey(hash, *entry->deadline());
    return;
  }
  ++environment().counters.expired;
  drop(entry, hash, events::expired);
}

void Database::evict(Entry* entry) {
  assert(!isPinned(entry->key()));
  ++environment().counters.evicted;
  watched().touch(entry->key());
  drop(entry, environment().hasher(entry->key()), events::evicted);
}

void Database::discard(Entry* entry) {
  if (environment().pins) environment().pins->release(index(), entry->key());
  ++environment().counters.changes;
  watched().touch(entry->key());
  drop(entry, environment().hasher(entry->key()), Event{});
}

Entry* Database::relocate(Entry* entry, Relocator& relocator) noexcept {
  if (environment().owes(*entry) || isPinned(entry->key())) return entry;
  Entry* moved = entry->relocate(relocator);
  if (moved != entry) keyspace_.moved(entry, moved, environment().hasher(moved->key()));
  return moved;
}

void Database::drop(Entry* entry, std::uint64_t hash, Event event) {
  noteForWalks({entry->key(), hash}, entry);
  OwnedEntry removed = keyspace_.remove(entry, hash);
  notifier_.keyDropped({removed->key(), hash}, event);
  if (environment().owes(*removed))
    environment().saver->adopt(keyspace_, std::move(removed));
  else
    environment().reclaimer.dispose(std::move(removed));
}

}  // namespace dictum::store
