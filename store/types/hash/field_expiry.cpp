#include "store/types/hash/field_expiry.hpp"

#include <string>
#include <vector>

namespace dictum::store {

namespace {

constexpr std::size_t effortOfAHash = 8;

/// Whether a command that only reads the key may remove its due fields. A job must change nothing on its way.
bool mayTidy(const Database& database, Key key) {
  const Environment& environment = database.environment();
  return environment.removesKeys() && !environment.inJob && !database.isPinned(key.bytes);
}

/// Removes some of one hash's due fields. Returns the effort that this took.
std::size_t expireFieldsOf(Database& database, Key key, std::size_t effort) {
  auto hash = database.writeWithoutAccess<Hash>(key);
  const std::vector<std::string> removed = hash->removeSomeDue(effort);
  hash.fieldsExpired(removed);
  if (!hash->hasDeadlines()) return effortOfAHash + removed.size();
  const bool unfinished = hash->mayHaveDueFields();
  database.revisitHash(key.hash, hash->earliestDeadline(), unfinished);
  return unfinished ? effort : effortOfAHash + removed.size();
}

}  // namespace

void removeDueAmong(WriteHandle<Hash>& hash, std::span<const std::string_view> names, std::size_t step) {
  if (hash->mayHaveDueFields()) hash.fieldsExpired(hash->removeDueAmong(names, step));
}

void expireNamedFields(Database& database, Key key, std::span<const std::string_view> names) {
  if (!mayTidy(database, key) || database.snapshotDefers(key)) return;
  auto hash = database.writeWithoutAccess<Hash>(key);
  expireNamedFields(hash, names);
}

std::optional<std::string_view> readFieldForEffect(Database& database, Key key, std::string_view field) {
  {
    const auto hash = database.read<Hash>(key);
    if (!hash) return std::nullopt;
    if (!hash->mayHaveDueFields() || !mayTidy(database, key)) return hash->get(field);
  }
  // A packed hash changes only when the command first reads it, and a table's live records never move.
  auto hash = database.writeWithoutAccess<Hash>(key);
  expireNamedFields(hash, {&field, 1});
  return hash->get(field);
}

bool expireDueFields(Database& database, std::size_t effort) {
  const Environment& environment = database.environment();
  if (!environment.removesKeys() || database.keyspace().timedHashCount() == 0) return false;
  std::vector<Entry*> due;
  // The entry moves as fields go, so the handle needs a copy of its key.
  std::string keyText;
  for (std::size_t spent = 0; spent < effort; spent += effortOfAHash) {
    if (!database.collectDueHashes(due)) return false;
    for (const Entry* entry : due) {
      keyText = entry->key();
      const Key key(keyText, environment.hasher(keyText));
      // A range is finished in one go where that is cheap, so as not to read it twice.
      const bool outOfEffort = spent >= 4 * effort;
      if (!outOfEffort && !database.isPinned(keyText) && !database.snapshotDefers(key)) {
        spent += expireFieldsOf(database, key, effort);
        continue;
      }
      database.revisitHash(key.hash, earliestFieldDeadline(*entry), outOfEffort);
      // Reads no longer see the due fields, so no client may keep them in its cache.
      if (!outOfEffort && environment.reportsChanges) environment.observer->keyLapsed(key);
    }
  }
  return true;
}

}  // namespace dictum::store
