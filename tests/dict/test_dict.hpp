#pragma once

#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <vector>

#include "dict/dict.hpp"
#include "tests/dict/ledger_memory.hpp"

namespace dictum::test {

struct Item {
  std::uint64_t key = 0;
  std::uint64_t value = 0;
};

using HashFunction = std::uint64_t (*)(std::uint64_t);

inline std::uint64_t evenHash(std::uint64_t key) { return IntegerHash()(key); }
/// Five hashes in all, so tags tell nothing apart either. One lands in the first bucket and one in the last.
inline std::uint64_t clumpedHash(std::uint64_t key) { return key % 5 * (UINT64_MAX / 4); }
/// Leaves all but the last sixteenth of a table empty.
inline std::uint64_t lopsidedHash(std::uint64_t key) { return evenHash(key) | std::uint64_t{0xf} << 60; }
/// Puts all keys into two narrow ranges, as what is left after deleting in scan order is.
inline std::uint64_t crowdedHash(std::uint64_t key) {
  return evenHash(key) >> (key % 2 == 0 ? 9 : 22) | std::uint64_t{0xa + key % 2} << 60;
}
/// Deals the keys 0, 1, 2... out to the buckets in turn, whatever the table's size.
inline std::uint64_t regularHash(std::uint64_t key) { return reverseBits(key); }
/// Lets a test choose bucket and tag.
inline std::uint64_t identityHash(std::uint64_t key) { return key; }

/// What a dict has asked of its traits and its memory. It must outlive the dict, and then finds any leak.
struct Observer {
  Observer() = default;
  Observer(const Observer&) = delete;
  Observer& operator=(const Observer&) = delete;
  ~Observer() { EXPECT_EQ(liveItems, 0U) << "entries were leaked"; }

  Item* make(std::uint64_t key, std::uint64_t value = 0) {
    ++liveItems;
    return new Item{key, value};
  }

  Ledger ledger;
  std::size_t liveItems = 0;
  std::size_t hashes = 0;
  std::size_t keyReads = 0;
};

struct ItemTraits {
  using Entry = Item;
  using Key = std::uint64_t;

  Key key(const Item& item) const {
    ++observer->keyReads;
    return item.key;
  }
  std::uint64_t hash(Key key) const {
    ++observer->hashes;
    return function(key);
  }
  static bool equal(Key left, Key right) { return left == right; }
  void release(Item* item) const {
    --observer->liveItems;
    delete item;
  }

  Observer* observer;
  HashFunction function;
};

/// A dict that owns items with integer keys, with shorthands for setting the scene.
template <class Matcher = VectorMatcher>
class BasicTestDict : public Observer, public Dict<ItemTraits, LedgerMemory, Matcher> {
 public:
  explicit BasicTestDict(HashFunction hash = evenHash)
      : BasicTestDict::Dict(ItemTraits{this, hash}, LedgerMemory{&ledger}) {}

  Insertion add(std::uint64_t key, std::uint64_t value = 0) {
    Item* item = make(key, value);
    const Insertion outcome = this->insert(item);
    if (outcome != Insertion::Added) this->release(item);
    return outcome;
  }

  void addRange(std::uint64_t first, std::uint64_t end) {
    for (std::uint64_t key = first; key < end; ++key) ASSERT_EQ(add(key), Insertion::Added) << key;
  }

  void eraseRange(std::uint64_t first, std::uint64_t end) {
    for (std::uint64_t key = first; key < end; ++key) ASSERT_TRUE(this->erase(key)) << key;
  }

  /// Erases with the table held at its size. A shrink may start at the end, but has moved nothing.
  void eraseRangeInPlace(std::uint64_t first, std::uint64_t end) {
    const auto pause = this->safeEntries();
    eraseRange(first, end);
  }

  /// Leaves only entries from the far end of the table.
  void eraseInScanOrderDownTo(std::size_t left) {
    for (Cursor cursor = 0; this->size() > left;) {
      std::vector<std::uint64_t> keys;
      cursor = this->scan(cursor, [&](const Item& item) { keys.push_back(item.key); });
      for (const std::uint64_t key : keys)
        if (this->size() > left) this->erase(key);
    }
  }

  void finishRehash() {
    while (this->rehash(SIZE_MAX)) {
    }
  }

  /// Adds the keys below `count` and comes to rest.
  void fillTo(std::uint64_t count) {
    addRange(0, count);
    finishRehash();
  }

  /// Fills a table of that many buckets and one key more, and moves a good third to the next table.
  void fillToMidRehash(std::size_t buckets) {
    addRange(0, buckets * 8 + 1);
    while (this->rehash(1 + buckets / 64) && this->statistics().target.entries < this->size() / 3) {
    }
    ASSERT_TRUE(this->rehashing());
  }

  /// Looks without moving a rehash along.
  Item* peek(std::uint64_t key) const { return this->find(key); }

  std::size_t buckets() const { return this->capacity() / 8; }

  /// Whether both look-up and iteration show the keys from `first` to before `end`, and no others.
  testing::AssertionResult holdsRange(std::uint64_t first, std::uint64_t end) const {
    for (std::uint64_t key = first; key < end; ++key)
      if (!peek(key)) return testing::AssertionFailure() << "key " << key << " is missing";
    std::size_t walked = 0;
    for ([[maybe_unused]] const Item& item : this->entries()) ++walked;
    if (walked == end - first && this->size() == walked) return testing::AssertionSuccess();
    return testing::AssertionFailure() << "size " << this->size() << ", but " << walked << " walked";
  }
};

using TestDict = BasicTestDict<>;

}  // namespace dictum::test
