#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "commands/core/client.hpp"
#include "commands/core/command.hpp"
#include "commands/core/transaction.hpp"
#include "store/cluster/hash_slot.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::commands {

/// The keys that start and end so, as a pattern of SORT names them.
struct KeyShape {
  std::string prefix;
  std::string suffix;
  /// If set, only those in this hash slot.
  std::optional<store::HashSlot> slot;
};

/// The keys that a request, or a transaction, may read and write, as its row tells.
///
/// Invariant: `keys_` is sorted, and has no key twice.
class Footprint {
 public:
  struct Use {
    int database;
    std::string key;
    bool written;
  };

  /// `database` is the one that the client has selected.
  Footprint(const store::Store& store, int database, const Request& request, std::vector<KeyShape> read = {});
  Footprint(const store::Store& store, int database, const Transaction& transaction);
  /// Of a write to one key.
  Footprint(int database, std::string_view key);

  /// Of what a client's request runs: the request itself, or for EXEC the transaction. None if it is only
  /// queued.
  static std::optional<Footprint> of(const store::Store& store, const Client& client, const Request& request);

  std::span<const Use> keys() const noexcept { return keys_; }
  /// Whether it may change anything.
  bool writes() const noexcept { return writes_; }
  /// Whether it may look at the consumer groups of a stream.
  bool seesGroups() const noexcept { return seesGroups_; }
  bool covers(int database, std::string_view key) const noexcept;
  bool writesTo(int database, std::string_view key) const noexcept;
  bool usesDatabase(int database) const noexcept;
  /// Whether it flushes, swaps or reloads a database that `other` uses.
  bool replacesKeysOf(const Footprint& other) const noexcept;
  /// Whether it does that, or writes a key that `other` covers.
  bool changesKeysOf(const Footprint& other) const noexcept;

 private:
  void add(const store::Store& store, int database, const Request& request);
  void sort();
  const Use* find(int database, std::string_view key) const noexcept;

  /// The one that was selected, in which `patterns_` apply.
  int database_;
  std::vector<Use> keys_;
  std::vector<KeyShape> patterns_;
  std::vector<int> flushed_;
  bool replacesAll_ = false;
  bool writes_ = false;
  bool seesGroups_ = false;
};

/// Does what comes before a write to each key that the request writes, such as removing it if it has expired.
void prepareWrittenKeys(store::Store& store, int database, const Request& request);

}  // namespace dictum::commands
