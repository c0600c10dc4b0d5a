#include "commands/tracking/tracked_keys.hpp"

#include <algorithm>
#include <cassert>
#include <new>
#include <utility>

namespace dictum::commands {

TrackedKey::Owned TrackedKey::create(std::string_view name, std::span<const ReaderId> readers) noexcept {
  const std::size_t fixedBytes = sizeof(TrackedKey) + name.size();
  const std::size_t wanted = readers.size() + readers.size() / 2 + 1;
  const std::size_t bytes = store::heap::goodSize(fixedBytes + wanted * sizeof(ReaderId));
  const std::size_t capacity = (bytes - fixedBytes) / sizeof(ReaderId);
  void* const block = store::heap::allocate(fixedBytes + capacity * sizeof(ReaderId));

  Owned key(new (block) TrackedKey(name.size(), static_cast<std::uint32_t>(capacity)));
  key->count_ = static_cast<std::uint32_t>(readers.size());
  std::ranges::copy(readers, key->slots());
  std::ranges::copy(name, reinterpret_cast<char*>(key->slots() + capacity));
  return key;
}

bool TrackedKey::has(ReaderId reader) const noexcept { return std::ranges::binary_search(readers(), reader); }

void TrackedKey::add(ReaderId reader) noexcept {
  assert(!full() && !has(reader));
  ReaderId* const end = slots() + count_++;
  ReaderId* const place = std::lower_bound(slots(), end, reader);
  std::copy_backward(place, end, end + 1);
  *place = reader;
}

TrackedKeys::~TrackedKeys() {
  clear();
  freeRetired(SIZE_MAX);
}

TrackedKey* TrackedKeys::rebuild(TrackedKey* old, std::uint64_t hash,
                                 std::span<const ReaderId> readers) noexcept {
  const TrackedKey::Owned replaced(old);
  TrackedKey* const rebuilt = TrackedKey::create(old->name(), readers).release();
  readerCount_ -= old->readers().size() - readers.size();
  check(keys_.repoint(old, rebuilt, hash), "a tracked key was not in its table");
  return rebuilt;
}

TrackedKey::Owned TrackedKeys::take(store::Key key) noexcept {
  if (keys_.empty()) return nullptr;
  TrackedKey::Owned taken(keys_.extract(key.bytes, key.hash));
  if (taken) readerCount_ -= taken->readers().size();
  return taken;
}

TrackedKey::Owned TrackedKeys::takeAny(store::Random& random) noexcept {
  const TrackedKey* const drawn = keys_.randomEntry(random);
  return drawn ? take({drawn->name(), keys_.hashOf(drawn->name())}) : nullptr;
}

void TrackedKeys::clear() {
  constexpr std::size_t effortAtOnce = 1024;
  if (keys_.empty()) return;
  retired_.push_back({std::exchange(keys_, Keys(keys_.traits()))});
  readerCount_ = 0;
  freeRetired(effortAtOnce);
}

bool TrackedKeys::freeRetired(std::size_t effort) noexcept {
  for (std::size_t spent = 0; spent < effort && !retired_.empty(); ++spent) {
    Retired& table = retired_.back();
    table.cursor = table.keys.scan(table.cursor, [&spent](TrackedKey& key) {
      TrackedKey::Destroy()(&key);
      ++spent;
    });
    if (table.cursor == 0) retired_.pop_back();
  }
  return !retired_.empty();
}

}  // namespace dictum::commands
