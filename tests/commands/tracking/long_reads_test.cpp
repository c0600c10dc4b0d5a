// Caches beside jobs and moving hash slots: what makes a cached reply wrong though no key is written here.

#include <string>
#include <string_view>
#include <tuple>

#include "store/cluster/hash_slot.hpp"
#include "store/types/hash/field_expiry.hpp"
#include "tests/commands/jobs/job_support.hpp"
#include "tests/commands/tracking/tracking_test.hpp"

namespace dictum::test {
namespace {

class CacheAndJobs : public TrackingTest {
 protected:
  CacheAndJobs() {
    useLargeForms(*this);
    run(expandLine("SADD set {m}"));
    run(expandLine("HSET hash {f v} brief v"));
    cache.run("CLIENT TRACKING on");
    client.leaveJobsAlone();
    cache.leaveJobsAlone();
    sliceEvery(2);
  }

  void finishJobs() {
    while (runSlice()) continue;
  }
  void letSweepsPass() {
    for (int sweep = 0; sweep < 4; ++sweep) {
      advance(10ms);
      runCron();
    }
  }
  void loseSlotOf(std::string_view key) {
    tracking().invalidateSlots(commands::DepartedSlots::Slots().set(store::hashSlotOf(key)));
  }
};

TEST_F(CacheAndJobs, WhatExpiresOnAReplicaDuringALongReadIsReportedAfterItsReply) {
  for (const auto& [expire, read, key] : {std::tuple{"PEXPIRE set 5", "SMEMBERS set", "set"},
                                          {"HPEXPIRE hash 5 FIELDS 1 brief", "HGETALL hash", "hash"}}) {
    environment().hold(store::Hold::Replica, false);
    run(expire);
    environment().hold(store::Hold::Replica, true);
    cache.send(read);
    letSweepsPass();
    ASSERT_TRUE(cache.silent()) << read;
    finishJobs();
    EXPECT_GE(cache.receive().items.size(), 12U) << read;
    letSweepsPass();
    EXPECT_EQ(messages(), invalidations({key})) << read;

    // The next reply is right, and may stay.
    cache.send(read);
    finishJobs();
    cache.receive();
    letSweepsPass();
    EXPECT_EQ(messages(), none) << read;
  }
}

TEST_F(CacheAndJobs, AFieldThatExpiresDuringAnotherClientsLongReadIsReportedAtOnce) {
  run("HPEXPIRE hash 5 FIELDS 1 brief");
  EXPECT_EQ(cache.run("HGET hash brief"), Bulk("v"));
  client.send("HGETALL hash");
  advance(10ms);
  store::expireDueFields(engine().store().database(0), 1000);
  ASSERT_TRUE(client.silent());
  EXPECT_EQ(messages(), invalidations({"hash"}));
}

TEST_F(CacheAndJobs, TheMissingKeysOfASlotThatLeavesAreInvalidated) {
  for (int i = 0; i < 1000; ++i) cache.run("GET other" + std::to_string(i) + "{stays}");
  for (const char* key : {"{a}1", "b"}) EXPECT_EQ(cache.runWords({"GET", key}), null);
  loseSlotOf("a");
  EXPECT_TRUE(tracking().doBackgroundWork());
  loseSlotOf("b");
  runCron();
  EXPECT_EQ(messages(), invalidations({"{a}1", "b"}));
  EXPECT_EQ(tracking().keys().size(), 1000U);
}

TEST_F(CacheAndJobs, ASlotThatLeavesDuringALongReadIsReportedAfterItsReply) {
  cache.send("SUNION set missing");
  loseSlotOf("missing");
  runCron();
  ASSERT_TRUE(cache.silent());
  finishJobs();
  EXPECT_EQ(cache.receive().items.size(), 12U);
  runCron();
  EXPECT_EQ(messages(), invalidations({"missing"}));
}

}  // namespace
}  // namespace dictum::test
