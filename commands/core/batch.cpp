#include "commands/core/batch.hpp"

#include <algorithm>

#include "store/keyspace/database.hpp"

namespace dictum::commands {

namespace {

constexpr std::size_t cacheLine = 64;

void prefetchBytes(std::string_view bytes) {
  // The processor follows a longer run by itself.
  constexpr std::size_t most = 8 * cacheLine;
  const std::size_t size = std::min(bytes.size(), most);
  for (std::size_t at = 0; at < size; at += cacheLine) __builtin_prefetch(bytes.data() + at);
  __builtin_prefetch(bytes.data() + size - 1);
}

}  // namespace

std::span<const Batch::Item> Batch::prepare() {
  resolve();
  prefetchBuckets();
  prefetchEntries();
  prefetchValues();
  return {items_.data(), size_};
}

void Batch::clear() {
  size_ = 0;
  keys_.clear();
  members_.clear();
  words_.clear();
  if (words_.views.capacity() > 16 * maxLookups) [[unlikely]] {
    words_ = {};
    hashes_ = std::vector<std::uint64_t>();
  }
}

void Batch::resolve() {
  hashes_.assign(words_.views.size(), 0);
  std::size_t first = 0;
  for (Item& item : std::span(items_.data(), size_)) {
    const Words words(words_.views.data() + first, item.wordsEnd - first);
    const Registered* command = words.empty() ? nullptr : table_.resolve(words);
    item.request = {command, Names(words, hashes_.data() + first)};
    if (command) {
      const store::Keyspace* keyspace = &item.client->database->keyspace();
      command->keys.forEach(words, [&](std::size_t position) {
        if (keys_.size() < maxLookups) keys_.push_back({keyspace, &item, first + position});
      });
    }
    first = item.wordsEnd;
  }
}

void Batch::prefetchBuckets() {
  for (const KeyLookup& key : keys_) {
    const std::uint64_t hash = hashes_[key.word] = hasher_(words_.views[key.word]);
    key.keyspace->keys().prefetchBucket(hash);
    if (key.item->request.command->has(Write)) key.keyspace->expires().prefetchBucket(hash);
  }
}

void Batch::prefetchEntries() {
  for (const KeyLookup& key : keys_) key.keyspace->keys().prefetchEntry(hashes_[key.word]);
}

void Batch::prefetchValues() {
  for (const KeyLookup& key : keys_) {
    const store::Entry* entry = key.keyspace->keys().guess(hashes_[key.word]);
    if (!entry) continue;
    if (const store::Object* object = entry->object())
      prefetchMembers(*object, *key.item);
    else
      prefetchBytes(entry->bytes());
  }
  for (const MemberLookup& member : members_) member.object->prefetchMember(member.hash);
}

void Batch::prefetchMembers(const store::Object& object, const Item& item) {
  const KeyPositions& positions = item.request.command->keys;
  if (positions.firstMember == 0) return;
  const std::size_t step = positions.memberStep > 0 ? positions.memberStep : item.request.words.size();
  for (std::size_t word = item.wordsEnd - item.request.words.size() + positions.firstMember;
       word < item.wordsEnd && members_.size() < maxLookups; word += step) {
    hashes_[word] = hasher_(words_.views[word]);
    object.prefetchBucket(hashes_[word]);
    members_.push_back({&object, hashes_[word]});
  }
}

}  // namespace dictum::commands
