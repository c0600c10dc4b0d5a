#include "commands/core/slot_router.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <utility>
#include <vector>

namespace dictum::commands {

namespace {

using RouteOutcome = SlotRouter::Route::Outcome;

/// A request whose count of keys is wrong has none, and fails wherever it runs. Any node lets a client leave
/// a shard channel.
void forEachRoutedKey(const Request& request, std::invocable<Key> auto visit) {
  const Registered& command = *request.command;
  const Words words = request.words.words();
  if (command.has(Messaging) && command.keys.channels == Channels::None) return;
  if (command.keys.countAt != 0 && !command.keys.forEach(words, [](std::size_t) {})) return;
  command.keys.forEach(words, [&](std::size_t position) { visit(request.words[position]); });
}

}  // namespace

void SlotRouter::setTable(SlotTable table) {
  check(table.slots.size() == hashSlotCount, "a slot table has another number of slots");
  table_ = std::move(table);
  for (std::size_t index = 0; index < hashSlotCount; ++index) classify(index);
}

void SlotRouter::changeSlots(const SlotTable::Changes& changes) {
  for (const auto& [index, slot] : changes) {
    table_.slots[index] = slot;
    classify(index);
  }
}

void SlotRouter::classify(std::size_t index) {
  const auto isNode = [this](SlotTable::NodeIndex node) {
    return node == SlotTable::noNode || node < table_.nodes.size();
  };
  const SlotTable::Slot& slot = table_.slots[index];
  check(isNode(slot.owner) && isNode(slot.migratingTo), "a slot table names a node that it does not have");
  const bool assigned = slot.owner != SlotTable::noNode;
  const bool mine = assigned && slot.owner == table_.myself;
  settled_[index] = mine && slot.migratingTo == SlotTable::noNode && !table_.down;
  held_[index] = mine || slot.importing || (assigned && slot.owner == table_.myPrimary);
  staying_[index] = held_[index] && (!mine || slot.migratingTo == SlotTable::noNode);
}

SlotRouter::KeySummary SlotRouter::summarize(std::span<const Request> requests) {
  KeySummary keys;
  for (const Request& request : requests)
    forEachRoutedKey(request, [&](Key key) {
      const HashSlot slot = store::hashSlotOf(key.bytes);
      if (!keys.slot) keys.slot = slot;
      keys.crossSlot = keys.crossSlot || slot != *keys.slot;
      keys.shardChannels = keys.shardChannels || request.command->has(Messaging);
    });
  return keys;
}

bool SlotRouter::isHereByAllKeys(const Client& client, const Request& request) const {
  const KeySummary keys = summarize({&request, 1});
  if (!keys.slot) return true;
  return !keys.crossSlot && (settled_[*keys.slot] || isReadOfReplica(client, request, *keys.slot));
}

bool SlotRouter::isReadOfReplica(const Client& client, const Request& request, HashSlot slot) const noexcept {
  return client.readsFromReplica && !request.command->has(Write | MayReplicate) && table_.isReplica() &&
         !table_.down && table_.slots[slot].owner == table_.myPrimary;
}

SlotRouter::Route SlotRouter::route(std::span<const Request> requests, Intent intent) const {
  const KeySummary keys = summarize(requests);
  if (keys.crossSlot) return {RouteOutcome::CrossSlot, std::nullopt};
  if (!keys.slot || settled_[*keys.slot]) return {RouteOutcome::Here, keys.slot};
  return {outcomeIn(*keys.slot, requests, keys.shardChannels, intent), keys.slot};
}

RouteOutcome SlotRouter::outcomeIn(HashSlot slot, std::span<const Request> requests, bool shardChannels,
                                   Intent intent) const {
  const auto& [owner, migratingTo, importing] = table_.slots[slot];
  if (owner == SlotTable::noNode) return RouteOutcome::Unassigned;
  if (table_.down) {
    if (!(shardChannels ? table_.allowShardChannelsWhenDown : table_.allowReadsWhenDown))
      return RouteOutcome::Down;
    if (intent.writes) return RouteOutcome::DownForWrites;
  }
  if (owner == table_.myself) {
    const bool moving = migratingTo != SlotTable::noNode && !intent.migrates;
    return moving ? outcomeOnSource(requests, intent) : RouteOutcome::Here;
  }
  if (importing && intent.migrates) return RouteOutcome::Here;
  if (importing && intent.asking) return outcomeOnTarget(requests);
  const bool replicaMay = (intent.readsFromReplica || shardChannels) && !intent.writes;
  return replicaMay && owner == table_.myPrimary ? RouteOutcome::Here : RouteOutcome::Moved;
}

/// While a slot moves, each key is on the source or on the target, and new keys are made on the target.
///
/// The job that pins a key may be sending it to the target, or about to store a new value in it. So a write
/// stays to wait for the job even if the key has expired meanwhile, and is then routed again. A script's
/// write is refused as if the key had left: it would interrupt MIGRATE, and leave the key on both nodes.
RouteOutcome SlotRouter::outcomeOnSource(std::span<const Request> requests, Intent intent) const {
  PinnedKeys pinned = PinnedKeys::AsTheyAre;
  if (std::ranges::any_of(requests,
                          [](const Request& one) { return one.command->has(Write | MayReplicate); }))
    pinned = intent.inScript ? PinnedKeys::Missing : PinnedKeys::Present;
  const KeyPresence keys = presenceOf(requests, pinned);
  if (!keys.anyMissing) return RouteOutcome::Here;
  return keys.anyPresent ? RouteOutcome::TryAgain : RouteOutcome::Ask;
}

/// Only a node that has all of several keys knows that none is on the other.
RouteOutcome SlotRouter::outcomeOnTarget(std::span<const Request> requests) const {
  const KeyPresence keys = presenceOf(requests, PinnedKeys::AsTheyAre);
  return keys.anyMissing && keys.severalKeys ? RouteOutcome::TryAgain : RouteOutcome::Here;
}

SlotRouter::KeyPresence SlotRouter::presenceOf(std::span<const Request> requests, PinnedKeys pinned) const {
  KeyPresence keys;
  std::optional<Key> first;
  for (const Request& request : requests) {
    if (request.command->has(Messaging)) continue;
    forEachRoutedKey(request, [&](Key key) {
      if (!first) first = key;
      keys.severalKeys = keys.severalKeys || key != *first;
      (countsAsPresent(key, pinned) ? keys.anyPresent : keys.anyMissing) = true;
    });
  }
  return keys;
}

bool SlotRouter::countsAsPresent(Key key, PinnedKeys pinned) const {
  // Looking must not remove an expired key: the request may yet be held back by a pause.
  const store::Environment& environment = database_.environment();
  const store::Entry* entry = database_.keyspace().keys().find(key.bytes, key.hashedBy(environment.hasher));
  if (!entry) return false;
  if (pinned != PinnedKeys::AsTheyAre && database_.isPinned(key.bytes)) return pinned == PinnedKeys::Present;
  return !entry->expiredAt(environment.now);
}

SlotRouter::Route SlotRouter::routeBlocked(const Client& client, const Request& request) const {
  const std::optional<HashSlot> slot = summarize({&request, 1}).slot;
  if (!slot) return {};
  if (table_.down) return {RouteOutcome::Down, slot};
  const auto& [owner, migratingTo, importing] = table_.slots[*slot];
  if (owner == SlotTable::noNode) return {RouteOutcome::Unassigned, slot};
  const bool stays = owner == table_.myself || importing || isReadOfReplica(client, request, *slot);
  return {stays ? RouteOutcome::Here : RouteOutcome::Moved, slot};
}

std::string SlotRouter::refusal(Route route, const Client& client) const {
  assert(!route.here());
  switch (route.outcome) {
    case RouteOutcome::TryAgain: return "TRYAGAIN Multiple keys request during rehashing of slot";
    case RouteOutcome::CrossSlot: return "CROSSSLOT Keys in request don't hash to the same slot";
    case RouteOutcome::Unassigned: return "CLUSTERDOWN Hash slot not served";
    case RouteOutcome::Down: return "CLUSTERDOWN The cluster is down";
    case RouteOutcome::DownForWrites: return "CLUSTERDOWN The cluster is down and only accepts read commands";
    default: break;
  }
  const bool ask = route.outcome == RouteOutcome::Ask;
  const SlotTable::Slot& slot = table_.slots[*route.slot];
  const SlotTable::Node& node = table_.nodes[ask ? slot.migratingTo : slot.owner];
  return store::concat(ask ? "ASK " : "MOVED ", *route.slot, ' ', node.host, ':',
                       client.peer.tls ? node.tlsPort : node.port);
}

std::string SlotRouter::refusalInScript(Route route, const Command& command) {
  assert(!route.here());
  switch (route.outcome) {
    case RouteOutcome::TryAgain:
      return store::concat("ERR Unable to execute command '", command.name,
                           "' in script because undeclared keys were accessed during rehashing of the slot");
    case RouteOutcome::CrossSlot:
      return store::concat("ERR Command '", command.name,
                           "' in script attempted to access keys that don't hash to the same slot");
    case RouteOutcome::Unassigned: return "ERR Script attempted to access a slot not served";
    case RouteOutcome::Down: return "ERR Script attempted to execute a command while the cluster is down";
    case RouteOutcome::DownForWrites:
      return "ERR Script attempted to execute a write command while the cluster is down and readonly";
    default: return "ERR Script attempted to access a non local key in a cluster node";
  }
}

bool SlotRouter::isRefusal(std::string_view error) noexcept {
  constexpr std::array codes{"MOVED ", "ASK ", "TRYAGAIN ", "CROSSSLOT ", "CLUSTERDOWN "};
  return std::ranges::any_of(codes, [error](const char* code) { return error.starts_with(code); });
}

}  // namespace dictum::commands
