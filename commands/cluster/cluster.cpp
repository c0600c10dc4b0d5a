#include "commands/cluster/cluster.hpp"

#include <string>
#include <utility>
#include <vector>

#include "commands/cluster/rows.hpp"
#include "commands/cluster/slot_keys.hpp"
#include "commands/core/dispatcher.hpp"
#include "commands/core/slot_router.hpp"
#include "commands/pubsub/pubsub.hpp"

namespace dictum::commands {

Cluster::Cluster(CommandTable& table, Clients& clients, Dispatcher& dispatcher, PubSub& pubSub)
    : clients_(clients), dispatcher_(dispatcher), pubSub_(pubSub) {
  table.add(Group::Server, cluster::rows(), this);
}

Cluster::~Cluster() = default;

void Cluster::enable(ClusterHost host) {
  check(!enabled(), "cluster mode was enabled twice");
  host_ = std::move(host);
  store::Database& database = dispatcher_.store().database(0);
  database.indexSlots();
  router_ = std::make_unique<SlotRouter>(database);
  keys_ = std::make_unique<SlotKeys>(database);
  dispatcher_.gate().setRouter(*router_);
  for (const auto& [id, client] : clients_.all()) client->routed = true;
  pubSub_.setBus({host_.publish, host_.publishToShard});
}

const SlotTable& Cluster::slotTable() const noexcept { return router_->table(); }

void Cluster::setSlotTable(SlotTable table) {
  changeTable([&] { router_->setTable(std::move(table)); });
}

void Cluster::changeSlots(const SlotTable::Changes& changes) {
  changeTable([&] { router_->changeSlots(changes); });
}

/// Brings the keys, the blocked requests, the subscriptions and the clients' caches into line with the
/// change.
void Cluster::changeTable(const std::function<void()>& change) {
  const SlotRouter::Slots heldBefore = router_->held();
  const SlotRouter::Slots stayingBefore = router_->staying();
  const bool wasReplica = slotTable().isReplica();
  change();

  if (slotTable().isReplica())
    keys_->cancelRemoval();
  else
    keys_->finishRemoval(router_->held());
  const bool losesSlots = (heldBefore & ~router_->held()).any();
  if (losesSlots || slotTable().isReplica() != wasReplica || slotTable().down) redirectBlockedClients();
  if (losesSlots) unsubscribeFromLostSlots();
  if (const SlotRouter::Slots leaving = stayingBefore & ~router_->staying(); leaving.any())
    host_.slotsLeave(leaving);
}

void Cluster::redirectBlockedClients() {
  std::vector<std::pair<Client*, std::string>> refused;
  dispatcher_.blocked().forEach([&](Client& client, const Request& request) {
    if (const auto route = router_->routeBlocked(client, request); !route.here())
      refused.emplace_back(&client, router_->refusal(route, client));
  });
  for (const auto& [client, error] : refused)
    if (dispatcher_.blocked().interrupt(*client, Error{error})) dispatcher_.counters().errors.add(error);
}

void Cluster::unsubscribeFromLostSlots() {
  std::vector<std::string> lost;
  for (const auto& [channel, subscribers] : pubSub_.topics(PubSub::Kind::ShardChannel).entries())
    if (!router_->held()[store::hashSlotOf(channel)]) lost.push_back(channel);
  for (const std::string& channel : lost) pubSub_.closeShardChannel(channel);
}

std::size_t Cluster::countKeys(HashSlot slot) const noexcept { return keys_->count(slot); }

void Cluster::removeKeys(HashSlot slot) {
  if (!router_->held()[slot] && !slotTable().isReplica()) keys_->condemn(slot);
}

bool Cluster::doChores(const std::function<bool()>& sliceIsOver) { return keys_->doChores(sliceIsOver); }

}  // namespace dictum::commands
