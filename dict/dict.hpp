#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <chrono>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <random>
#include <span>
#include <utility>

#include "dict/check.hpp"
#include "dict/cursor.hpp"
#include "dict/hash.hpp"
#include "dict/iterator.hpp"
#include "dict/prefetch.hpp"
#include "dict/statistics.hpp"
#include "dict/system_memory.hpp"
#include "dict/table_pair.hpp"

namespace dictum {

/// Describes a dict's entries. None of these may throw, and the traits may carry state.
///
/// `Key` is cheap to copy. The *top* bits of a hash choose the bucket, so they must be well mixed.
/// `release` disposes of an entry that the dict drops; in a dict that owns nothing it does nothing.
template <class Traits>
concept DictTraits = requires(Traits traits, typename Traits::Entry* entry, typename Traits::Key key) {
  { traits.key(*entry) } -> std::convertible_to<typename Traits::Key>;
  { std::as_const(traits).hash(key) } -> std::same_as<std::uint64_t>;
  { std::as_const(traits).equal(key, key) } -> std::same_as<bool>;
  traits.release(entry);
};

/// After `Exists` and `NoMemory` the entry is still the caller's.
enum class Insertion : std::uint8_t { Added, Replaced, Exists, NoMemory };

/// A hash table of pointers to entries that contain their key. It resizes a bucket at a time, so no call is
/// slow, and it never moves an entry itself. Nothing throws: without memory it says so, or puts off a resize.
///
/// Every find, insert and erase on a non-const dict moves a rehash along. Const calls never write, so threads
/// may share a dict that none of them changes. Wherever a hash is passed, it is `hashOf` the key.
///
/// Invariants:
/// - An entry lies in the one chain that is home to its hash, during a rehash too.
/// - `changes_` rises whenever an entry enters, leaves or changes its slot. Slots and iterators check it.
/// - While a safe iterator lives (`pauses_ > 0`), no entry changes its chain: there is no rehash and no fork.
template <DictTraits Traits, DictMemory Memory = SystemMemory, class Matcher = VectorMatcher>
class Dict {
  using Tables = detail::TablePair<Matcher, Memory>;
  using Chain = detail::Chain<Matcher>;
  using Place = detail::Place;

 public:
  using Entry = typename Traits::Entry;
  using Key = typename Traits::Key;

  /// While growth is held back, a dict still grows when it is this many times full.
  static constexpr std::size_t forcedGrowthRatio = 5;

  /// Where a key is or would be. Valid until the next call on the dict that is not const.
  class Slot {
   public:
    /// False if the key is absent and there is no memory to make room for it.
    explicit operator bool() const noexcept { return static_cast<bool>(place_); }
    /// The entry with that key, or null if the slot is there to be filled.
    Entry* entry() const noexcept { return entry_; }

    /// Adds `entry`, which has the key, to an empty slot.
    void fill(Entry* entry) noexcept {
      check(place_ && entry_ == nullptr, "only an empty slot can be filled");
      check(changes_ == dict_->changes_, "the dict changed between finding a slot and filling it");
      place_.bucket->set(place_.slot, tag_, entry);
      entry_ = entry;
      ++dict_->size_;
      ++dict_->changes_;
    }

   private:
    friend Dict;
    Slot(Dict& dict, Place place, Entry* entry, std::uint16_t tag) noexcept
        : dict_(&dict), place_(place), entry_(entry), changes_(dict.changes_), tag_(tag) {}

    Dict* dict_;
    Place place_;
    Entry* entry_;
    std::uint64_t changes_;
    std::uint16_t tag_;
  };

  explicit Dict(Traits traits = {}, Memory memory = {}) noexcept
      : tables_(std::move(memory)), traits_(std::move(traits)) {}
  Dict(Dict&& other) noexcept
      : size_(std::exchange(other.size_, 0)),
        tables_(std::move(other.tables_)),
        goalBits_(other.goalBits_),
        growthAllowed_(other.growthAllowed_),
        traits_(other.traits_) {
    other.invalidateIterators();
  }
  Dict& operator=(Dict&& other) noexcept {
    Dict(std::move(other)).swap(*this);
    return *this;
  }
  ~Dict() { clear(); }

  void swap(Dict& other) noexcept {
    invalidateIterators();
    other.invalidateIterators();
    tables_.swap(other.tables_);
    std::swap(size_, other.size_);
    std::swap(goalBits_, other.goalBits_);
    std::swap(growthAllowed_, other.growthAllowed_);
    std::swap(traits_, other.traits_);
  }

  std::size_t size() const noexcept { return size_; }
  bool empty() const noexcept { return size_ == 0; }
  /// How many entries make the dict full, or will when the rehash under way is over.
  std::size_t capacity() const noexcept {
    return (rehashing() ? tables_.target() : tables_.source()).capacity();
  }
  /// The bytes that the buckets take, without the entries.
  std::size_t tableBytes() const noexcept { return tables_.source().bytes() + tables_.target().bytes(); }
  const Traits& traits() const noexcept { return traits_; }
  std::uint64_t hashOf(Key key) const noexcept { return traits_.hash(key); }

  // Finding

  Entry* find(Key key) const noexcept { return find(key, hashOf(key)); }
  Entry* find(Key key) noexcept { return find(key, hashOf(key)); }
  Entry* find(Key key, std::uint64_t hash) const noexcept { return entryAt(placeOfKey(key, hash)); }
  Entry* find(Key key, std::uint64_t hash) noexcept {
    step();
    return entryAt(placeOfKey(key, hash));
  }

  /// Finds each key, with the cache misses of many overlapping. `found` is as long as `keys`.
  void findMany(std::span<const Key> keys, std::span<Entry*> found) const noexcept {
    check(found.size() >= keys.size(), "findMany needs room for a result a key");
    std::array<std::uint64_t, 32> hashes{};
    for (std::size_t first = 0; first < keys.size(); first += hashes.size()) {
      const std::size_t count = std::min(hashes.size(), keys.size() - first);
      for (std::size_t i = 0; i < count; ++i) hashes[i] = hashOf(keys[first + i]);
      for (std::size_t i = 0; i < count; ++i) prefetchBucket(hashes[i]);
      for (std::size_t i = 0; i < count; ++i) prefetchEntry(hashes[i]);
      for (std::size_t i = 0; i < count; ++i) found[first + i] = find(keys[first + i], hashes[i]);
    }
  }

  /// The first stage of a batched look-up: prefetches the bucket.
  void prefetchBucket(std::uint64_t hash) const noexcept {
    if (tables_.source().exists()) prefetch(&tables_.home(hash).head(hash));
  }

  /// The second stage: prefetches the entry that probably has the hash, and returns it.
  /// If the bucket has none, it prefetches the chain's next bucket and returns null.
  Entry* prefetchEntry(std::uint64_t hash) const noexcept {
    if (empty()) return nullptr;
    const Chain chain = tables_.home(hash).topChainOf(hash);
    const detail::Bucket& bucket = *chain.head;
    const SlotSet matches = Matcher::equal(bucket.tags(), chain.tag());
    // Either way there is one slot's pointer to prefetch, which takes no branch. A stale one does no harm.
    void* pointer = bucket.pointer(matches.firstOr(detail::Bucket::lastSlot));
    prefetch(pointer);
    return matches.empty() ? nullptr : static_cast<Entry*>(pointer);
  }

  /// The entry that probably has the hash, found without reading any entry.
  Entry* guess(std::uint64_t hash) const noexcept {
    return empty() ? nullptr : entryAt(tables_.chainOf(hash).find([](const void*) { return true; }));
  }

  // Adding

  /// Finds the key, or makes room for it. The slot need not be filled.
  [[nodiscard]] Slot findOrPrepare(Key key) noexcept { return findOrPrepare(key, hashOf(key)); }
  [[nodiscard]] Slot findOrPrepare(Key key, std::uint64_t hash) noexcept {
    step();
    if (const Place place = placeOfKey(key, hash)) return Slot(*this, place, entryAt(place), 0);
    return prepare(hash);
  }

  [[nodiscard]] Insertion insert(Entry* entry) noexcept {
    Slot slot = findOrPrepare(traits_.key(*entry));
    return slot.entry() ? Insertion::Exists : fill(slot, entry);
  }

  /// Adds an entry whose key the caller knows to be absent, and so compares no key.
  [[nodiscard]] Insertion insertNew(Entry* entry, std::uint64_t hash) noexcept {
    step();
    Slot slot = prepare(hash);
    return fill(slot, entry);
  }

  /// Adds `entry`, or installs it in place of the one with its key and only then releases that one.
  [[nodiscard]] Insertion replace(Entry* entry) noexcept {
    Slot slot = findOrPrepare(traits_.key(*entry));
    if (!slot.entry()) return fill(slot, entry);
    slot.place_.bucket->setPointer(slot.place_.slot, entry);
    ++changes_;
    if (slot.entry() != entry) traits_.release(slot.entry());
    return Insertion::Replaced;
  }

  /// Points the slot of an entry that has moved in memory to its new address. It reads neither and releases
  /// nothing, so it is allowed during a scan or any iteration. Returns false if `from` is not in the dict.
  bool repoint(const Entry* from, Entry* to, std::uint64_t hash) noexcept {
    const Place place = placeOfPointer(from, hash);
    if (place) place.bucket->setPointer(place.slot, to);
    return static_cast<bool>(place);
  }

  // Removing

  bool erase(Key key) noexcept { return erase(key, hashOf(key)); }
  bool erase(Key key, std::uint64_t hash) noexcept {
    Entry* entry = extract(key, hash);
    if (entry) traits_.release(entry);
    return entry != nullptr;
  }

  /// Takes the key's entry out without releasing it. Returns null if there is none.
  [[nodiscard]] Entry* extract(Key key) noexcept { return extract(key, hashOf(key)); }
  [[nodiscard]] Entry* extract(Key key, std::uint64_t hash) noexcept {
    step();
    return remove(hash, hasKey(key));
  }

  /// Takes this very entry out without reading or releasing it. Returns false if it is not in the dict.
  bool unlink(const Entry* entry, std::uint64_t hash) noexcept {
    step();
    return remove(hash, isEntry(entry)) != nullptr;
  }

  /// Releases an entry that was taken out earlier.
  void release(Entry* entry) noexcept { traits_.release(entry); }

  /// Releases every entry and the tables. `progress` is told now and then how many entries are gone, and must
  /// not use the dict.
  void clear(std::invocable<std::size_t> auto progress) noexcept {
    constexpr std::size_t progressInterval = 65536;
    invalidateIterators();
    std::size_t released = 0;
    if (!empty())
      tables_.forEachChain([&](const Chain& chain) {
        chain.forEach([&](Place place) {
          traits_.release(entryAt(place));
          if (++released % progressInterval == 0) progress(released);
        });
      });
    tables_.release();
    size_ = 0;
  }
  void clear() noexcept {
    clear([](std::size_t) {});
  }

  // Resizing

  /// Starts to grow so that `count` entries fit, after finishing a rehash to a table that is too small.
  /// Returns false without memory, or while a safe iterator lives.
  [[nodiscard]] bool reserve(std::size_t count) noexcept {
    // A shrink of several rounds must stop at this size.
    goalBits_ = std::max(goalBits_, static_cast<std::uint8_t>(bitsFor(count)));
    if (count <= capacity()) return true;
    rehash(SIZE_MAX);
    return resize(bitsFor(count));
  }

  /// Starts to shrink to the smallest table that the entries fit. Returns whether it did.
  bool shrinkToFit() noexcept { return shrinkTo(bitsFor(size_)); }

  /// Starts to shrink if the dict is under a tenth full, as each erase does. Returns whether it did.
  bool shrinkIfSparse() noexcept { return sparse() && shrinkTo(bitsFor(2 * size_)); }

  /// The resize switch. It never holds back a shrink.
  void allowGrowth(bool allowed) noexcept { growthAllowed_ = allowed; }

  bool rehashing() const noexcept { return tables_.rehashing(); }

  /// Moves up to `steps` buckets, and passes at most ten empty ones for each.
  /// Returns whether another call would get further: not when done, paused or out of memory.
  [[gnu::noinline]] bool rehash(std::size_t steps) noexcept {
    if (!rehashing() || pauses_ > 0) return false;
    ++changes_;
    const bool advanced = tables_.advance(steps, entryHasher());
    if (!rehashing()) shrinkTo(std::max<unsigned>(goalBits_, bitsFor(size_)));
    return advanced && rehashing();
  }

  /// Rehashes for about that long, looking at the clock every 100 steps. Returns as `rehash` does.
  template <class Clock = std::chrono::steady_clock>
  bool rehashMilliseconds(int milliseconds) noexcept {
    const auto deadline = Clock::now() + std::chrono::milliseconds(milliseconds);
    while (rehash(100))
      if (Clock::now() >= deadline) return true;
    return false;
  }

  // Visiting

  PlainRange<Dict> entries() const noexcept { return PlainRange<Dict>(*this); }
  SafeRange<Dict> safeEntries() noexcept { return SafeRange<Dict>(*this); }

  /// Reports the entries of one chain and returns the next cursor; 0 starts and ends a pass.
  /// An entry present for the whole pass is reported at least once, whatever resizes happen between calls: a
  /// call covers every hash from its cursor to the one it returns. `visit` must not change the dict.
  /// A cursor too large to come from a scan, such as a whole hash reversed, stands for all of its chain.
  Cursor scan(Cursor cursor, std::invocable<Entry&> auto visit) const {
    if (empty()) return 0;
    const Chain chain = tables_.chainOf(reverseBits(cursor));
    // A resize may have merged the cursor's range with ranges that the pass has been through.
    const bool resumes = chain.hash != chain.firstHash() && cursor >> cursorBits == 0;
    chain.forEach([&](Place place) {
      if (!resumes || !chain.precedesHash(place, entryHasher())) visit(*entryAt(place));
    });
    return reverseBits(tables_.hashAfter(chain));
  }

  /// One entry, each with exactly the same chance; null if there is none.
  ///
  /// It draws slots until one holds an entry, which the resize policy keeps to a few draws. A long run of
  /// misses means that a shrink is overdue, and pays for it.
  Entry* randomEntry(std::uniform_random_bit_generator auto& random) noexcept {
    if (empty()) return nullptr;
    for (std::size_t draws = 1;; ++draws) {
      const Place place = tables_.randomPlace(random);
      if (place.bucket->holdsEntry(place.slot)) return entryAt(place);
      if (draws % 32 == 0) compact(draws);
    }
  }

  /// The same without changing the dict, so it is allowed during a scan or any iteration. It stays slow for
  /// as long as a shrink is overdue.
  Entry* randomEntry(std::uniform_random_bit_generator auto& random) const noexcept {
    while (!empty()) {
      const Place place = tables_.randomPlace(random);
      if (place.bucket->holdsEntry(place.slot)) return entryAt(place);
    }
    return nullptr;
  }

  /// Fills `chosen` with different entries, every such choice being equally likely, in no particular order.
  /// Returns the part that it filled, which is shorter only if the dict has too few.
  std::span<Entry*> sample(std::span<Entry*> chosen,
                           std::uniform_random_bit_generator auto& random) noexcept {
    chosen = chosen.first(std::min(chosen.size(), size_));
    auto filled = chosen.begin();
    if (chosen.size() > size_ / 4) {
      // An overdue shrink costs about as much as the walk, and spares the next one.
      if (sparse() || overflowIdle()) compact(SIZE_MAX);
      std::size_t unseen = size_;
      for (Entry& entry : entries())
        if (std::uniform_int_distribution<std::size_t>(0, --unseen)(random) <
            static_cast<std::size_t>(chosen.end() - filled))
          *filled++ = &entry;
    }
    while (filled != chosen.end()) {
      std::generate(filled, chosen.end(), [&] { return randomEntry(random); });
      std::ranges::sort(chosen);
      filled = std::unique(chosen.begin(), chosen.end());
    }
    return chosen;
  }

  /// Reads every bucket.
  DictStatistics statistics() const noexcept {
    DictStatistics result{{.buckets = tables_.source().bucketCount()},
                          {.buckets = tables_.target().bucketCount()}};
    tables_.forEachChain([&](const Chain& chain) {
      const auto& table = tables_.home(chain.hash);
      TableStatistics& counts = &table == &tables_.source() ? result.table : result.target;
      counts.countChain(*chain.head);
      if (chain.bits > table.bits()) ++counts.overflowBuckets;
    });
    return result;
  }

  /// Differs after any insert, erase or step of a rehash.
  std::uint64_t fingerprint() const noexcept { return IntegerHash()(changes_); }

 private:
  friend PlainRange<Dict>;
  friend SafeRange<Dict>;
  using Walk = detail::Walk<Entry, Tables>;

  /// More buckets than this would not fit in 48 bits of address.
  static constexpr unsigned maxBits = 41;
  /// No chain has more common bits, so every cursor that a scan returns fits in this many.
  static constexpr unsigned cursorBits = Tables::Table::maxForkedBits + detail::Bucket::forkBits - 1;
  /// One rehash shrinks a table 64-fold at most, so that what is inserted meanwhile still fits the target.
  static constexpr unsigned maxShrinkBits = 6;

  static unsigned bitsFor(std::size_t count) noexcept {
    return count == 0 ? 0 : static_cast<unsigned>(std::bit_width((count - 1) / detail::Bucket::slots));
  }

  static Entry* entryAt(Place place) noexcept {
    return place ? static_cast<Entry*>(place.pointer()) : nullptr;
  }

  static Insertion fill(Slot& slot, Entry* entry) noexcept {
    if (!slot) return Insertion::NoMemory;
    slot.fill(entry);
    return Insertion::Added;
  }

  void step() noexcept {
    if (rehashing()) [[unlikely]]
      rehash(1);
  }

  void invalidateIterators() noexcept {
    check(pauses_ == 0, "a dict cannot be cleared, moved or swapped while a safe iterator lives");
    ++changes_;
  }

  auto hasKey(Key key) const noexcept {
    return [this, key](void* entry) { return traits_.equal(traits_.key(*static_cast<Entry*>(entry)), key); };
  }
  static auto isEntry(const Entry* entry) noexcept {
    return [entry](const void* other) { return other == entry; };
  }
  auto entryHasher() const noexcept {
    return [this](void* entry) { return hashOf(traits_.key(*static_cast<Entry*>(entry))); };
  }

  Place placeOfKey(Key key, std::uint64_t hash) const noexcept {
    return empty() ? Place() : tables_.chainOf(hash).find(hasKey(key));
  }

  Place placeOfPointer(const Entry* entry, std::uint64_t hash) const noexcept {
    return empty() ? Place() : tables_.chainOf(hash).find(isEntry(entry));
  }

  Slot prepare(std::uint64_t hash) noexcept {
    if (size_ >= tables_.source().capacity()) [[unlikely]] {
      growIfAllowed();
      if (!tables_.source().exists()) return Slot(*this, {}, nullptr, 0);
    }
    const Chain chain = tables_.chainOf(hash);
    if (const Place place = chain.vacancy()) [[likely]]
      return Slot(*this, place, nullptr, chain.tag());
    if (pauses_ > 0 || !chain.atLimit()) return Slot(*this, tables_.extend(chain), nullptr, chain.tag());
    return prepareByForking(hash);
  }

  [[gnu::noinline, gnu::cold]] Slot prepareByForking(std::uint64_t hash) noexcept {
    // Only a rehash gets rid of emptied forks. The margin is for those that lead down to one narrow range.
    constexpr std::size_t margin = 128;
    if (tables_.source().overflow().size() > size_ + margin) resize(tables_.source().bits());
    ++changes_;
    Chain chain = tables_.chainOf(hash);
    const Place place = tables_.makeRoom(chain, entryHasher());
    return Slot(*this, place, nullptr, chain.tag());
  }

  Entry* remove(std::uint64_t hash, auto accept) noexcept {
    if (empty()) return nullptr;
    auto& table = tables_.home(hash);
    const Chain chain = table.chainOf(hash);
    const Place place = chain.find(accept);
    if (!place) return nullptr;
    Entry* entry = entryAt(place);
    place.bucket->vacate(place.slot);
    --size_;
    ++changes_;
    if (pauses_ == 0) {
      table.closeHole(chain, place);
      shrinkIfSparse();
    }
    return entry;
  }

  bool sparse() const noexcept { return size_ * 10 < tables_.source().capacity(); }
  /// Whether chains were once far longer than now, which leaves empty overflow buckets until the next rehash.
  bool overflowIdle() const noexcept { return tables_.source().overflow().size() > size_; }

  /// Spends up to `steps` on getting rid of empty buckets.
  void compact(std::size_t steps) noexcept {
    if (!shrinkIfSparse() && overflowIdle()) resize(tables_.source().bits());
    rehash(steps);
  }

  void growIfAllowed() noexcept {
    if (growthAllowed_ || size_ >= forcedGrowthRatio * capacity()) resize(bitsFor(size_ + 1));
  }

  bool shrinkTo(unsigned goal) noexcept {
    const unsigned bits = tables_.source().bits();
    if (goal >= bits || !resize(bits - std::min(bits - goal, maxShrinkBits))) return false;
    goalBits_ = static_cast<std::uint8_t>(goal);
    return true;
  }

  bool resize(unsigned bits) noexcept {
    if (rehashing() || bits > maxBits || (pauses_ > 0 && tables_.source().exists())) return false;
    if (!tables_.resize(bits)) return false;
    goalBits_ = static_cast<std::uint8_t>(bits);
    ++changes_;
    return true;
  }

  std::size_t size_ = 0;
  Tables tables_;
  std::uint64_t changes_ = 0;
  std::uint32_t pauses_ = 0;
  /// The size that the rehash under way leads to, in one round or several.
  std::uint8_t goalBits_ = 0;
  bool growthAllowed_ = true;
  [[no_unique_address]] Traits traits_;
};

}  // namespace dictum
