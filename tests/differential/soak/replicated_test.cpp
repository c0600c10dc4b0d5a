// Every feature at once, on a primary and its replica. `Pace` says for how long.

#include <gtest/gtest.h>

#include <array>
#include <iostream>
#include <string>

#include "tests/differential/soak/copies.hpp"
#include "tests/differential/soak/crowd.hpp"
#include "tests/differential/soak/family_clients.hpp"
#include "tests/differential/soak/memory_watch.hpp"
#include "tests/differential/soak/pace.hpp"
#include "tests/differential/soak/server_setup.hpp"
#include "tests/support/node.hpp"
#include "tests/support/reserved_port.hpp"

namespace dictum::test {

namespace {

/// Enough for each family to have its turn, and for each kind of resync.
constexpr std::size_t roundsOfAShortSoak = 20;
/// The data is compared at the end of each cycle.
constexpr std::size_t roundsPerCycle = 150;

class ReplicatedSoak : public testing::Test {
 protected:
  void playUntilTimeIsUp(std::array<MemoryWatch, 2>& watches);

  Words argumentsWith(const ReservedPort& tlsPort) const {
    return soakArguments(logins_, maxmemory_, "--databases 4 --tls-port " + std::to_string(tlsPort.number()));
  }

  Pace pace_;
  const std::size_t maxmemory_ = pace_.isLong() ? 32 << 20 : 8 << 20;
  Tally tally_;
  Logins logins_;
  ReservedPort primaryTls_;
  ReservedPort replicaTls_;
  Node primary_{argumentsWith(primaryTls_)};
  Node replica_{argumentsWith(replicaTls_)};
  Copies copies_{{primary_.port(), primary_.server().process().folder().path()},
                 {replica_.port(), replica_.server().process().folder().path()},
                 4,
                 "settled"};

 private:
  void disturb(std::size_t round);
  void endCycle(std::size_t cycle);
};

void ReplicatedSoak::playUntilTimeIsUp(std::array<MemoryWatch, 2>& watches) {
  Route toPrimary(logins_, {primary_.port(), primaryTls_.number()});
  Route toReplica(logins_, {replica_.port(), replicaTls_.number()});
  FamilyClients families(primary_.port(), tally_);
  Crowd crowd(maxmemory_, tally_);
  crowd.addWorkers(toPrimary, pace_.isLong() ? 3 : 2);
  crowd.addReader(toReplica);
  for (const Route* route : {&toPrimary, &toReplica})
    for (const bool broadcast : {true, false, false}) crowd.addCachingClient({route}, 0, broadcast);

  for (std::size_t round = 0; (round < roundsOfAShortSoak || !pace_.timeIsUp()) && !HasFailure(); ++round) {
    // So the first cut of a cycle is sure to be within the backlog.
    if (round % roundsPerCycle <= 2) copies_.awaitReplica();
    crowd.playRound([&] {
      families.send(round);
      disturb(round % roundsPerCycle);
      families.receive();
    });
    for (MemoryWatch& watch : watches) watch.sample();
    if ((round + 1) % roundsPerCycle == 0) endCycle(round / roundsPerCycle);
    pace_.rest({primary_.server().process().id(), replica_.server().process().id()});
    if (pace_.reportIsDue())
      std::cout << "minute " << pace_.minute() << ", round " << round << ": " << watches[0].latest() << ", "
                << watches[1].latest() << '\n'
                << std::flush;
  }
}

void ReplicatedSoak::disturb(std::size_t round) {
  if (round % 30 == 1) primary_.run("CLIENT KILL TYPE replica");
  if (round % 60 == 16) replica_.run("CLIENT KILL TYPE master");
  if (round % 25 == 7) primary_.run("BGSAVE SCHEDULE");
  if (round % 50 == 30) replica_.run("BGSAVE SCHEDULE");
  if (round % 40 == 9) logins_.reload(primary_);
  if (round == 12) {
    EXPECT_EQ(replica_.run("REPLICAOF NO ONE"), ok);
    replica_.follow(primaryTls_.number());
  }
}

void ReplicatedSoak::endCycle(std::size_t cycle) {
  copies_.compare(cycle % 2 == 1, tally_);
  if (cycle % 4 == 3) {
    EXPECT_EQ(primary_.run("FLUSHALL ASYNC"), ok);
    fillUp(primary_, "filler:", maxmemory_);
  }
  for (Node* node : {&primary_, &replica_}) varyOptions(*node, cycle + 1, "allkeys");
}

// Each server must also exit with 0 when it goes, which under the sanitizers means that nothing has leaked.
TEST_F(ReplicatedSoak, EveryFeatureAtOnce) {
  for (Node* node : {&primary_, &replica_}) varyOptions(*node, 0, "allkeys");
  replica_.follow(primaryTls_.number());
  copies_.awaitReplica();
  std::array watches{MemoryWatch("the primary", primary_.port()),
                     MemoryWatch("the replica", replica_.port())};
  ASSERT_EQ(primary_.run("SELECT 3"), ok);
  fillUp(primary_, "filler:", maxmemory_);

  playUntilTimeIsUp(watches);
  if (HasFailure()) return;
  copies_.compare(true, tally_);

  for (Node* node : {&primary_, &replica_}) tally_.addCountersOf(*node);
  tally_.print("A primary and its replica");
  tally_.expectToHaveSeen({"requests of the families"});
  EXPECT_GT(tally_["sync_full"], 1);
  EXPECT_NE(replica_.info("aof_rewrites"), "0");

  for (const char* request : {"FLUSHALL", "FUNCTION FLUSH"}) EXPECT_EQ(primary_.run(request), ok);
  copies_.awaitReplica();
  for (MemoryWatch& watch : watches) {
    if (pace_.showsMemoryTrend()) watch.expectLevel();
    watch.expectBackAtTheStart();
  }
}

}  // namespace

}  // namespace dictum::test
