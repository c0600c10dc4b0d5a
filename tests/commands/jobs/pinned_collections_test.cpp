// What other clients see of a set or a hash while a job works on it.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <set>
#include <string>

#include "commands/core/jobs.hpp"
#include "commands/engine.hpp"
#include "tests/commands/collections/collection_test.hpp"

namespace dictum::test {
namespace {

class PinnedCollections : public CollectionTest {
 protected:
  PinnedCollections() {
    client.leaveJobsAlone();
    worker.leaveJobsAlone();
    sliceEvery(0);
    limits().setMaxListpackEntries = limits().hashMaxListpackEntries = 0;
  }

  bool working() { return worker.client().state == commands::Client::State::Working; }

  void start(const std::string& request) {
    sliceEvery(4);
    worker.send(request);
  }
  Resp finish() {
    while (working()) runSlice();
    return worker.receive();
  }
  Resp runSliced(const std::string& request) {
    start(request);
    const Resp reply = finish();
    while (runSlice()) {
    }
    return reply;
  }
  /// A transaction never becomes a job.
  Resp runInOneGo(const std::string& request) {
    run("MULTI");
    run(request);
    return run("EXEC")[0];
  }

  static std::set<std::string> setOf(const Resp& reply) {
    const Words texts = reply.texts();
    return {texts.begin(), texts.end()};
  }
  DictStatistics statisticsOf(const std::string& key) {
    return *engine().store().database(0).peek(key)->entry()->object()->dictStatistics();
  }

  LocalClient worker = connect();
};

TEST_F(PinnedCollections, DrawsDoNotMoveTheRehashOfASetThatAJobWalks) {
  runWithNumbered("SADD s", "m", 0, 2000);
  runWithNumbered("SREM s", "m", 190, 2000);
  ASSERT_GT(statisticsOf("s").target.buckets, 0);
  start("SMEMBERS s");
  const std::size_t moved = statisticsOf("s").target.entries;
  for (int draw = 0; draw < 200; ++draw) run("SRANDMEMBER s");
  EXPECT_EQ(setOf(run("SRANDMEMBER s 3")).size(), 3);
  EXPECT_EQ(setOf(runInOneGo("SRANDMEMBER s 150")).size(), 150);
  EXPECT_EQ(statisticsOf("s").target.entries, moved);
  EXPECT_EQ(setOf(finish()).size(), 190);
}

TEST_F(PinnedCollections, PoppedMembersAreGoneBeforeTheyAreFreed) {
  runWithNumbered("SADD s", "m", 0, 200);
  std::set<std::string> rest = setOf(run("SMEMBERS s"));
  start("SPOP s 100");
  const Words popped = finish().texts();
  for (const std::string& member : popped) rest.erase(member);
  ASSERT_EQ(rest.size(), 100);
  ASSERT_TRUE(engine().dispatcher().jobs().any()) << "nothing is left to free";
  do {
    EXPECT_EQ(run("SCARD s"), Integer(100));
    EXPECT_EQ(runWords({"SISMEMBER", "s", popped.back()}), Integer(0));
    EXPECT_EQ(runWords({"SISMEMBER", "s", *rest.begin()}), Integer(1));
    EXPECT_TRUE(rest.contains(run("SRANDMEMBER s").text));
    EXPECT_TRUE(std::ranges::includes(rest, setOf(run("SRANDMEMBER s 2"))));
    EXPECT_EQ(setOf(runInOneGo("SRANDMEMBER s 100")), rest);
    EXPECT_EQ(setOf(runInOneGo("SSCAN s 0 COUNT 1000")[1]), rest);
    EXPECT_EQ(setOf(runInOneGo("SMEMBERS s")), rest);
  } while (runSlice());
  EXPECT_EQ(statisticsOf("s").table.entries + statisticsOf("s").target.entries, 100);
}

TEST_F(PinnedCollections, APopOfMostMembersKeepsTheTtl) {
  runWithNumbered("SADD s", "m", 0, 50);
  run("EXPIRE s 100");
  EXPECT_EQ(setOf(runSliced("SPOP s 45")).size(), 45);
  EXPECT_EQ(run("SCARD s"), Integer(5));
  EXPECT_EQ(run("TTL s"), Integer(100));
}

TEST_F(PinnedCollections, SlicedPicksAreUniform) {
  runWithNumbered("SADD all", "m", 0, 60);
  // The first is drawn, the second is chosen in a pass, and the third leaves a copy of the rest.
  for (const char* request : {"SRANDMEMBER s 5", "SPOP s 20", "SPOP s 40"}) {
    Tally tally;
    for (int round = 0; round < 100; ++round) {
      runInOneGo("COPY all s REPLACE");
      for (const std::string& member : runSliced(request).texts()) ++tally[member];
    }
    expectUniform(tally, 60);
  }
}

TEST_F(PinnedCollections, PassingDueFieldsIsWorkToo) {
  runWithNumbered("HSETEX h PX 1 FIELDS 300", "f", 0, 300, "v");
  run("HSET h live v");
  advance(2ms);
  for (const char* request :
       {"HKEYS h", "HRANDFIELD h 1", "HRANDFIELD h -1", "HSCAN h 0 COUNT 1000 NOVALUES"}) {
    start(request);
    int slices = 0;
    for (; working(); ++slices) runSlice();
    EXPECT_GT(slices, 30) << request;
    const Resp reply = worker.receive();
    EXPECT_EQ(reply.items.size() == 2 ? reply[1] : reply, Bulks{"live"}) << request;
  }
  EXPECT_NE(run("HSCAN h 0 COUNT 3")[0].text, "0");
}

TEST_F(PinnedCollections, SortKeepsTheKeysOfItsPatternsFromChanging) {
  run("SADD l a b c d e f");
  run("MSET w:a 6 w:b 5 w:c 4 w:d 3 w:e 2");
  run("HSETEX h:a PX 1 FIELDS 1 name gone");
  run("HSET h:f name last");
  advance(2ms);
  start("SORT l BY w:* GET h:*->name LIMIT 0 1");
  EXPECT_EQ(run("SET other v").text, "OK");
  EXPECT_EQ(run("GET w:a"), Bulk("6"));
  client.send("SET w:f 9");
  EXPECT_TRUE(client.silent());
  EXPECT_EQ(finish(), Bulks{"last"});
}

TEST_F(PinnedCollections, AFewLargeElementsMakeAJob) {
  const std::string large(200'000, 'x');
  runWords({"SADD", "s", large});
  runWords({"SET", "v:a", large});
  run("RPUSH l a a a");
  for (const char* request : {"SRANDMEMBER s -3", "SORT l BY nosort GET v:*"}) {
    const auto before = engine().dispatcher().jobs().counters().started;
    worker.send(request);
    EXPECT_EQ(finish().texts(), Words(3, large));
    EXPECT_EQ(engine().dispatcher().jobs().counters().started, before + 1) << request;
  }
}

TEST_F(PinnedCollections, ALimitThatIsReachedAtOnceNeedsNoJob) {
  runWithNumbered("SADD s", "m", 0, 2000);
  EXPECT_EQ(run("SINTERCARD 2 s s LIMIT 5"), Integer(5));
  EXPECT_EQ(engine().dispatcher().jobs().counters().started, 0);
}

}  // namespace
}  // namespace dictum::test
