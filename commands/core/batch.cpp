#include "commands/core/batch.hpp"

#include <algorithm>

#include "dict/prefetch.hpp"
#include "store/keyspace/database.hpp"

namespace dictum::commands {

namespace {

constexpr std::size_t cacheLine = 64;

void prefetchBytes(std::string_view bytes) {
  // The processor follows a longer run by itself.
  constexpr std::size_t most = 16 * cacheLine;
  prefetch(bytes.data());
  if (bytes.size() > cacheLine) {
    bytes = bytes.substr(0, most);
    for (std::size_t at = cacheLine; at < bytes.size(); at += cacheLine) prefetch(bytes.data() + at);
  }
  prefetch(bytes.data() + bytes.size() - 1);
}

}  // namespace

[[gnu::flatten]] std::span<const Batch::Item> Batch::prepare() {
  const bool writes = resolve();
  Guesses entries;
  prefetchKeys(entries);
  if (writes) prefetchDeadlines();
  prefetchValues(entries);
  prefetchMembers();
  prefetchOrder();
  return {items_.data(), size_};
}

void Batch::clear() {
  size_ = 0;
  keys_.size = 0;
  members_.size = 0;
  ordered_.clear();
  words_.clear();
  if (words_.views.capacity() > 16 * maxLookups) [[unlikely]] {
    words_ = {};
    hashes_ = std::vector<std::uint64_t>();
  }
}

bool Batch::resolve() {
  hashes_.assign(words_.views.size(), 0);
  bool writes = false;
  std::size_t first = 0;
  for (Item& item : std::span(items_.data(), size_)) {
    const Words words(words_.views.data() + first, item.wordsEnd - first);
    const Registered* command = words.empty() ? nullptr : table_.resolve(words);
    item.request.command = command;
    item.request.words = Names(words, hashes_.data() + first);
    if (command) {
      writes |= command->has(Write);
      const store::Keyspace* keyspace = &item.client->database->keyspace();
      command->keys.forEach(words,
                            [&](std::size_t at) { keys_.add({keyspace, &item, first + at}, words[at]); });
    }
    first = item.wordsEnd;
  }
  return writes;
}

void Batch::hash(auto& lookups) {
  const std::size_t count = lookups.size;
  hashMany(hasher_, {lookups.names.data(), count}, lookups.hashes.data(), lanes_);
  for (std::size_t i = 0; i < count; ++i) hashes_[lookups.all[i].word] = lookups.hashes[i];
}

// Each loop does little else than ask: only as many misses overlap as fit in the processor's window of
// instructions.
void Batch::prefetchKeys(Guesses& entries) {
  hash(keys_);
  const std::size_t count = keys_.size;
  const auto dictOf = [this](std::size_t i) -> const auto& { return keys_.all[i].in->keys(); };
  for (std::size_t i = 0; i < count; ++i) dictOf(i).prefetchBucket(keys_.hashes[i]);
  for (std::size_t i = 0; i < count; ++i) entries[i] = dictOf(i).prefetchEntry(keys_.hashes[i]);
}

void Batch::prefetchDeadlines() {
  for (std::size_t i = 0; i < keys_.size; ++i)
    if (keys_.all[i].item->request.command->has(Write)) keys_.all[i].in->prefetchDeadline(keys_.hashes[i]);
}

void Batch::prefetchValues(Guesses& entries) {
  const std::size_t count = keys_.size;
  // An entry behind a full bucket can be asked for only now.
  for (std::size_t i = 0; i < count; ++i)
    if (!entries[i]) prefetch(entries[i] = keys_.all[i].in->keys().guess(keys_.hashes[i]));
  for (std::size_t i = 0; i < count; ++i) {
    if (!entries[i]) continue;
    if (const store::Object* object = entries[i]->object(); !object)
      prefetchBytes(entries[i]->bytes());
    else if (entries[i]->type() == store::Type::SortedSet)
      addSortedSet(*object, *keys_.all[i].item);
    else
      addMembers(*object, *keys_.all[i].item);
  }
}

void Batch::prefetchMembers() {
  hash(members_);
  for (std::size_t i = 0; i < members_.size; ++i) members_.all[i].in->prefetchBucket(members_.hashes[i]);
  for (std::size_t i = 0; i < members_.size; ++i) members_.all[i].in->prefetchMember(members_.hashes[i]);
}

void Batch::addMembers(const store::Object& object, const Item& item, std::size_t skipped) {
  prefetch(&object);
  const KeyPositions& positions = item.request.command->keys;
  if (positions.firstMember == 0) return;
  const std::size_t count = item.request.words.size();
  const std::size_t step = positions.memberStep > 0 ? positions.memberStep : count;
  for (std::size_t word = item.wordsEnd - count + positions.firstMember + skipped;
       word < item.wordsEnd && members_.size < maxLookups; word += step)
    members_.add({&object, &item, word}, words_.views[word]);
}

void Batch::addSortedSet(const store::Object& set, const Item& item) {
  using enum OrderPrefetch::Search;
  const auto search = order_.searchOf(*item.request.command);
  const std::size_t count = item.request.words.size();
  const std::size_t first = members_.size;
  // An odd number of options before ZADD's pairs shifts them by a word.
  addMembers(set, item, search == MembersAndScores ? count % 2 : 0);
  if (search == Members || search == MembersAndScores) {
    for (std::size_t index = first; index < members_.size; ++index) ordered_.push_back(index);
  } else if (search != Nothing) {
    order_.addRange(set, search, Words(words_.views.data() + item.wordsEnd - count, count));
  }
}

void Batch::prefetchOrder() {
  // The new scores come first, which gives the members time to arrive.
  for (const std::size_t index : ordered_) {
    const auto& [set, item, word] = members_.all[index];
    if (order_.searchOf(*item->request.command) == OrderPrefetch::Search::MembersAndScores)
      order_.addScore(*set, words_.views[word - 1]);
  }
  for (const std::size_t index : ordered_) order_.addMember(*members_.all[index].in, members_.hashes[index]);
  order_.run();
}

}  // namespace dictum::commands
