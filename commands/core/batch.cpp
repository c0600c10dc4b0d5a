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
  const std::size_t size = std::min(bytes.size(), most);
  for (std::size_t at = 0; at < size; at += cacheLine) prefetch(bytes.data() + at);
  prefetch(bytes.data() + size - 1);
}

}  // namespace

[[gnu::flatten]] std::span<const Batch::Item> Batch::prepare() {
  resolve();
  Guesses entries;
  prefetchKeys(entries);
  prefetchValues(entries);
  prefetchOrder();
  return {items_.data(), size_};
}

void Batch::clear() {
  size_ = 0;
  keys_.clear();
  members_.clear();
  ordered_.clear();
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
    item.request.command = command;
    item.request.words = Names(words, hashes_.data() + first);
    if (command) {
      const store::Keyspace* keyspace = &item.client->database->keyspace();
      command->keys.forEach(words, [&](std::size_t position) {
        if (keys_.size() < maxLookups) keys_.push_back({keyspace, &item, first + position});
      });
    }
    first = item.wordsEnd;
  }
}

void Batch::hash(const auto& lookups) {
  std::array<std::string_view, 32> names;
  std::array<std::uint64_t, names.size()> hashes;
  for (std::size_t first = 0; first < lookups.size(); first += names.size()) {
    const std::size_t count = std::min(names.size(), lookups.size() - first);
    for (std::size_t i = 0; i < count; ++i) names[i] = words_.views[lookups[first + i].word];
    hashMany(hasher_, {names.data(), count}, hashes.data(), lanes_);
    for (std::size_t i = 0; i < count; ++i) hashes_[lookups[first + i].word] = hashes[i];
  }
}

// Each loop does little else than ask: only as many misses overlap as fit in the processor's window of
// instructions.
void Batch::prefetchKeys(Guesses& entries) {
  hash(keys_);
  for (const auto& key : keys_) key.in->keys().prefetchBucket(hashes_[key.word]);
  const store::Entry** entry = entries.data();
  for (const auto& key : keys_) *entry++ = key.in->keys().prefetchEntry(hashes_[key.word]);
  for (const auto& key : keys_)
    if (key.item->request.command->has(Write)) key.in->prefetchDeadline(hashes_[key.word]);
  // An entry behind a full bucket can be asked for only now.
  for (std::size_t i = 0; i < keys_.size(); ++i)
    if (!entries[i]) prefetch(entries[i] = keys_[i].in->keys().guess(hashes_[keys_[i].word]));
}

void Batch::prefetchValues(const Guesses& entries) {
  for (std::size_t i = 0; i < keys_.size(); ++i) {
    if (!entries[i]) continue;
    if (const store::Object* object = entries[i]->object(); !object)
      prefetchBytes(entries[i]->bytes());
    else if (entries[i]->type() == store::Type::SortedSet)
      addSortedSet(*object, *keys_[i].item);
    else
      addMembers(*object, *keys_[i].item);
  }
  if (members_.empty()) return;
  hash(members_);
  for (const auto& member : members_) member.in->prefetchBucket(hashes_[member.word]);
  for (const auto& member : members_) member.in->prefetchMember(hashes_[member.word]);
}

void Batch::addMembers(const store::Object& object, const Item& item, std::size_t skipped) {
  prefetch(&object);
  const KeyPositions& positions = item.request.command->keys;
  if (positions.firstMember == 0) return;
  const std::size_t count = item.request.words.size();
  const std::size_t step = positions.memberStep > 0 ? positions.memberStep : count;
  for (std::size_t word = item.wordsEnd - count + positions.firstMember + skipped;
       word < item.wordsEnd && members_.size() < maxLookups; word += step)
    members_.push_back({&object, &item, word});
}

void Batch::addSortedSet(const store::Object& set, const Item& item) {
  using enum OrderPrefetch::Search;
  const auto search = order_.searchOf(*item.request.command);
  const std::size_t count = item.request.words.size();
  const std::size_t first = members_.size();
  // An odd number of options before ZADD's pairs shifts them by a word.
  addMembers(set, item, search == MembersAndScores ? count % 2 : 0);
  if (search == Members || search == MembersAndScores) {
    for (std::size_t index = first; index < members_.size(); ++index) ordered_.push_back(index);
  } else if (search != Nothing) {
    order_.addRange(set, search, Words(words_.views.data() + item.wordsEnd - count, count));
  }
}

void Batch::prefetchOrder() {
  // The new scores come first, which gives the members time to arrive.
  for (const std::size_t index : ordered_) {
    const auto& [set, item, word] = members_[index];
    if (order_.searchOf(*item->request.command) == OrderPrefetch::Search::MembersAndScores)
      order_.addScore(*set, words_.views[word - 1]);
  }
  for (const std::size_t index : ordered_)
    order_.addMember(*members_[index].in, hashes_[members_[index].word]);
  order_.run();
}

}  // namespace dictum::commands
