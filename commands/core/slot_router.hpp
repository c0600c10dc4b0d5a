#pragma once

#include <bitset>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "commands/core/client.hpp"
#include "commands/core/slot_table.hpp"
#include "store/keyspace/database.hpp"
#include "store/keyspace/slot_index.hpp"

namespace dictum::commands {

/// The gate's part in a cluster: says whether a request's keys are served by this node, and if not, where.
///
/// Invariant: `settled_`, `held_` and `staying_` follow from `table_`.
class SlotRouter {
 public:
  using Slots = std::bitset<hashSlotCount>;

  /// What matters of a request besides its keys.
  struct Intent {
    bool writes = false;
    /// It follows ASKING.
    bool asking = false;
    /// Its client has sent READONLY.
    bool readsFromReplica = false;
    /// It is MIGRATE, which finds out by itself which of its keys are still here.
    bool migrates = false;
    /// A script calls it, so it cannot wait for a job.
    bool inScript = false;
  };

  struct Route {
    enum class Outcome : std::uint8_t {
      Here,
      Moved,
      Ask,
      TryAgain,
      CrossSlot,
      Unassigned,
      Down,
      DownForWrites
    };

    bool here() const noexcept { return outcome == Outcome::Here; }

    Outcome outcome = Outcome::Here;
    /// None for a request without keys, or with keys in several slots.
    std::optional<HashSlot> slot;
  };

  /// `database` counts its keys by slot.
  explicit SlotRouter(store::Database& database) : database_(database) {}

  const SlotTable& table() const noexcept { return table_; }
  void setTable(SlotTable table);
  void changeSlots(const SlotTable::Changes& changes);
  /// The slots whose keys belong on this node: its own, its primary's, and those that it imports.
  const Slots& held() const noexcept { return held_; }
  /// Those of them that are not migrating, so that their new keys are made here.
  const Slots& staying() const noexcept { return staying_; }

  /// The quick test for one request of a client that has not sent ASKING. If it is false, ask `route`.
  /// It leaves the key's slot with the `SlotIndex`, so that a write does not compute the CRC again.
  bool isPlainlyHere(const Client& client, const Request& request) const {
    const KeyPositions& keys = request.command->keys;
    if (keys.first != 1 || keys.last != 1 || keys.movable()) return isHereByAllKeys(client, request);
    const Key key = request.words[1];
    const HashSlot slot = store::hashSlotOf(key.bytes);
    database_.slotIndex()->remember(key.hash, slot);
    return settled_[slot] || isReadOfReplica(client, request, slot);
  }

  /// For valid requests that are to run together.
  Route route(std::span<const Request> requests, Intent intent) const;
  /// For a request that is blocked. It goes on waiting on a slot that is migrating, until that has moved.
  Route routeBlocked(const Client& client, const Request& request) const;

  /// The error of a route that does not lead here, such as a MOVED redirect, for a connection or for a script
  /// that calls `command`.
  std::string refusal(Route route, const Client& client) const;
  static std::string refusalInScript(Route route, const Command& command);
  /// Whether `refusal` has made the error.
  static bool isRefusal(std::string_view error) noexcept;

 private:
  /// What the keys of some requests have in common.
  struct KeySummary {
    /// The first key's.
    std::optional<HashSlot> slot;
    bool crossSlot = false;
    bool shardChannels = false;
  };

  /// Which of the keys of some requests this node has.
  struct KeyPresence {
    bool anyPresent = false;
    bool anyMissing = false;
    bool severalKeys = false;
  };
  /// What a key counts as while a job pins it.
  enum class PinnedKeys : std::uint8_t { AsTheyAre, Present, Missing };

  /// Works out the slot's bits in the three sets below.
  void classify(std::size_t index);
  static KeySummary summarize(std::span<const Request> requests);
  bool isHereByAllKeys(const Client& client, const Request& request) const;
  bool isReadOfReplica(const Client& client, const Request& request, HashSlot slot) const noexcept;
  Route::Outcome outcomeIn(HashSlot slot, std::span<const Request> requests, bool shardChannels,
                           Intent intent) const;
  Route::Outcome outcomeOnSource(std::span<const Request> requests, Intent intent) const;
  Route::Outcome outcomeOnTarget(std::span<const Request> requests) const;
  KeyPresence presenceOf(std::span<const Request> requests, PinnedKeys pinned) const;
  bool countsAsPresent(Key key, PinnedKeys pinned) const;

  store::Database& database_;
  /// The slots that are served with no further test: this node's that are not migrating. None while the
  /// cluster is down.
  Slots settled_;
  Slots held_;
  Slots staying_;
  SlotTable table_;
};

}  // namespace dictum::commands
