#include "store/rdb/key_batch.hpp"

#include <span>
#include <string_view>

#include "dict/hash_many.hpp"

namespace dictum::store::rdb {

std::optional<std::uint64_t> KeyBatch::moveInto(Database& database) {
  const std::size_t size = std::exchange(size_, 0);
  std::array<std::string_view, capacity> keys;
  std::array<std::uint64_t, capacity> hashes;
  for (std::size_t index = 0; index < size; ++index) keys[index] = entries_[index]->key();
  hashMany(database.environment().hasher, std::span(keys).first(size), hashes.data());

  const Keyspace& keyspace = database.keyspace();
  for (std::size_t index = 0; index < size; ++index) {
    keyspace.keys().prefetchBucket(hashes[index]);
    if (entries_[index]->hasDeadline()) keyspace.prefetchDeadline(hashes[index]);
  }
  for (std::size_t index = 0; index < size; ++index) {
    if (keyspace.keys().find(keys[index], hashes[index])) return offsets_[index];
    database.load(std::move(entries_[index]), hashes[index]);
  }
  return std::nullopt;
}

}  // namespace dictum::store::rdb
