#include "store/keyspace/key_walk.hpp"

#include <algorithm>
#include <cassert>
#include <utility>
#include <vector>

#include "dict/hash.hpp"
#include "dict/prefetch.hpp"
#include "store/keyspace/type_name.hpp"

namespace dictum::store {

namespace {

/// Entries lie all over memory, so a few dozen are asked for before any is read.
constexpr std::size_t keysPerBatch = 48;

}  // namespace

KeyWalk::KeyWalk(Database& database, KeyFilter filter, Cursor start)
    : database_(database), filter_(filter), now_(database.environment().now), cursor_(start) {
  if (filter_.pattern == "*") filter_.pattern.reset();
  if (!database.environment().pacer.inJob()) return;
  notes_.emplace(database.environment());
  database.walks_.push_back(this);
}

KeyWalk::~KeyWalk() {
  if (notes_) std::erase(database_.walks_, this);
}

void KeyWalk::note(Key key, const Entry* entry) {
  assert(key.hash == database_.environment().hasher(key.bytes));
  if (!isAhead(key.hash) || !matches(key.bytes) || hasNote(key.bytes, key.hash)) return;
  (*notes_)->emplace(key.hash, Note{std::string(key.bytes), entry != nullptr && isLiveAndOfType(*entry)});
}

bool KeyWalk::isOfType(const Entry& entry) const noexcept {
  return CaselessEqual()(*filter_.type, nameOf(entry.type()));
}

bool KeyWalk::hasNote(std::string_view key, std::uint64_t hash) const noexcept {
  const Notes& notes = **notes_;
  for (auto at = notes.lower_bound(hash); at != notes.end() && at->first == hash; ++at)
    if (at->second.key == key) return true;
  return false;
}

bool KeyWalk::hasNoteBehindCursor() const noexcept {
  return !(*notes_)->empty() && !isAhead((*notes_)->begin()->first);
}

[[gnu::flatten]] KeyWalk::Batch KeyWalk::collectBatch(std::size_t most) {
  most = std::min({most, keysPerBatch, database_.environment().pacer.stride()});
  // As a local, it stays in registers.
  std::vector<const Entry*> batch = std::move(database_.walkBatch_);
  batch.clear();
  const Keyspace::Keys& keys = database_.keyspace().keys();
  std::size_t buckets = 0;
  Cursor cursor = cursor_;
  do {
    cursor = keys.scan(cursor, [&](const Entry& entry) {
      prefetch(&entry);
      batch.push_back(&entry);
    });
  } while (++buckets < bucketsPerKey && cursor != 0 && batch.size() < most);
  cursor_ = cursor;
  finished_ = cursor == 0;
  buckets_ += buckets;
  batchWork_ = std::max(buckets, batch.size());
  database_.walkBatch_ = std::move(batch);
  return database_.walkBatch_;
}

}  // namespace dictum::store
