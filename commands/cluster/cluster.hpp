#pragma once

#include <bitset>
#include <cstddef>
#include <functional>
#include <memory>
#include <string_view>

#include "commands/core/call.hpp"
#include "commands/core/slot_table.hpp"

namespace dictum::commands {

class Clients;
class CommandTable;
class Dispatcher;
class PubSub;
class SlotKeys;
class SlotRouter;

/// What the commands need of the server, which knows the other nodes and has the bus.
struct ClusterHost {
  /// Runs a CLUSTER subcommand other than HELP, KEYSLOT, COUNTKEYSINSLOT, GETKEYSINSLOT and those of atomic
  /// slot migration. `call.command.ownName()` says which; its arity has been checked.
  std::function<Status(Call&)> runNodeCommand;
  /// These send a client's PUBLISH to all other nodes, and its SPUBLISH to those of this shard.
  std::function<void(std::string_view channel, std::string_view message)> publish;
  std::function<void(std::string_view channel, std::string_view message)> publishToShard;
  /// From now on keys of these slots are made on another node, so a client must not cache that one is
  /// missing.
  std::function<void(const std::bitset<hashSlotCount>&)> slotsLeave;
};

/// The commands' side of Redis Cluster. Until `enable` is called, each of its commands gives the error by
/// which clients and tools tell that a server is standalone.
///
/// A message that arrives on the bus goes to `PubSub::publish` or `PubSub::publishToShard`, which send
/// nothing back.
class Cluster {
 public:
  Cluster(CommandTable& table, Clients& clients, Dispatcher& dispatcher, PubSub& pubSub);
  ~Cluster();

  /// Call it once, before any data is loaded, on a store with one database. No slot is served at first.
  void enable(ClusterHost host);
  bool enabled() const noexcept { return router_ != nullptr; }

  // All that follows is for after `enable`, and may be called from within a command.

  /// Puts a new table in force, in about 50 microseconds. Requests that are blocked on a slot which is gone
  /// get MOVED, or CLUSTERDOWN, and subscribers to its shard channels are unsubscribed.
  void setSlotTable(SlotTable table);
  /// The same for a few slots, as at each step of a move.
  void changeSlots(const SlotTable::Changes& changes);
  const SlotTable& slotTable() const noexcept;

  /// Without those that `removeKeys` has condemned.
  std::size_t countKeys(HashSlot slot) const noexcept;
  /// For a slot that this primary has lost, once the table says so. Its keys go in slices, each as a DEL. If
  /// the slot comes back sooner, the rest go at once. A node that becomes a replica leaves them to its
  /// primary.
  void removeKeys(HashSlot slot);
  /// For cron: removes such keys, and frees the lists of keys that are no longer used, until `sliceIsOver`.
  /// Returns whether it has more to do. It costs next to nothing while there is no work.
  bool doChores(const std::function<bool()>& sliceIsOver);

  // These are for the commands.

  const ClusterHost& host() const noexcept { return host_; }
  SlotKeys& keys() const noexcept { return *keys_; }

 private:
  void changeTable(const std::function<void()>& change);
  void redirectBlockedClients();
  void unsubscribeFromLostSlots();

  Clients& clients_;
  Dispatcher& dispatcher_;
  PubSub& pubSub_;
  ClusterHost host_;
  std::unique_ptr<SlotRouter> router_;
  std::unique_ptr<SlotKeys> keys_;
};

}  // namespace dictum::commands
