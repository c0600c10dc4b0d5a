// What an operator does to a cluster, and what happens to one, a story at a time.

#include <gtest/gtest.h>

#include <cstddef>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

#include "tests/server/cluster/protocol/simulated_cluster.hpp"

namespace dictum::server::cluster {

namespace {

/// After `form(3, n)`, nodes 0 to 2 are primaries, 3 and 6 are replicas of 0, 4 of 1, and 5 of 2.
class ClusterScenarios : public testing::Test {
 protected:
  static constexpr Millis timeout = 2000;

  static Options shortTimeout() {
    Options options;
    options.nodeTimeout = timeout;
    return options;
  }

  bool within(Millis limit, const std::function<bool()>& condition) {
    return cluster.runUntil(condition, limit).has_value();
  }
  bool takesOverWithin(Millis limit, std::size_t node) {
    return within(limit, [&] { return cluster[node].myself().isVoter(); });
  }
  void configure(std::size_t node, const std::function<void(Options&)>& change) {
    change(cluster[node].options);
    cluster[node]->setOptions(cluster[node].options);
  }
  void openSlot(Slot slot, std::size_t source, std::size_t target) {
    EXPECT_EQ(cluster[target]->setSlotImporting(slot, cluster[source].id()).error, "");
    EXPECT_EQ(cluster[source]->setSlotMigrating(slot, cluster[target].id()).error, "");
    cluster.network.runFor(tickInterval);
  }
  /// Whether the slot is the only one that is open on these two, and each names the other.
  bool isMoving(Slot slot, std::size_t source, std::size_t target) {
    const auto names = [&](const NodeTable::Marks& marks, std::size_t peer) {
      return marks.size() == 1 && marks.contains(slot) && marks.at(slot)->id.view() == cluster[peer].id();
    };
    return names(cluster[source]->table().migrating(), target) &&
           names(cluster[target]->table().importing(), source);
  }
  void expectAgreement() { EXPECT_EQ(cluster.settle(5 * timeout), ""); }

  SimulatedCluster cluster{7, shortTimeout()};
};

TEST_F(ClusterScenarios, NodesThatMeetInAChainLearnOfEachOtherAndGetDistinctEpochs) {
  std::vector<Slot> all(slotCount);
  std::iota(all.begin(), all.end(), Slot{0});
  EXPECT_EQ(cluster.add()->addSlots(all).error, "");
  for (std::size_t i = 0; i < 5; ++i) SimulatedCluster::meet(cluster[i], cluster.add());
  expectAgreement();
  EXPECT_EQ(cluster[0].myself().address.ip, cluster[0].ip);
}

TEST_F(ClusterScenarios, MeetingNobodyOrItselfOrAKnownNodeLeavesNoTrace) {
  cluster.form(2, 0);
  cluster[0]->meet("10.9.9.9", 1, 2);
  for (std::size_t i = 0; i < 2; ++i) SimulatedCluster::meet(cluster[0], cluster[i]);
  EXPECT_EQ(cluster[0]->table().nodes().size(), 5U);
  cluster.network.runFor(timeout + 2 * tickInterval);
  EXPECT_EQ(cluster[0]->table().nodes().size(), 2U);
  EXPECT_EQ(cluster.disagreement(), "");
}

TEST_F(ClusterScenarios, AnnouncedNamesAndPortsSpread) {
  cluster.form(2, 0);
  for (const std::string name : {"one.example", ""}) {
    configure(0, [&](Options& options) {
      options.hostname = options.humanName = name;
      options.announced.tlsPort++;
    });
    cluster.network.runFor(2 * tickInterval);
    const Node& seen = *cluster[1].viewOf(cluster[0]);
    EXPECT_EQ(seen.hostname, name);
    EXPECT_EQ(seen.humanName, name);
    EXPECT_EQ(seen.address, cluster[0].myself().address);
  }
}

TEST_F(ClusterScenarios, APrimaryThatRestartsAtANewAddressIsFollowedThere) {
  cluster.form(3, 1);
  cluster[0].kill();
  cluster[0].ip = "10.1.1.1";
  cluster[0].start();
  EXPECT_FALSE(within(1900, [&] { return cluster[0]->isUp(); }));
  expectAgreement();
  EXPECT_TRUE(cluster[3].follows(cluster[0]));
}

TEST_F(ClusterScenarios, APrimaryThatComesBackWithoutItsFileIsReplaced) {
  cluster.form(3, 1);
  cluster[0].kill();
  cluster[0].written.clear();
  cluster[0].start();
  EXPECT_TRUE(takesOverWithin(timeout + 3 * tickInterval, 3));
  EXPECT_EQ(cluster[0]->table().nodes().size(), 1U);
}

TEST_F(ClusterScenarios, TheReplicaWithMoreDataWinsAndTheOthersFollowIt) {
  cluster.form(3, 4);
  // The one that a tie would favour falls behind.
  const std::size_t behind = cluster[3].id() < cluster[6].id() ? 3 : 6;
  const std::size_t ahead = 9 - behind;
  cluster[behind].replicationStalls = true;
  cluster.network.runFor(3 * tickInterval);
  cluster[0].kill();
  EXPECT_TRUE(takesOverWithin(timeout + 2 * tickInterval, ahead));
  cluster[0].start();
  expectAgreement();
  EXPECT_TRUE(cluster[0].follows(cluster[ahead]) && cluster[behind].follows(cluster[ahead]));
  EXPECT_LT(cluster[0].lastWriteAt, cluster.network.now() - timeout) << "it took a write after its restart";
}

TEST_F(ClusterScenarios, AReplicaThatMayNotOrHasOldDataTakesOverOnlyByForce) {
  cluster.form(3, 4);
  configure(3, [](Options& options) { options.replicaNoFailover = true; });
  cluster[0].kill();
  *cluster[6].replicatedAt -= 11 * timeout + Options().replicationPingPeriod;
  cluster.network.runFor(3 * timeout);
  EXPECT_EQ(cluster.electionCount(), 0U);
  EXPECT_FALSE(cluster[1]->isUp());
  configure(1, [](Options& options) { options.requireFullCoverage = false; });
  EXPECT_TRUE(cluster[1]->isUp());

  EXPECT_EQ(cluster[6]->failover(FailoverMode::Force).error, "");
  EXPECT_TRUE(takesOverWithin(20, 6));
  expectAgreement();
}

TEST_F(ClusterScenarios, APrimaryThatIsCutOffStopsWithinTheNodeTimeoutAndBeforeItIsReplaced) {
  cluster.form(3, 1);
  for (std::size_t round = 0; round < 6; ++round) {
    const std::size_t primary = round % 2 == 0 ? 0 : 3;
    // Each time at another point between two pings.
    cluster.network.runFor(timeout + 173 * static_cast<Millis>(round));
    cluster.isolate({primary});
    const Millis cutAt = cluster.network.now();
    EXPECT_TRUE(within(timeout, [&] { return !cluster[primary]->isUp(); }));
    EXPECT_EQ(cluster.electionCount(), round);
    EXPECT_TRUE(takesOverWithin(timeout, 3 - primary));
    cluster.network.heal();
    expectAgreement();
    EXPECT_LE(cluster[primary].lastWriteAt, cutAt + timeout);
  }
}

TEST_F(ClusterScenarios, AShortCutOrAShorterTimeoutStopsNothing) {
  cluster.form(3, 1);
  const auto anyIsDown = [&] { return !cluster[0]->isUp() || !cluster[1]->isUp(); };
  cluster.isolate({0});
  EXPECT_FALSE(within(timeout / 4, anyIsDown));
  cluster.network.heal();
  EXPECT_FALSE(within(2 * timeout, anyIsDown));
  for (std::size_t i = 0; i < 4; ++i) configure(i, [](Options& options) { options.nodeTimeout = 60000; });
  cluster.network.runFor(20000);
  for (std::size_t i = 0; i < 4; ++i) configure(i, [](Options& options) { options.nodeTimeout = 200; });
  EXPECT_FALSE(within(timeout, anyIsDown));
}

TEST_F(ClusterScenarios, AMinorityElectsNobodyButCanBeToldToTakeOver) {
  cluster.form(3, 3);
  cluster[0].kill();
  cluster[1].kill();
  cluster.network.runFor(3 * timeout);
  EXPECT_EQ(cluster.electionCount(), 0U);
  EXPECT_FALSE(cluster[2]->isUp());
  EXPECT_EQ(cluster[2].viewOf(cluster[0])->liveness, Liveness::Suspected);
  EXPECT_EQ(Protocol::countFailureReports(*cluster[3].viewOf(cluster[0])), 1U);

  EXPECT_EQ(cluster[3]->failover(FailoverMode::Takeover).error, "");
  expectAgreement();
  EXPECT_TRUE(cluster[4].myself().isVoter());
}

TEST_F(ClusterScenarios, AManualFailoverWaitsForTheLastWrite) {
  cluster.form(3, 1);
  cluster[3].replicationStalls = true;
  cluster.network.runFor(500);
  EXPECT_EQ(cluster[3]->failover(FailoverMode::Coordinated).error, "");
  EXPECT_FALSE(takesOverWithin(1000, 3));
  EXPECT_TRUE(cluster[0].paused);
  const auto lastOffset = cluster[0].offset;

  cluster[3].replicationStalls = false;
  EXPECT_TRUE(takesOverWithin(tickInterval + 20, 3));
  EXPECT_EQ(cluster[3].offset, lastOffset);
  expectAgreement();
  EXPECT_TRUE(cluster[0].follows(cluster[3]) && !cluster[0].paused);
}

TEST_F(ClusterScenarios, AManualFailoverToAReplicaWithoutDataTimesOut) {
  cluster.form(3, 1);
  cluster[3].replicationStalls = true;
  cluster[3].replicatedAt.reset();
  EXPECT_EQ(cluster[3]->failover(FailoverMode::Coordinated).error, "");
  EXPECT_TRUE(within(20, [&] { return cluster[0].paused; }));
  cluster[3].offset = cluster[0].offset;
  EXPECT_FALSE(takesOverWithin(6200, 3));
  EXPECT_FALSE(cluster[0].paused);
}

TEST_F(ClusterScenarios, AManualFailoverWaitsUntilWritesCanBePausedButNotForEver) {
  cluster.form(3, 1);
  for (const Millis wait : {6000, 3000}) {
    cluster[0].writeIsHalfDone = true;
    EXPECT_EQ(cluster[3]->failover(FailoverMode::Coordinated).error, "");
    EXPECT_FALSE(within(wait, [&] { return cluster[0].paused || !cluster[1]->isUp(); }));
    cluster[0].writeIsHalfDone = false;
    EXPECT_EQ(within(3 * tickInterval, [&] { return cluster[0].paused || cluster[3].myself().isVoter(); }),
              wait == 3000);
  }
  EXPECT_TRUE(takesOverWithin(3 * tickInterval, 3));
}

TEST_F(ClusterScenarios, OneSpareReplicaMovesToAPrimaryThatHasLostItsOwn) {
  cluster.form(3, 4);
  const auto replicasOfSecond = [&] {
    return int{cluster[3].follows(cluster[1])} + int{cluster[6].follows(cluster[1])};
  };
  for (const std::size_t i : {3U, 6U}) configure(i, [](Options& options) { options.migrationBarrier = 2; });
  cluster[4].kill();
  cluster.network.runFor(2 * timeout + 5000);
  EXPECT_EQ(replicasOfSecond(), 0);
  for (const std::size_t i : {3U, 6U}) configure(i, [](Options& options) { options.migrationBarrier = 1; });
  cluster.network.runFor(timeout);
  EXPECT_EQ(replicasOfSecond(), 1);
  EXPECT_TRUE(cluster[5].follows(cluster[2]));
}

TEST_F(ClusterScenarios, ASlotMovesEvenIfItsSourceFailsOverMeanwhile) {
  cluster.form(3, 1);
  openSlot(5, 0, 1);
  cluster[0].kill();
  EXPECT_TRUE(takesOverWithin(2 * timeout, 3));
  expectAgreement();
  EXPECT_TRUE(isMoving(5, 3, 1));

  EXPECT_EQ(cluster[1]->setSlotNode(5, cluster[1].id()).error, "");
  cluster[0].start();
  expectAgreement();
  EXPECT_TRUE(cluster[1].servedSlots.contains(5));
  EXPECT_TRUE(cluster[1]->table().importing().empty() && cluster[3]->table().migrating().empty());
}

TEST_F(ClusterScenarios, AMoveStaysOpenThroughRestartsOfReplicasAndFailoversOfBothEnds) {
  cluster.form(3, 2);
  openSlot(6, 0, 1);
  for (const std::size_t end : {0U, 1U}) EXPECT_EQ(cluster[end]->setSlotStable(6).error, "");
  openSlot(5, 0, 1);
  cluster[3].kill();
  cluster[3].start();
  expectAgreement();
  cluster.network.runFor(2 * tickInterval);

  // The source's replica was last told of the old target.
  for (const std::size_t end : {0U, 1U}) cluster[end].kill();
  for (const std::size_t replica : {4U, 3U}) {
    EXPECT_EQ(cluster[replica]->failover(FailoverMode::Takeover).error, "");
    cluster.network.runFor(tickInterval);
  }
  EXPECT_TRUE(isMoving(5, 3, 4));
}

TEST_F(ClusterScenarios, AReplicaForgetsAMoveThatEndedUnheardBeforeItsPrimaryRestarted) {
  cluster.form(3, 2);
  openSlot(5, 0, 1);
  cluster.isolate({3, 4});
  ASSERT_TRUE(within(2 * timeout, [&] { return !cluster[0].viewOf(cluster[3])->connected; }));
  EXPECT_EQ(cluster[0]->setSlotStable(5).error, "");
  for (const std::size_t end : {0U, 1U}) cluster[end].kill();
  cluster.network.heal();
  for (const std::size_t end : {0U, 1U}) cluster[end].start();
  expectAgreement();
  cluster.network.runFor(2 * tickInterval);

  for (const std::size_t replica : {3U, 4U}) {
    EXPECT_EQ(cluster[replica]->failover(FailoverMode::Takeover).error, "");
    cluster.network.runFor(tickInterval);
  }
  EXPECT_TRUE(cluster[3]->table().migrating().empty());
  EXPECT_TRUE(cluster[4]->table().importing().contains(5));
}

TEST_F(ClusterScenarios, ATargetTakesNoSlotWhileItHandsOverToItsReplica) {
  cluster.form(3, 1);
  const Slot slot = cluster[1].myself().slots.list().front();
  openSlot(slot, 1, 0);
  EXPECT_EQ(cluster[3]->failover(FailoverMode::Coordinated).error, "");
  ASSERT_TRUE(cluster.runUntil([&] { return cluster[0].paused; }, tickInterval, 1));
  EXPECT_EQ(cluster[0]->setSlotNode(slot, cluster[0].id()).error,
            "ERR A manual failover is in progress. Close the slot once it is over.");
  EXPECT_TRUE(takesOverWithin(timeout, 3));
  expectAgreement();
  EXPECT_TRUE(isMoving(slot, 1, 3));
}

TEST_F(ClusterScenarios, ATargetKeepsTheKeysOfASlotThatAFailoverOfItsSourceTakesBack) {
  cluster.form(3, 1);
  // It has no other slot, and must not follow the claimant either.
  SimulatedCluster::meet(cluster.add(), cluster[0]);
  expectAgreement();
  openSlot(5, 0, 4);
  cluster[4].slotsWithKeys.add(5);
  cluster[0].kill();
  cluster.isolate({4});
  EXPECT_EQ(cluster[4]->setSlotNode(5, cluster[4].id()).error, "");
  // So that the failover has the greater epoch.
  EXPECT_TRUE(cluster[1]->bumpEpoch() || cluster[2]->bumpEpoch());
  EXPECT_TRUE(takesOverWithin(2 * timeout, 3));

  cluster.network.heal();
  expectAgreement();
  EXPECT_TRUE(isMoving(5, 3, 4));
  EXPECT_TRUE(cluster[4].hasKeysIn(5));
}

TEST_F(ClusterScenarios, APromotedReplicaDeletesTheKeysOfALostSlotUnlessThatIsImportedAgain) {
  cluster.form(3, 1);
  for (const Slot slot : {Slot{5}, Slot{6}}) {
    for (const std::size_t node : {0U, 3U}) cluster[node].slotsWithKeys.add(slot);
    EXPECT_EQ(cluster[1]->setSlotImporting(slot, cluster[0].id()).error, "");
    EXPECT_EQ(cluster[1]->setSlotNode(slot, cluster[1].id()).error, "");
  }
  expectAgreement();
  EXPECT_FALSE(cluster[0].hasKeys());
  openSlot(6, 1, 0);
  cluster[0].kill();
  EXPECT_TRUE(takesOverWithin(2 * timeout, 3));
  EXPECT_EQ(cluster[3].slotsWithKeys.list(), std::vector<Slot>{6});
}

TEST_F(ClusterScenarios, APrimaryThatGivesAwayItsLastSlotBecomesAReplicaIfAllowed) {
  cluster.form(2, 0);
  const auto moveSlot = [&](std::size_t from, std::size_t to) {
    EXPECT_EQ(cluster[to]->setSlotImporting(0, cluster[from].id()).error, "");
    for (const std::size_t i : {to, from}) EXPECT_EQ(cluster[i]->setSlotNode(0, cluster[to].id()).error, "");
    expectAgreement();
  };
  SimulatedCluster::meet(cluster.add(), cluster[0]);
  expectAgreement();
  for (const bool allowed : {false, true}) {
    configure(2, [&](Options& options) { options.allowReplicaMigration = allowed; });
    moveSlot(0, 2);
    moveSlot(2, 0);
    EXPECT_EQ(cluster[2].follows(cluster[0]), allowed);
  }
}

TEST_F(ClusterScenarios, ANodeThatOneForgetsIsForgottenByAllUntilItIsMetAgain) {
  cluster.form(3, 1);
  configure(0, [](Options& options) { options.banTime = 5000; });
  EXPECT_EQ(cluster[0]->forget(cluster[3].id()).error, "");
  cluster.network.runFor(2 * tickInterval);
  EXPECT_EQ(cluster[1]->forget(cluster[3].id()).error, "");
  cluster.network.runFor(7000);
  for (std::size_t i = 0; i < 3; ++i) EXPECT_FALSE(cluster[i].viewOf(cluster[3]));
  SimulatedCluster::meet(cluster[2], cluster[3]);
  expectAgreement();
}

TEST_F(ClusterScenarios, APublishedMessageReachesAllOthersOrThoseOfTheShard) {
  cluster.form(3, 2);
  cluster[0].bytesSent = 0;
  cluster[0]->publish(ChannelKind::Global, "news", "a");
  cluster[0]->publish(ChannelKind::Shard, "news", "b");
  EXPECT_EQ(cluster[0].bytesSent, 5U * 29) << "they are light";
  cluster.network.runFor(10);
  const std::vector<std::string> global = {"news a"};
  const std::vector<std::string> expected[] = {{}, global, global, {"news a", "shard news b"}, global};
  for (std::size_t i = 0; i < cluster.size(); ++i) EXPECT_EQ(cluster[i].delivered, expected[i]) << i;
}

}  // namespace

}  // namespace dictum::server::cluster
