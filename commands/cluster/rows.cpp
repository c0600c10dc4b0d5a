// CLUSTER, and the commands with which a client tells a cluster node what it may serve.

#include "commands/cluster/rows.hpp"

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "commands/cluster/cluster.hpp"
#include "commands/cluster/errors.hpp"
#include "commands/cluster/slot_keys.hpp"
#include "commands/core/call.hpp"
#include "commands/core/jobs.hpp"

namespace dictum::commands::cluster {

namespace {

Cluster& clusterOf(const Call& call) noexcept { return *static_cast<Cluster*>(call.command.owner); }

template <Handler Run>
Status onNode(Call& call) {
  return clusterOf(call).enabled() ? Run(call) : errors::clusterDisabled;
}

bool isSlot(std::int64_t number) noexcept { return number >= 0 && std::cmp_less(number, hashSlotCount); }

Status keySlot(Call& call) { return call.reply.integer(store::hashSlotOf(call.args.read<Bytes>())); }

Status countKeysInSlot(Call& call) {
  const auto slot = call.args.read<std::int64_t>();
  if (call.args.failed()) return call.args.error();
  if (!isSlot(slot)) return errors::invalidSlot;
  return call.reply.integer(clusterOf(call).countKeys(static_cast<HashSlot>(slot)));
}

Status replyWithManyKeys(Call& call, SlotKeys& keys, HashSlot slot, std::size_t most) {
  const auto start = call.reply.mark();
  std::vector<std::string> some;
  std::size_t replied = 0;
  Cursor cursor = 0;
  do {
    cursor = keys.listSome(slot, cursor, some);
    some.resize(std::min(some.size(), most - replied));
    for (const std::string& key : some) call.reply.bulk(key);
    replied += some.size();
  } while (cursor != 0 && replied < most);
  return call.reply.arrayFrom(start, replied);
}

/// A short list is taken at one instant, after the scan, so nobody waits for it. A long one takes several
/// slices, during which the slot's keys are pinned.
Status getKeysInSlot(Call& call) {
  constexpr std::size_t keysInAStepOfTheScan = 400;
  const auto [number, limit] = call.args.read<std::int64_t, std::int64_t>();
  if (call.args.failed()) return call.args.error();
  if (!isSlot(number) || limit < 0) return errors::invalidSlotOrCount;
  const auto slot = static_cast<HashSlot>(number);
  const auto most = static_cast<std::size_t>(limit);
  SlotKeys& keys = clusterOf(call).keys();

  if (call.isLong(std::min(most, keys.count(slot)))) return call.runAsJob({KeyShape{.slot = slot}});
  while (!keys.prepare(slot, most)) {
    if (call.isLong(call.db.keyspace().size())) return call.runAsJob();
    call.pace(keysInAStepOfTheScan);
  }
  if (std::min(most, keys.count(slot)) > Jobs::mostInlineElements)
    return replyWithManyKeys(call, keys, slot, most);
  return call.reply.bulks(keys.list(slot, most));
}

Status asking(Call& call) {
  call.client.asking = true;
  return call.reply.ok();
}

template <bool Allowed>
Status allowReadsFromReplica(Call& call) {
  call.client.readsFromReplica = Allowed;
  return call.reply.ok();
}

Status passToHost(Call& call) { return clusterOf(call).host().runNodeCommand(call); }
Status refuseAtomicMigration(Call&) { return errors::noAtomicSlotMigration; }
Status refuseStatistics(Call&) { return errors::noSlotStatistics; }

/// The table's own HELP would answer on a standalone server too.
Status help(Call& call) {
  constexpr std::string_view prefix = "cluster|";
  const auto start = call.reply.mark();
  std::size_t lines = 1;
  call.reply.status("CLUSTER <subcommand> [<arg> [value] [opt] ...]. Subcommands are:");
  for (const Command& row : rows()) {
    if (!row.name.starts_with(prefix)) continue;
    const std::string_view gap = row.syntax.empty() ? "" : " ";
    call.reply.status(store::concat(store::upperCase(row.name.substr(prefix.size())), gap, row.syntax));
    call.reply.status(store::concat("    ", row.summary));
    lines += 2;
  }
  return call.reply.arrayFrom(start, lines);
}

constexpr std::uint32_t reports = WhileLoading | WhileStale;
constexpr std::uint32_t changes = Admin | WhileStale;
constexpr Handler byHost = onNode<passToHost>;
constexpr std::string_view slotList = "slot [slot ...]";
constexpr std::string_view slotRanges = "start-slot end-slot [start-slot end-slot ...]";
constexpr std::string_view notSupported = "Is for atomic slot migration, and is refused.";

constexpr Command clusterCommands[] = {
    {"cluster", nullptr, Arity{-2}, NoFlags, noKeys, "", "Inspects and changes a node of a cluster."},
    {"cluster|help", onNode<help>, Arity{2}, reports, noKeys, "", "Lists the subcommands."},
    {"cluster|addslots", byHost, Arity{-3}, changes, noKeys, slotList,
     "Assigns unassigned slots to this node."},
    {"cluster|addslotsrange", byHost, Arity{-4}, changes, noKeys, slotRanges, "As ADDSLOTS, for ranges."},
    {"cluster|bumpepoch", byHost, Arity{2}, changes, noKeys, "",
     "Gives this node the highest config epoch, without a vote."},
    {"cluster|count-failure-reports", byHost, Arity{3}, reports | Admin, noKeys, "node-id",
     "Counts the primaries that have lately reported a node as failing."},
    {"cluster|countkeysinslot", onNode<countKeysInSlot>, Arity{3}, WhileStale, noKeys, "slot",
     "Counts the keys that this node has in a slot."},
    {"cluster|delslots", byHost, Arity{-3}, changes, noKeys, slotList,
     "Makes this node forget who serves slots."},
    {"cluster|delslotsrange", byHost, Arity{-4}, changes, noKeys, slotRanges, "As DELSLOTS, for ranges."},
    {"cluster|failover", byHost, Arity{-2}, changes, noKeys, "[FORCE|TAKEOVER]",
     "Has this replica take its primary's place."},
    {"cluster|flushslots", byHost, Arity{2}, changes, noKeys, "",
     "Gives up all slots of a node without keys."},
    {"cluster|forget", byHost, Arity{3}, changes, noKeys, "node-id",
     "Removes a node from those that are known."},
    {"cluster|getkeysinslot", onNode<getKeysInSlot>, Arity{4}, WhileStale, noKeys, "slot count",
     "Lists some of the keys that this node has in a slot."},
    {"cluster|info", byHost, Arity{2}, reports, noKeys, "", "Describes the cluster's state."},
    {"cluster|keyslot", onNode<keySlot>, Arity{3}, reports, noKeys, "name", "Tells the hash slot of a key."},
    {"cluster|links", byHost, Arity{2}, reports, noKeys, "", "Lists the connections of the cluster bus."},
    {"cluster|meet", byHost, Arity{-4}, changes, noKeys, "ip port [cluster-bus-port]",
     "Joins this node and another in one cluster."},
    {"cluster|migrateslots", onNode<refuseAtomicMigration>, Arity{-4}, changes, noKeys,
     "argument argument [argument ...]", notSupported},
    {"cluster|migration", onNode<refuseAtomicMigration>, Arity{-4}, changes, noKeys,
     "action argument [argument ...]", notSupported},
    {"cluster|myid", byHost, Arity{2}, reports, noKeys, "", "Tells this node's ID."},
    {"cluster|myshardid", byHost, Arity{2}, reports, noKeys, "", "Tells the ID of this node's shard."},
    {"cluster|nodes", byHost, Arity{2}, reports, noKeys, "", "Describes each known node in a line."},
    {"cluster|replicas", byHost, Arity{3}, reports | Admin, noKeys, "node-id",
     "Describes a primary's replicas."},
    {"cluster|replicate", byHost, Arity{3}, changes, noKeys, "node-id",
     "Makes this node a primary's replica."},
    {"cluster|reset", byHost, Arity{-2}, changes | NoScript, noKeys, "[HARD|SOFT]",
     "Makes this node forget all other nodes and all slots."},
    {"cluster|saveconfig", byHost, Arity{2}, changes, noKeys, "", "Writes the cluster's config file."},
    {"cluster|set-config-epoch", byHost, Arity{3}, changes, noKeys, "config-epoch",
     "Sets the config epoch of a new node."},
    {"cluster|setslot", byHost, Arity{-4}, changes, noKeys,
     "slot <IMPORTING node-id|MIGRATING node-id|NODE node-id|STABLE>",
     "Starts, finishes or abandons the move of a slot."},
    {"cluster|shards", byHost, Arity{2}, reports, noKeys, "", "Lists each shard's slots and nodes."},
    {"cluster|slaves", byHost, Arity{3}, reports | Admin, noKeys, "node-id", "The same as REPLICAS."},
    {"cluster|slot-stats", onNode<refuseStatistics>, Arity{-4}, reports, noKeys,
     "<SLOTSRANGE start-slot end-slot|ORDERBY metric [LIMIT limit] [ASC|DESC]>",
     "Is refused: there are no statistics by slot."},
    {"cluster|slots", byHost, Arity{2}, reports, noKeys, "", "Lists each range of slots with its nodes."},
    {"cluster|syncslots", onNode<refuseAtomicMigration>, Arity{-3}, changes, noKeys,
     "action [argument [argument ...]]", notSupported},
    {"asking", onNode<asking>, Arity{1}, Fast, noKeys, "",
     "Lets the next request or transaction use a slot that this node is importing.", category::Connection},
    {"readonly", onNode<allowReadsFromReplica<true>>, Arity{1}, reports | Fast, noKeys, "",
     "Lets this connection read from a cluster's replica.", category::Connection},
    {"readwrite", onNode<allowReadsFromReplica<false>>, Arity{1}, reports | Fast, noKeys, "",
     "Undoes READONLY.", category::Connection},
    {"trimslots", onNode<refuseAtomicMigration>, Arity{-5}, Write | Dangerous, noKeys,
     "RANGES numranges start-slot end-slot [start-slot end-slot ...]", notSupported, category::Keyspace},
};

}  // namespace

std::span<const Command> rows() { return clusterCommands; }

}  // namespace dictum::commands::cluster
