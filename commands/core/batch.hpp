#pragma once

#include <array>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "commands/core/client.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/order_prefetch.hpp"
#include "dict/hash_many.hpp"
#include "protocol/request_parser.hpp"
#include "store/keyspace/keyspace.hpp"

namespace dictum::commands {

/// Requests of one or several clients that are parsed together, so that their cache misses can overlap.
///
/// On a large keyspace a request costs two misses, the bucket and the entry, and little else. `prepare` goes
/// through the whole batch once for each, asking for the line without waiting for it. Nothing that it finds
/// is kept but the hashes, so it does no harm when an earlier request of the batch changes what a later one
/// will see.
class Batch {
 public:
  struct Item {
    Client* client;
    /// Has no words for an empty request.
    Request request;
    /// The bytes that it takes in the client's input.
    std::size_t length;
    std::size_t wordsEnd;
  };

  Batch(const CommandTable& table, SipHash hasher) noexcept : table_(table), hasher_(hasher) {}

  bool full() const noexcept { return size_ == items_.size() || words_.views.size() >= enoughWords; }
  bool empty() const noexcept { return size_ == 0; }

  /// Where the parser is to put the next request, before `add`.
  protocol::ParsedWords& words() noexcept { return words_; }
  /// `detached` is how many more bytes the request has, which lie outside the input.
  void add(Client& client, std::size_t length, std::size_t detached = 0) noexcept {
    assert(size_ < items_.size());
    items_[size_++] = {&client, {.length = length + detached}, length, words_.views.size()};
  }

  /// Looks up the commands, hashes the keys and prefetches.
  std::span<const Item> prepare();
  void clear();

 private:
  static constexpr std::size_t enoughWords = 256;
  /// More lines than this would push the first out of the cache before they are used.
  static constexpr std::size_t maxLookups = 1024;

  /// The words that are to be looked up, each in some `Place`: a keyspace or a collection. Their texts and
  /// hashes have arrays of their own, for hashing side by side.
  template <class Place>
  struct Lookups {
    struct Lookup {
      const Place* in;
      const Item* item;
      std::size_t word;
    };

    /// One too many is left out, and so not prefetched.
    void add(const Lookup& lookup, std::string_view name) noexcept {
      if (size == maxLookups) return;
      names[size] = name;
      all[size++] = lookup;
    }

    std::size_t size = 0;
    std::array<Lookup, maxLookups> all;
    std::array<std::string_view, maxLookups> names;
    std::array<std::uint64_t, maxLookups> hashes;
  };

  /// Returns whether any of the commands writes.
  bool resolve();
  void hash(auto& lookups);
  /// For each key, the entry that probably has it, or null.
  using Guesses = std::array<const store::Entry*, maxLookups>;
  void prefetchKeys(Guesses& entries);
  void prefetchDeadlines();
  void prefetchValues(Guesses& entries);
  void prefetchMembers();
  void addMembers(const store::Object& object, const Item& item, std::size_t skipped = 0);
  void addSortedSet(const store::Object& set, const Item& item);
  void prefetchOrder();

  const CommandTable& table_;
  SipHash hasher_;
  HashLanes lanes_ = widestHashLanes();
  std::array<Item, 32> items_{};
  std::size_t size_ = 0;
  protocol::ParsedWords words_;
  /// One for each word; 0 where it is not computed.
  std::vector<std::uint64_t> hashes_;
  Lookups<store::Keyspace> keys_;
  Lookups<store::Object> members_;
  /// The indexes in `members_` of those that will be looked for in a sorted set's tree too.
  std::vector<std::size_t> ordered_;
  OrderPrefetch order_;
};

}  // namespace dictum::commands
