// Every feature at once, on a cluster of three shards that reshards and fails over. `Pace` says for how long.
//
// Each shard is two nodes that change roles, and has a home slot with keys. One more slot with keys goes from
// shard to shard. Only keys with a TTL are evicted, so the lists of a `CountingClient` must stay whole.

#include <gtest/gtest.h>

#include <array>
#include <chrono>
#include <deque>
#include <functional>
#include <iostream>
#include <optional>
#include <string>
#include <vector>

#include "tests/differential/cluster/counting_client.hpp"
#include "tests/differential/cluster/live_cluster.hpp"
#include "tests/differential/soak/copies.hpp"
#include "tests/differential/soak/crowd.hpp"
#include "tests/differential/soak/memory_watch.hpp"
#include "tests/differential/soak/pace.hpp"
#include "tests/differential/soak/server_setup.hpp"

namespace dictum::test {

namespace {

constexpr std::size_t soakShards = 3;
constexpr int travellingSlot = 1;
/// The others live through the whole soak, so that a leak adds up in them.
constexpr std::size_t shardThatIsKilled = 0;

int homeSlot(std::size_t shard) { return firstSlotOfShard(static_cast<int>(shard), soakShards); }

std::string homeTag(std::size_t shard) { return '{' + keyInSlot(homeSlot(shard)) + '}'; }

class ClusterSoak : public testing::Test {
 protected:
  void SetUp() override;
  void playUntilTimeIsUp();
  void flushAll();

  Pace pace_;
  const std::size_t maxmemory_ = pace_.isLong() ? 12 << 20 : 6 << 20;
  Tally tally_;
  Logins logins_;
  LiveCluster cluster_{soakArguments(
      logins_, maxmemory_,
      std::string("--tls-cluster yes --maxmemory-policy volatile-lru --cluster-ping-interval ") +
          (pace_.isLong() ? "400" : "100"))};
  std::deque<MemoryWatch> watches_;

 private:
  void gatherCrowd();
  /// Plays a round with that step in its midst, and in the long form a few more.
  void underLoad(const std::function<void()>& step);
  void playRound(const std::function<void()>& step);

  void moveTravellingSlot();
  void swapRoles(std::size_t shard);
  void replacePrimary(bool crash);
  void compareCopies(std::size_t cycle);

  /// Runs those steps while a client counts, and expects no write to be lost that `replicas` have confirmed.
  void whileCounting(int replicas, const std::function<void()>& steps);
  void onEveryNode(const std::function<void(Endpoint&)>& action);
  /// Waits until the nodes agree, and each replica has what its primary has now.
  void awaitHealth();

  // A loaded machine can cause a failover that was not planned, so roles are looked up each time.
  ClusterNode& primaryOf(std::size_t shard) { return cluster_.ownerOf(homeSlot(shard)); }
  ClusterNode& replicaOf(std::size_t shard) {
    return cluster_[&primaryOf(shard) == &cluster_[shard] ? shard + soakShards : shard];
  }
  Copies copiesOf(std::size_t shard);

  const Slots slots_ = {homeSlot(0), homeSlot(1), homeSlot(2), travellingSlot};
  std::size_t shardOfTravellingSlot_ = 0;
  std::deque<Route> routes_;
  std::optional<Crowd> crowd_;
};

void ClusterSoak::SetUp() {
  cluster_.create(soakShards);
  cluster_.addReplicas({&cluster_[0], &cluster_[1], &cluster_[2]});
  for (std::size_t node = 0; node < 2 * soakShards; ++node)
    if (node % soakShards != shardThatIsKilled)
      watches_.emplace_back("node " + std::to_string(node), cluster_[node].port());
  for (std::size_t shard = 0; shard < soakShards; ++shard) {
    SocketClient primary(primaryOf(shard).port());
    fillUp(primary, homeTag(shard) + "filler:", maxmemory_);
  }
}

void ClusterSoak::gatherCrowd() {
  std::vector<ServerPorts> nodes;
  for (const ClusterNode& node : cluster_.nodes()) nodes.push_back({node.port(), node.portForPeers()});
  crowd_.emplace(maxmemory_, tally_);
  std::vector<const Route*> all;
  for (const int slot : slots_) {
    all.push_back(&routes_.emplace_back(logins_, nodes, slot));
    crowd_->addWorkers(routes_.back(), 1);
  }
  for (std::size_t node = 0; node < nodes.size(); ++node)
    crowd_->addCachingClient({all[node % soakShards], all.back()}, node, node % 4 == 1);
}

void ClusterSoak::playUntilTimeIsUp() {
  gatherCrowd();
  for (std::size_t cycle = 0; (cycle == 0 || !pace_.timeIsUp()) && !HasFailure(); ++cycle) {
    onEveryNode([&](Endpoint& node) { varyOptions(node, cycle, "volatile"); });
    // What is planned must lose no write at all.
    whileCounting(0, [&] {
      underLoad([&] { onEveryNode([&](Endpoint& node) { logins_.reload(node); }); });
      underLoad([&] { onEveryNode([](Endpoint& node) { node.run("BGSAVE SCHEDULE"); }); });
      moveTravellingSlot();
      swapRoles(cycle % 2 == 0 ? shardOfTravellingSlot_ : cycle % soakShards);
    });
    whileCounting(1, [&] {
      underLoad([&] { onEveryNode([](Endpoint& node) { node.run("BGREWRITEAOF"); }); });
      replacePrimary(cycle % 4 != 3);
    });
    if (!HasFailure()) compareCopies(cycle);
  }
  crowd_.reset();
}

void ClusterSoak::underLoad(const std::function<void()>& step) {
  playRound(step);
  for (int more = 0; more < 3 && !pace_.timeIsUp() && !HasFailure(); ++more) playRound([] {});
}

void ClusterSoak::playRound(const std::function<void()>& step) {
  crowd_->playRound(step);
  for (MemoryWatch& watch : watches_) watch.sample();

  std::vector<pid_t> processes;
  for (const ClusterNode& node : cluster_.nodes())
    if (node.isUp()) processes.push_back(node.processId());
  pace_.rest(processes);
  if (pace_.reportIsDue())
    std::cout << "minute " << pace_.minute() << ", round " << tally_["rounds"] << ": " << watches_[0].latest()
              << ", " << watches_[1].latest() << '\n'
              << std::flush;
}

void ClusterSoak::moveTravellingSlot() {
  const ClusterNode& source = primaryOf(shardOfTravellingSlot_);
  shardOfTravellingSlot_ = (shardOfTravellingSlot_ + 1) % soakShards;
  const ClusterNode& target = primaryOf(shardOfTravellingSlot_);
  playRound([&] { LiveCluster::openSlot(travellingSlot, source, target); });
  underLoad([&] { LiveCluster::migrateSomeKeys(travellingSlot, source, target); });
  underLoad([&] {
    LiveCluster::migrateKeys(travellingSlot, source, target);
    cluster_.closeSlot(travellingSlot, source, target);
  });
  tally_.add("slots moved");
}

void ClusterSoak::swapRoles(std::size_t shard) {
  const ClusterNode& replica = replicaOf(shard);
  underLoad([&] { replica.run("CLIENT KILL TYPE master"); });
  awaitHealth();
  underLoad([&] { cluster_.failOverTo(replica); });
  tally_.add("manual failovers");
}

void ClusterSoak::replacePrimary(bool crash) {
  awaitHealth();
  const std::array others{&primaryOf(1), &primaryOf(2)};
  ClusterNode& lost = primaryOf(shardThatIsKilled);
  SocketClient client(lost.port());
  tally_.addCountersOf(client);
  playRound([&] { crash ? lost.crash() : lost.stop(); });
  playRound([&] { cluster_.awaitReplacementOf(lost, pace_.isLong() ? 3000 : 500); });
  underLoad([] {});
  underLoad([&] { lost.start(); });
  awaitHealth();
  tally_.add(crash ? "primaries killed and replaced" : "primaries stopped and replaced");
  for (const ClusterNode* other : others) tally_.add("unplanned failovers", other->isPrimary() ? 0 : 1);
}

void ClusterSoak::compareCopies(std::size_t cycle) {
  for (std::size_t shard = 0; shard < soakShards; ++shard)
    copiesOf(shard).compare(shard == (cycle + 1) % soakShards, tally_);
}

void ClusterSoak::whileCounting(int replicas, const std::function<void()>& steps) {
  if (HasFailure()) return;
  for (const int slot : slots_) ASSERT_FALSE(cluster_.ownerOf(slot).run("DEL " + keyInSlot(slot)).isError());
  awaitHealth();
  std::vector<std::uint16_t> tlsPorts;
  for (const ClusterNode& node : cluster_.nodes()) tlsPorts.push_back(node.portForPeers());
  const auto connect = [&](std::uint16_t port) { return logins_.connect(port, true, "ledger"); };
  CountingClient counter(
      ClusterClient(tlsPorts, connect), slots_,
      {.replicas = replicas, .pause = std::chrono::milliseconds(20), .mayRunOutOfMemory = true});
  counter.awaitConfirmedWrites(1);
  steps();
  counter.awaitConfirmedWrites(1);
  EXPECT_EQ(counter.stopAndVerify(), "") << "with WAIT " << replicas;
  tally_.add("acknowledged writes found", counter.confirmedWrites());
}

void ClusterSoak::onEveryNode(const std::function<void(Endpoint&)>& action) {
  for (const ClusterNode& node : cluster_.nodes()) {
    SocketClient client(node.port());
    action(client);
  }
}

void ClusterSoak::awaitHealth() {
  cluster_.awaitAgreement();
  for (std::size_t shard = 0; shard < soakShards; ++shard) copiesOf(shard).awaitReplica();
}

Copies ClusterSoak::copiesOf(std::size_t shard) {
  const ClusterNode& primary = primaryOf(shard);
  const ClusterNode& replica = replicaOf(shard);
  return {
      {primary.port(), primary.folder()}, {replica.port(), replica.folder()}, 1, homeTag(shard) + "settled"};
}

void ClusterSoak::flushAll() {
  for (std::size_t shard = 0; shard < soakShards; ++shard)
    for (const char* request : {"FLUSHALL", "FUNCTION FLUSH"}) EXPECT_EQ(primaryOf(shard).run(request), ok);
  awaitHealth();
}

// Each node must also exit with 0 when it goes, which under the sanitizers means that nothing has leaked.
TEST_F(ClusterSoak, EveryFeatureAtOnce) {
  playUntilTimeIsUp();
  if (HasFailure()) return;

  for (const ClusterNode& node : cluster_.nodes()) {
    SocketClient client(node.port());
    tally_.addCountersOf(client);
  }
  tally_.print("A cluster");
  tally_.expectToHaveSeen({"slots moved", "MIGRATE calls", "MOVED replies", "ASKs followed",
                           "manual failovers", "primaries killed and replaced", "acknowledged writes found"});

  flushAll();
  for (MemoryWatch& watch : watches_) {
    if (pace_.showsMemoryTrend()) watch.expectLevel();
    watch.expectBackAtTheStart();
  }
}

}  // namespace

}  // namespace dictum::test
