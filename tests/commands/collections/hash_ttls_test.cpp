// What happens as hash fields fall due. The replies to other requests are compared with Redis's elsewhere.

#include <string>
#include <utility>
#include <vector>

#include "commands/engine.hpp"
#include "commands/pubsub/keyspace_events.hpp"
#include "commands/pubsub/pubsub.hpp"
#include "store/eviction/evictor.hpp"
#include "store/types/hash/field_expiry.hpp"
#include "tests/commands/collections/collection_test.hpp"

namespace dictum::test {

/// The parameter is the most fields that a packed hash may have.
class HashTtls : public CollectionTest, public testing::WithParamInterface<int> {
 protected:
  HashTtls() { limits().hashMaxListpackEntries = GetParam(); }

  /// Makes `h` a hash of the live field `stays` and the field `due`, which has just fallen due.
  void makeDueField() {
    run("DEL h");
    run("HSET h stays 1");
    run("HSETEX h PX 10 FIELDS 1 due 5");
    advance(11ms);
  }

  void runExpiry(int database = 0) {
    while (store::expireDueFields(engine().store().database(database), 256)) {
    }
  }

  store::Environment& environment() { return engine().store().environment(); }
};

INSTANTIATE_TEST_SUITE_P(PackedAndLarge, HashTtls, testing::Values(512, 0));

TEST_P(HashTtls, AFieldLivesUntilItsDeadlineHasPassed) {
  run("HSETEX h PX 1500 FIELDS 1 f v");
  EXPECT_EQ(run("HTTL h FIELDS 1 f"), Array{Integer(2)});
  EXPECT_EQ(encodingOf("h"), GetParam() > 0 ? "listpackex" : "hashtable");
  advance(1500ms);
  EXPECT_EQ(run("HGET h f"), Bulk("v"));
  advance(1ms);
  EXPECT_EQ(run("HGET h f"), nil);
  EXPECT_EQ(run("EXISTS h"), Integer(0));
}

TEST_P(HashTtls, ADueFieldIsMissingToEveryCommand) {
  const std::pair<const char*, Resp> conversations[] = {
      {"HGET h due", nil},
      {"HMGET h due stays", Array{nil, Bulk("1")}},
      {"HEXISTS h due", Integer(0)},
      {"HSTRLEN h due", Integer(0)},
      {"HGETALL h", Bulks{"stays", "1"}},
      {"HKEYS h", Bulks{"stays"}},
      {"HVALS h", Bulks{"1"}},
      {"HSCAN h 0 NOVALUES", Array{Bulk("0"), Bulks{"stays"}}},
      {"HRANDFIELD h", Bulk("stays")},
      {"HRANDFIELD h 5", Bulks{"stays"}},
      {"HRANDFIELD h -3", Bulks{"stays", "stays", "stays"}},
      {"HTTL h FIELDS 1 due", Array{Integer(-2)}},
      {"HEXPIRE h 100 FIELDS 1 due", Array{Integer(-2)}},
      {"HPERSIST h FIELDS 1 due", Array{Integer(-2)}},
      {"HGETEX h PERSIST FIELDS 1 due", Array{nil}},
      {"HGETDEL h FIELDS 1 due", Array{nil}},
      {"HSETEX h FXX FIELDS 1 due 1", Integer(0)},
      {"HSETEX h FNX FIELDS 1 due 1", Integer(1)},
      {"HSET h due 1", Integer(1)},
      {"HSETNX h due 1", Integer(1)},
      {"HDEL h due", Integer(0)},
      {"HINCRBY h due 1", Integer(1)},
      {"HINCRBYFLOAT h due 1", Bulk("1")},
      {"SORT keys BY nosort GET *->due GET *->stays", Array{nil, Bulk("1")}},
  };
  run("RPUSH keys h");
  for (const auto& [line, reply] : conversations) {
    makeDueField();
    EXPECT_EQ(run(line), reply) << line;
  }
}

TEST_P(HashTtls, AHashOfOnlyDueFieldsHasNoneToPick) {
  run("HSETEX h PX 1 FIELDS 2 a 1 b 2");
  advance(2ms);
  EXPECT_EQ(run("HRANDFIELD h"), nil);
  EXPECT_EQ(run("HRANDFIELD h -2"), emptyArray);
  EXPECT_EQ(run("HRANDFIELD h 2"), emptyArray);
}

TEST_P(HashTtls, LiveFieldsAreEquallyLikelyAmongDueOnes) {
  runWithNumbered("HSETEX h PX 1 FIELDS 100", "due", 0, 100, "v");
  runWithNumbered("HSET h", "f", 0, 5, "v");
  advance(2ms);
  expectUniform(tallyOf(500, [&] { return run("HRANDFIELD h"); }), 5);
  expectUniform(tallyOf(500, [&] { return run("HRANDFIELD h 2"); }), 10);
  expectUniform(tallyOfItems(run("HRANDFIELD h -2000")), 5);
}

TEST_P(HashTtls, ADueFieldLeavesAsAnHdelBeforeTheCommandThatMeetsIt) {
  makeDueField();
  EXPECT_EQ(effectsOf("HINCRBY h due 1"), "MULTI; HDEL h due; HINCRBY h due 1; EXEC");
  EXPECT_EQ(run("HTTL h FIELDS 1 due"), Array{Integer(-1)});
  makeDueField();
  EXPECT_EQ(effectsOf("HGET h due"), "HDEL h due");
  makeDueField();
  EXPECT_EQ(effectsOf("HEXPIRE h 100 FIELDS 1 due"), "HDEL h due");
  makeDueField();
  takeEffects();
  runExpiry();
  EXPECT_EQ(takeEffects(), (std::vector<Words>{{"HDEL", "h", "due"}}));
  EXPECT_EQ(environment().counters.expiredFields, 4U);
}

TEST_P(HashTtls, EffectsNameTheTimeAndOnlyTheChangedFields) {
  const std::string soon = std::to_string(startTime + 5000);
  EXPECT_EQ(effectsOf("HSETEX h FIELDS 2 a 1 b 2 FNX"), "HSET h a 1 b 2");
  EXPECT_EQ(effectsOf("HEXPIRE h 5 FIELDS 2 a x NX"), "HPEXPIREAT h " + soon + " FIELDS 1 a");
  EXPECT_EQ(effectsOf("HINCRBYFLOAT h a 0.5"), "HSETEX h KEEPTTL FIELDS 1 a 1.5");
  EXPECT_EQ(effectsOf("HINCRBYFLOAT h b 0.5"), "HSET h b 2.5");
  EXPECT_EQ(effectsOf("HSETEX h XX EX 5 FIELDS 1 c 3"), "HSETEX h PXAT " + soon + " FIELDS 1 c 3");
  EXPECT_EQ(effectsOf("HINCRBY h c 1"), "HSETEX h KEEPTTL FIELDS 1 c 4");
  EXPECT_EQ(effectsOf("HGETEX h PERSIST FIELDS 2 a b"), "HSET h a 1.5");
  run("RPUSH l \"\"");
  EXPECT_EQ(effectsOf("SORT l BY nosort GET h*->c STORE out"), "MULTI; DEL out; RPUSH out 4; EXEC");
  EXPECT_EQ(effectsOf("HGETDEL h FIELDS 2 a x"), "HDEL h a");
  EXPECT_EQ(effectsOf("HEXPIRE h 0 FIELDS 1 b"), "HDEL h b");
  EXPECT_EQ(effectsOf("HSETEX h EX 0 FIELDS 1 c 4"), "HDEL h c");
}

TEST_P(HashTtls, HsetexMayDependOnWhetherTheKeyExists) {
  EXPECT_EQ(run("HSETEX h XX FIELDS 1 a 1"), Integer(0));
  EXPECT_EQ(run("HSETEX h NX FIELDS 1 a 2"), Integer(1));
  EXPECT_EQ(run("HSETEX h NX FIELDS 1 b 3"), Integer(0));
  EXPECT_EQ(run("HSETEX h XX FNX FIELDS 1 b 4"), Integer(1));
  EXPECT_EQ(run("HSETEX h NX XX FIELDS 1 b 5"), syntaxError);
  EXPECT_EQ(run("HMGET h a b"), (Bulks{"2", "4"}));
}

TEST_P(HashTtls, AWriteToTheLastDueFieldStartsANewKey) {
  run("HSETEX h PX 1 FIELDS 1 f v");
  run("EXPIRE h 100");
  advance(2ms);
  engine().pubSub().setKeyspaceEvents(*commands::parseKeyspaceEvents("KAn"));
  LocalClient listener = connect();
  listener.run("PSUBSCRIBE *");
  run("HSET h f w");
  Words events;
  while (!listener.silent()) events.push_back(listener.receive()[3].text);
  EXPECT_EQ(events, (Words{"hexpired", "del", "new", "hset"}));
  EXPECT_EQ(run("TTL h"), Integer(-1));
}

TEST_P(HashTtls, TheRemovalOfAFieldAbortsAWatchersTransaction) {
  run("HSET h stays 1");
  run("HSETEX h PX 10 FIELDS 1 f v");
  run("WATCH h");
  advance(11ms);
  runExpiry();
  run("MULTI");
  EXPECT_EQ(run("EXEC"), nilArray);
}

TEST_P(HashTtls, AFieldExpiresWhereverItsHashHasGone) {
  for (const char* key : {"copied", "renamed", "moved", "timed"})
    runWords({"HSETEX", key, "PX", "10", "FIELDS", "1", "f", "v"});
  for (const char* line : {"COPY copied copy", "RENAME renamed a-much-longer-name-than-before",
                           "MOVE moved 1", "EXPIRE timed 100", "SWAPDB 0 2"})
    run(line);
  advance(11ms);
  runExpiry(1);
  runExpiry(2);
  EXPECT_EQ(environment().counters.expiredFields, 5U);
  for (const int database : {0, 1, 2}) EXPECT_EQ(engine().store().database(database).keyspace().size(), 0U);
}

TEST_P(HashTtls, AHashThatHasGoneIsNoLongerCounted) {
  const store::Store& store = engine().store();
  for (const char* line : {"DEL h", "SET h x", "FLUSHDB", "FLUSHALL ASYNC", "HSET h f w",
                           "HPERSIST h FIELDS 1 f", "PEXPIRE h 0", "SUNIONSTORE h none"}) {
    run("DEL h");
    run("HSETEX h PX 10 FIELDS 1 f v");
    EXPECT_TRUE(store.hasFieldDeadlines());
    run(line);
    EXPECT_FALSE(store.hasFieldDeadlines()) << line;
  }
  run("HSETEX h PX 10 FIELDS 1 f v");
  store::Evictor evictor(engine().store());
  evictor.setPolicy(store::EvictionPolicy::VolatileTtl, 5);
  EXPECT_FALSE(evictor.evictOne());
  evictor.setPolicy(store::EvictionPolicy::AllKeysLru, 5);
  EXPECT_TRUE(evictor.evictOne());
  EXPECT_FALSE(store.hasFieldDeadlines());
}

TEST_P(HashTtls, AReplicaHidesADueFieldAndLeavesItsRemovalToThePrimary) {
  makeDueField();
  environment().hold(store::Hold::Replica, true);
  EXPECT_EQ(run("HGET h due"), nil);
  runExpiry();
  environment().replaying = true;
  EXPECT_EQ(run("HINCRBY h due 1"), Integer(6));
  EXPECT_EQ(run("HPEXPIREAT h 5 FIELDS 1 stays"), Array{Integer(1)});
  EXPECT_EQ(run("HPEXPIREAT h 9000000000000000000 FIELDS 1 due"), Array{Integer(1)});
  environment().replaying = false;
  EXPECT_EQ(run("HPEXPIRETIME h FIELDS 2 due stays"), (Array{Integer(store::maxFieldDeadline), Integer(-2)}));
}

}  // namespace dictum::test
