#include "store/keyspace/database.hpp"

#include <utility>
#include <vector>

#include "store/keyspace/key_walk.hpp"

namespace dictum::store {

std::optional<std::string> Database::randomKey() {
  constexpr int maxDraws = 100;
  constexpr std::size_t maxLooks = std::size_t{1} << 20;

  std::string drawn;
  for (int draw = 0; draw < maxDraws; ++draw) {
    const Entry* entry = keyspace_.randomEntry(environment_.random);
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
      if (!entry.expiredAt(environment_.now)) live = &entry;
    });
    if (live) return std::string(live->key());
    if (looks++ >= maxLooks) return drawn;
  } while (cursor != 0);
  return std::nullopt;
}

void Database::load(OwnedEntry entry, std::uint64_t hash) noexcept {
  noteForWalks({entry->key(), hash}, nullptr);
  entry->setMark(environment_.mark);
  keyspace_.add(entry.release(), hash);
  if (environment_.reportsChanges) environment_.observer->keyLoaded();
}

void Database::flush(Freeing freeing) {
  beforeReplacingKeys(nullptr);
  Keyspace old = std::exchange(keyspace_, Keyspace(environment_.hasher));
  if (old.slotIndex()) indexSlots();
  if (!old.origin() && freeing == Freeing::AtOnce) return;
  environment_.reclaimer.writeOff(old);
  if (old.origin())
    environment_.saver->adopt(std::move(old));
  else
    environment_.reclaimer.dispose(std::move(old));
}

void Database::swapKeys(Database& other) {
  ++environment_.counters.changes;
  if (&other == this) return;
  beforeReplacingKeys(&other);
  other.beforeReplacingKeys(this);
  if (slotIndex()) other.indexSlots();
  if (other.slotIndex()) indexSlots();
  std::swap(keyspace_, other.keyspace_);
}

void Database::beforeReplacingKeys(const Database* incoming) {
  if (environment_.pins) environment_.pins->releaseAll();
  environment_.counters.changes += incoming ? 0 : keyspace_.size();
  watched_.touchIf(
      [&](std::string_view key) { return holdsLive(key) || (incoming && incoming->holdsLive(key)); });
  blocked_.markAllReady(
      [this](std::string_view key) { environment_.readyKeys.push_back({index_, std::string(key)}); });
  if (environment_.reportsChanges) environment_.observer->keysReplaced();
}

bool Database::holdsLive(std::string_view key) const noexcept {
  const Entry* entry = keyspace_.keys().find(key);
  return entry != nullptr && !entry->expiredAt(environment_.now);
}

bool Database::expireDue(std::size_t effort) {
  constexpr std::size_t effortOfARange = 8;
  if (environment_.expiresOnlyLocalKeys()) return expireLocalKeys(effort);
  std::vector<Entry*> expired;
  for (std::size_t spent = 0; spent < effort; spent += effortOfARange + expired.size()) {
    if (!environment_.removesKeys() || !keyspace_.collectExpired(environment_.now, expired)) return false;
    for (Entry* entry : expired) expire(entry, environment_.hasher(entry->key()));
  }
  return true;
}

bool Database::collectHiddenKeys(std::vector<Entry*>& expired) {
  if (!keyspace_.collectExpired(environment_.now, expired)) return false;
  for (const Entry* entry : expired)
    keyspace_.revisitKey(environment_.hasher(entry->key()), *entry->deadline());
  return true;
}

bool Database::expireLocalKeys(std::size_t effort) {
  for (std::size_t spent = 0; spent < effort; ++spent) {
    const auto key = keyspace_.localDeadlines().firstExpired(environment_.now);
    if (!key || isPinned(*key)) return false;
    const std::uint64_t hash = environment_.hasher(*key);
    Entry* const entry = keyspace_.find(*key, hash);
    check(entry != nullptr && entry->expiredAt(environment_.now), "a local deadline has outlived its key's");
    expire(entry, hash);
  }
  return true;
}

void Database::warnJobsOfWrite(std::string_view key) {
  environment_.pins->release(index_, key);
  if (walks_.empty()) return;
  const std::uint64_t hash = environment_.hasher(key);
  noteForWalks({key, hash}, keyspace_.keys().find(key, hash));
}

void Database::noteForWalks(Key key, const Entry* entry) const {
  for (KeyWalk* walk : walks_) walk->note(key, entry);
}

void Database::announce(Event event, const Value& value) const { notify(event, value.key().bytes); }

void Database::announceOverwrite(const Value& value, Type old, Type next) const {
  announce(events::overwritten, value);
  if (next != old) announce(events::typeChanged, value);
}

void Database::signalChange(const Value& value, bool forWatchers) {
  const std::string_view key = value.key().bytes;
  if (environment_.reportsChanges) environment_.observer->keyChanged(value.key());
  if (environment_.usage.measure == Usage::Measure::Modification && value.exists())
    keyspace_.find(key, value.key().hash)->setAccess(Usage::secondsClock(environment_.now));
  if (!forWatchers) return;
  watched_.touch(key);
  wakeBlocked(key);
}

void Database::wakeBlocked(std::string_view key) {
  if (!blocked_.empty() && blocked_.markReady(key))
    environment_.readyKeys.push_back({index_, std::string(key)});
}

// Watchers are not touched: they learn of an expiry by finding the key gone, whether it has been removed or
// not.
void Database::expire(Entry* entry, std::uint64_t hash) {
  if (isPinned(entry->key())) {
    keyspace_.revisitKey(hash, *entry->deadline());
    return;
  }
  ++environment_.counters.expired;
  drop(entry, hash, events::expired);
}

void Database::reportExpiredFields(Key key, std::span<const std::string> fields) {
  environment_.counters.expiredFields += fields.size();
  if (environment_.observer) environment_.observer->fieldsDropped(index_, key.bytes, fields);
  if (environment_.reportsChanges) environment_.observer->keyLapsed(key);
  notify(events::fieldsExpired, key.bytes);
  if (environment_.notifiesFields)
    notifyFields(events::fieldsExpired, key.bytes,
                 std::vector<std::string_view>(fields.begin(), fields.end()), 1);
}

void Database::notifyFields(Event event, std::string_view key, std::span<const std::string_view> words,
                            std::size_t step) const {
  std::vector<std::string_view> fields;
  for (std::size_t at = 0; at < words.size(); at += step) fields.push_back(words[at]);
  environment_.observer->notifyFields(index_, event, key, fields);
}

void Database::evict(Entry* entry) {
  assert(!isPinned(entry->key()));
  ++environment_.counters.evicted;
  watched_.touch(entry->key());
  drop(entry, environment_.hasher(entry->key()), events::evicted);
}

void Database::discard(Entry* entry) {
  if (environment_.pins) environment_.pins->release(index_, entry->key());
  ++environment_.counters.changes;
  watched_.touch(entry->key());
  drop(entry, environment_.hasher(entry->key()), Event{});
}

Entry* Database::relocate(Entry* entry, Relocator& relocator) noexcept {
  if (environment_.owes(*entry) || isPinned(entry->key())) return entry;
  Entry* moved = entry->relocate(relocator);
  if (moved != entry) keyspace_.moved(entry, moved, environment_.hasher(moved->key()));
  return moved;
}

void Database::drop(Entry* entry, std::uint64_t hash, Event event) {
  noteForWalks({entry->key(), hash}, entry);
  OwnedEntry removed = keyspace_.remove(entry, hash);
  const std::string_view key = removed->key();
  if (environment_.observer) environment_.observer->dropped(index_, key);
  if (environment_.reportsChanges) environment_.observer->keyLapsed({key, hash});
  notify(event, key);
  wakeBlocked(key);
  if (environment_.owes(*removed))
    environment_.saver->adopt(keyspace_, std::move(removed));
  else
    environment_.reclaimer.dispose(std::move(removed));
}

}  // namespace dictum::store
