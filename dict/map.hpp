#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <memory>
#include <new>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "dict/dict.hpp"
#include "dict/hash.hpp"

namespace dictum {

/// What a `Map` hashes with unless told otherwise: Wang's mix for integers, `std::hash` for other types...
template <class Key>
struct DefaultHash : std::conditional_t<std::integral<Key>, IntegerHash, std::hash<Key>> {};

/// ...and for text, SipHash with a key drawn once a process.
template <class Key>
  requires std::same_as<Key, std::string> || std::same_as<Key, std::string_view>
struct DefaultHash<Key> : SipHash {
  DefaultHash() : SipHash(processKey()) {}

 private:
  static SipHash processKey() {
    static const SipHash keyed = withRandomKey();
    return keyed;
  }
};

/// A `Dict` of keys with values, each pair in one allocation that never moves.
/// Running out of memory throws `std::bad_alloc` and leaves the map as it was.
template <class K, class V, class Hash = DefaultHash<K>, class Equal = std::equal_to<>,
          DictMemory Memory = SystemMemory>
class Map {
 public:
  struct Entry {
    const K key;
    V value;
  };

  /// What a key is looked up by: a view for a string, so that no look-up allocates.
  using Lookup = std::conditional_t<std::same_as<K, std::string>, std::string_view, K>;

 private:
  struct Traits {
    using Entry = Map::Entry;
    using Key =
        std::conditional_t<std::is_trivially_copyable_v<Lookup>, Lookup, std::reference_wrapper<const K>>;

    static Key key(const Entry& entry) noexcept { return entry.key; }
    /// The odd multiplier, 2^64 over the golden ratio, carries the low bits of a weak hash to the top.
    std::uint64_t hash(const Lookup& key) const noexcept {
      return hasher(key) * std::uint64_t{0x9e3779b97f4a7c15};
    }
    bool equal(const Lookup& left, const Lookup& right) const noexcept { return same(left, right); }
    static void release(Entry* entry) noexcept { delete entry; }

    [[no_unique_address]] Hash hasher;
    [[no_unique_address]] Equal same;
  };

 public:
  using Core = Dict<Traits, Memory>;

  Map() : Map(Hash()) {}
  explicit Map(Hash hash, Equal equal = {}, Memory memory = {})
      : dict_(Traits{std::move(hash), std::move(equal)}, std::move(memory)) {}

  std::size_t size() const noexcept { return dict_.size(); }
  bool empty() const noexcept { return dict_.empty(); }

  /// The key's value, or null.
  V* find(const Lookup& key) noexcept { return valueOf(dict_.find(key)); }
  const V* find(const Lookup& key) const noexcept { return valueOf(dict_.find(key)); }
  bool contains(const Lookup& key) const noexcept { return find(key) != nullptr; }

  /// Finds the key, or adds it with a value made from `arguments`. Returns its entry and whether it is new.
  template <class... Arguments>
  std::pair<Entry&, bool> emplace(const Lookup& key, Arguments&&... arguments) {
    auto slot = dict_.findOrPrepare(key);
    if (!slot) throw std::bad_alloc();
    if (slot.entry()) return {*slot.entry(), false};
    slot.fill(new Entry{K(key), makeValue(std::forward<Arguments>(arguments)...)});
    return {*slot.entry(), true};
  }

  V& operator[](const Lookup& key) { return emplace(key).first.value; }

  /// Adds the pair unless the key is there. Returns whether it did.
  bool insert(const Lookup& key, V value) { return emplace(key, std::move(value)).second; }

  /// Adds the pair, or installs `value` and only then destroys the old one. Returns whether the key is new.
  bool replace(const Lookup& key, V value) {
    const auto [entry, added] = emplace(key, std::move(value));
    if (!added)
      std::ranges::swap(entry.value, value);  // NOLINT(bugprone-use-after-move): moved only if added
    return added;
  }

  bool erase(const Lookup& key) noexcept { return dict_.erase(key); }
  std::unique_ptr<Entry> extract(const Lookup& key) noexcept {
    return std::unique_ptr<Entry>(dict_.extract(key));
  }
  void clear() noexcept { dict_.clear(); }

  auto entries() const noexcept { return dict_.entries(); }
  auto safeEntries() noexcept { return dict_.safeEntries(); }

  /// The dict underneath, for resizing, scanning, sampling and statistics.
  Core& dict() noexcept { return dict_; }
  const Core& dict() const noexcept { return dict_; }

 private:
  static V* valueOf(Entry* entry) noexcept { return entry ? &entry->value : nullptr; }

  template <class... Arguments>
    requires std::constructible_from<V, Arguments...>
  static V makeValue(Arguments&&... arguments) {
    return V(std::forward<Arguments>(arguments)...);
  }

  Core dict_;
};

}  // namespace dictum
