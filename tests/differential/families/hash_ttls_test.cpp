// TTLs on hash fields: beside Redis and Valkey, and in the ways that data leaves a server.

#include <gtest/gtest.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "commands/engine.hpp"
#include "store/rdb/loader.hpp"
#include "store/snapshot/snapshot.hpp"
#include "store/text/number.hpp"
#include "store/types/hash/field_expiry.hpp"
#include "tests/differential/families/whole_scans.hpp"
#include "tests/differential/harness/generator.hpp"
#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/pubsub/fence.hpp"
#include "tests/support/contents.hpp"
#include "tests/support/info.hpp"
#include "tests/support/local_engine.hpp"
#include "tests/support/memory_file.hpp"
#include "tests/support/node.hpp"

namespace dictum::test {

namespace {

bool isShortTtl(std::string_view word) {
  const auto amount = store::parseInteger(word);
  return amount && *amount > 0 && *amount < 1'000'000;
}

/// Whether the reply, or a later one, depends on the moment at which each server runs the request.
bool dependsOnTheMoment(const Words& request) {
  if (request[0] == "HEXPIRE" || request[0] == "HPEXPIRE")
    return request.size() > 2 &&
           (isShortTtl(request[2]) || mentions(request, "GT") || mentions(request, "LT"));
  return std::ranges::adjacent_find(request, [](const std::string& option, const std::string& amount) {
           return (option == "EX" || option == "PX") && isShortTtl(amount);
         }) != request.end();
}

Rule eachCloseInTime(std::int64_t unitMillis) {
  return [close = closeInTime(unitMillis)](Exchange& exchange) {
    for (std::size_t at = 0; at < std::min(exchange.dictum.items.size(), exchange.redis.items.size()); ++at) {
      Exchange one{exchange.request, exchange.dictum[at], exchange.redis[at], exchange.oracle};
      close(one);
      exchange.redis.items[at] = one.redis;
    }
  };
}

/// `FIELDS n` and that many of `field`, for a few n.
std::string fieldList(const std::string& field) {
  std::string choices = "FIELDS (1 " + field;
  for (const int count : {2, 3, 6}) {
    choices += '|' + std::to_string(count);
    for (int index = 0; index < count; ++index) choices += ' ' + field;
  }
  return choices + ')';
}

/// No field falls due, unless `relative` has short times. Options stand only where Valkey takes them too.
Scenario hashTtlWrites(const Words& relative = {"0", "5000000", "5000000", "90000000"}) {
  const std::string fields = fieldList("<member>");
  const std::string pairs = fieldList("<member> <value>");
  const std::string time = "(EX|PX) <relative>|EXAT <second>|PXAT <milli>";
  const std::string onWholeKeys =
      "(COPY <key> <key> [DB 1] REPLACE|RENAME <key> <key>|MOVE <key> 1|SWAPDB 0 1|DEL <key>|"
      "PEXPIREAT <key> 4000000000000|PERSIST <key>|SET d x)";
  return {
      .patterns = {"HSET <key> {<member> <value>}", "HSET <key> {<member> <value>}",
                   "(HSETNX|HINCRBY|HINCRBYFLOAT) <key> <member> (1|2)", "HDEL <key> <member> [<member>]",
                   "(HEXPIRE|HPEXPIRE) <key> <relative> [NX|XX] " + fields,
                   "HEXPIREAT <key> <second> [NX|XX|GT|LT] " + fields,
                   "HPEXPIREAT <key> <milli> [NX|XX|GT|LT] " + fields, "(HPERSIST|HGETDEL) <key> " + fields,
                   "HGETEX <key> [" + time + "|PERSIST] " + fields,
                   "HSETEX <key> [FNX|FXX] [" + time + "|KEEPTTL] " + pairs,
                   "HSETEX <key> PX <relative> " + pairs, "(HGET <key> <member>|HMGET <key> {<member>})",
                   onWholeKeys},
      .vocabulary = {{"key", {"a", "b", "c", "d"}},
                     {"member", {"", "1", "2", "f", "g", "h", "i", "long-enough-not-to-be-inline"}},
                     {"value", {"", "1", "7", "2.5", "x", "y", "z", "hello world"}},
                     {"relative", relative},
                     {"second", {"5", "4000000000", "4000000000", "4000500000", "5000000000"}},
                     {"milli", {"5", "4000000000000", "4000000000001", "4000500000000", "70368744177663"}}},
  };
}

Scenario hashTtls() {
  Scenario scenario = hashTtlWrites();
  const std::string fields = fieldList("<member>");
  scenario.patterns.insert(
      scenario.patterns.end(),
      {"(HTTL|HPTTL|HEXPIRETIME|HPEXPIRETIME) <key> " + fields,
       "(HTTL|HPTTL|HEXPIRETIME|HPEXPIRETIME) <key> " + fields,
       "HPEXPIREAT <key> (<milli>|70368744177664|<integer>) [NX|GT] " + fields + " [XX|GT]",
       "HGETEX <key> [PERSIST] " + fields + " [PXAT <milli>|EX <integer>|PERSIST]",
       "HSETEX <key> [KEEPTTL|FXX] FIELDS 1 <member> (<value>|" + std::string(70, 'w') +
           ") [FNX|EXAT <second>]",
       "(HLEN|HKEYS|HVALS|HGETALL) <key>", "(HEXISTS|HSTRLEN) <key> <member>",
       "HRANDFIELD <key> [<count> [WITHVALUES]]", "HSCAN <key> 0 [NOVALUES] COUNT 1000 [MATCH ?]"});
  scenario.rules = {{"HTTL", eachCloseInTime(1000)},
                    {"HPTTL", eachCloseInTime(1)},
                    {"HEXPIRETIME", eachCloseInTime(1000)},
                    {"HPEXPIRETIME", eachCloseInTime(1)},
                    {"HKEYS", inAnyOrder<1>},
                    {"HVALS", inAnyOrder<1>},
                    {"HGETALL", inAnyOrder<2>},
                    {"HRANDFIELD", sameShape},
                    {"HSCAN", comparingWholeScans<1>}};
  scenario.comparesChanges = true;
  scenario.avoids = [](const Words& request) { return dependsOnTheMoment(request) || hasOddCursor(request); };
  return scenario;
}

/// Fields fall due all the time, and SORT reads them.
Scenario hashesWithShortTtls() {
  Scenario scenario = hashTtlWrites({"0", "1", "3", "10", "30", "5000000"});
  scenario.patterns.emplace_back("SORT keys BY nosort GET *->f GET *->g STORE sorted");
  scenario.setup = {"RPUSH keys a b c a"};
  return scenario;
}

/// All the data, with the due fields that are still stored.
Resp storedContentsOf(LocalEngine& server) {
  bool& replaying = server.engine().store().environment().replaying;
  const bool was = std::exchange(replaying, true);
  LocalClient reader = server.connect();
  Resp contents = contentsOf(reader, true);
  replaying = was;
  return contents;
}

void runFieldExpiry(LocalEngine& server) {
  for (const int database : {0, 1}) store::expireDueFields(server.engine().store().database(database), 16);
}

/// Writes to a primary before and after its replica's full sync, and compares the data once nothing is due.
void expectReplicaToFollow(Server::Kind primaryKind, Server::Kind replicaKind) {
  Node primary({}, primaryKind);
  Node replica({}, replicaKind);
  const Scenario scenario = hashTtlWrites();
  Generator generator(scenario, 0);
  for (int round = 0; round < 8 && !testing::Test::HasFailure(); ++round) {
    if (round == 4) primary.run("CONFIG SET hash-max-listpack-entries 3");
    for (int sent = 0; sent < 200; ++sent) primary.runWords(generator.next());
    if (round == 0) replica.follow(primary.port());
    ASSERT_TRUE(replica.catchesUpWith(primary)) << replica.server().process().output();
    primary.run("HSETEX brief PX 1 FIELDS 2 a 1 b 2");
    ASSERT_TRUE(eventually([&] { return primary.run("EXISTS brief") == Integer(0); }));
    ASSERT_TRUE(replica.catchesUpWith(primary)) << replica.server().process().output();
    ASSERT_EQ(contentsOf(replica, true), contentsOf(primary, true));
  }
  EXPECT_EQ(primary.info("sync_full"), "1");
  EXPECT_EQ(replica.info("unexpected_error_replies"), "0");
}

}  // namespace

TEST(Differential, HashTtls) { compareWithRedis(hashTtls()); }
TEST(Effects, HashTtls) { checkEffects(hashTtls()); }

TEST(Differential, HashTtlEvents) {
  const Words arguments = {"--notify-keyspace-events", "KAmnSTIV"};
  Node redis(arguments, Server::Kind::Redis);
  Node dictum(arguments);
  SocketClient redisListener = redis.server().connect();
  SocketClient dictumListener = dictum.server().connect();
  for (SocketClient* listener : {&redisListener, &dictumListener}) listener->run("PSUBSCRIBE *");

  const auto outcomeOf = [](const Words& request, Node& server, Endpoint& listener) {
    server.runWords(request);
    return receiveAll(listener);
  };
  const Scenario scenario = hashTtlWrites();
  Generator generator(scenario, 0);
  for (int sent = 0; sent < 1000; ++sent) {
    // All patterns but the last are those of hash commands.
    const Words request = generator.expand(scenario.patterns[generator.below(scenario.patterns.size() - 1)]);
    ASSERT_EQ(outcomeOf(request, dictum, dictumListener), outcomeOf(request, redis, redisListener))
        << Bulks(request);
  }
}

TEST(Differential, HsetexTakesTheKeyConditionsOfValkey) {
  Node valkey({}, Server::Kind::Valkey);
  Node dictum;
  const Scenario scenario = hashTtlWrites();
  Generator generator(scenario, 0);
  for (int sent = 0; sent < 300; ++sent) {
    const Words request =
        generator.expand("(HSETEX <key> [NX|XX] [PXAT 4000000000000|KEEPTTL] FIELDS 1 <member> v|DEL <key>)");
    ASSERT_EQ(dictum.runWords(request), valkey.runWords(request)) << Bulks(request);
  }
  EXPECT_EQ(contentsOf(dictum, true), contentsOf(valkey, true));
}

TEST(Effects, HashFieldsThatFallDue) {
  const Scenario scenario = hashesWithShortTtls();
  LocalEngine primary(1);
  LocalEngine replica(2);
  replica.engine().store().environment().replaying = true;
  replica.advance(std::chrono::hours(1));
  LocalClient client = primary.connect();
  LocalClient link = replica.connect();
  Generator generator(scenario, 0);
  for (int round = 0; round < 100; ++round) {
    if (round == 50) primary.limits().hashMaxListpackEntries = 2;
    client.run("DEL keys");
    client.run(scenario.setup.front());
    for (int sent = 0; sent < 40; ++sent) {
      client.runWords(generator.next());
      primary.advance(std::chrono::milliseconds(1));
    }
    if (round % 3 == 0) runFieldExpiry(primary);
    for (const Words& effect : primary.takeEffects())
      ASSERT_FALSE(link.runWords(effect).isError()) << Bulks(effect);
    ASSERT_EQ(storedContentsOf(replica), storedContentsOf(primary));
  }
  EXPECT_GT(primary.engine().store().environment().counters.expiredFields, 100U);
}

TEST(HashTtlSnapshots, HoldTheFieldsOfTheirInstantWhileFieldsAreWrittenAndFallDue) {
  const Scenario scenario = hashesWithShortTtls();
  LocalEngine server(1);
  LocalClient client = server.connect();
  Generator generator(scenario, 0);
  for (int round = 0; round < 20; ++round) {
    if (round == 10) server.limits().hashMaxListpackEntries = 2;
    for (int sent = 0; sent < 100; ++sent) client.runWords(generator.next());
    // This one goes out in slices.
    for (int field = 0; field < 100; ++field)
      client.runWords({"HSETEX", "large", "PX", std::to_string(1 + field), "FIELDS", "1",
                       std::to_string(field), std::string(6000, 'v')});

    const Resp expected = storedContentsOf(server);
    MemoryFile file;
    for (store::Snapshot snapshot(server.engine().store(), file, {.compresses = false}); snapshot.step();) {
      server.advance(std::chrono::milliseconds(2));
      runFieldExpiry(server);
      client.runWords({"HGET", "large", std::to_string(generator.below(100))});
      client.runWords(generator.next());
    }
    LocalEngine copy(2);
    store::rdb::Loader loader(file, copy.engine().store(), {.dropsExpired = false});
    ASSERT_EQ(loader.step(SIZE_MAX), store::rdb::Progress::Done) << loader.failure().cause;
    ASSERT_TRUE(storedContentsOf(copy) == expected) << "in round " << round;
  }
}

TEST(HashTtlCron, RemovesDueFieldsUntouchedAndInfoCountsThem) {
  Node server;
  server.run("HSETEX lasting EX 9000 FIELDS 1 f v");
  server.run("HSETEX brief PX 1 FIELDS 3 a 1 b 2 c 3");
  ASSERT_TRUE(server.comesToShow("expired_subkeys", "3"));
  EXPECT_EQ(infoField(server, "db0"), "keys=1,expires=0,avg_ttl=0,subexpiry=1");
}

TEST(HashTtlAof, GivesTheSameDataAfterACrashWithOrWithoutARewrite) {
  const TemporaryFolder folder;
  const Scenario scenario = hashTtlWrites();
  Generator generator(scenario, 0);
  std::optional<Resp> expected;
  for (int round = 0; round < 4; ++round) {
    Node server({"--dir", folder.path(), "--appendonly", "yes", "--appendfsync", "no"});
    ASSERT_TRUE(server.comesToShow("loading", "0"));
    ASSERT_TRUE(!expected || contentsOf(server, true) == *expected) << "in round " << round;
    for (int sent = 0; sent < 300; ++sent) {
      server.runWords(generator.next());
      if (round == 1 && sent == 280) server.run("BGREWRITEAOF");
    }
    ASSERT_TRUE(server.comesToShow("aof_rewrite_in_progress", "0"));
    expected = contentsOf(server, true);
    server.server().crash();
  }
}

TEST(HashTtlReplication, DictumToDictum) {
  expectReplicaToFollow(Server::Kind::Dictum, Server::Kind::Dictum);
}
TEST(HashTtlReplication, RedisToDictum) { expectReplicaToFollow(Server::Kind::Redis, Server::Kind::Dictum); }
TEST(HashTtlReplication, DictumToRedis) { expectReplicaToFollow(Server::Kind::Dictum, Server::Kind::Redis); }
TEST(HashTtlReplication, ValkeyToDictum) {
  expectReplicaToFollow(Server::Kind::Valkey, Server::Kind::Dictum);
}
TEST(HashTtlReplication, DictumToValkey) {
  expectReplicaToFollow(Server::Kind::Dictum, Server::Kind::Valkey);
}

}  // namespace dictum::test
