#include "server/admin/migrate/migration.hpp"

#include <gtest/gtest.h>

#include <random>
#include <string>

#include "commands/engine.hpp"
#include "tests/support/local_engine.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {
namespace {

std::string migrateTo(const Server& target, const std::string& rest) {
  return "MIGRATE 127.0.0.1 " + std::to_string(target.port()) + ' ' + rest;
}

/// From this process to Redis.
class Migrate : public testing::Test {
 protected:
  Resp migrate(const std::string& rest) { return here.run(migrateTo(redis, rest)); }

  Server redis{{}, Server::Kind::Redis70};
  SocketClient there = redis.connect();
  server::Settings settings;
  LocalEngine local;
  server::Cron cron{settings, local.engine().dispatcher()};
  server::Info info{local.engine().table()};
  server::Logger logger{"", server::LogLevel::Nothing};
  server::TlsContexts tls{settings, logger};
  server::Migration migration{settings, tls, local.engine().table(), cron, info, logger};
  LocalClient here = local.connect();
};

TEST_F(Migrate, MovesKeysWithTheirTimeLeftAndLeavesAsDel) {
  here.run("SET text v EX 1000");
  here.run("ZADD scores 1 a");
  here.run("SETBIT large 9000000 1");
  local.takeEffects();
  EXPECT_EQ(migrate("'' 3 60000 KEYS text missing large scores"), ok);
  EXPECT_EQ(local.takeEffects(), std::vector<Words>{wordsOf("DEL text large scores")});
  EXPECT_EQ(here.run("DBSIZE"), Integer(0));
  there.run("SELECT 3");
  EXPECT_NEAR(static_cast<double>(there.run("TTL text").integer()), 950, 50);
  EXPECT_EQ(there.run("TTL scores"), Integer(-1));
  EXPECT_EQ(there.run("BITPOS large 1"), Integer(9000000));
  EXPECT_EQ(migrate("text 3 60000"), Simple("NOKEY"));
}

TEST_F(Migrate, KeepsWhatIsCopiedOrRefused) {
  here.run("MSET taken ours free ours");
  there.run("SET taken theirs");
  local.takeEffects();
  EXPECT_EQ(migrate("'' 0 60000 KEYS taken free"),
            Error("ERR Target instance replied with error: BUSYKEY Target key name already exists."));
  EXPECT_EQ(migrate("taken 0 60000 COPY REPLACE"), ok);
  EXPECT_EQ(local.takeEffects(), std::vector<Words>{wordsOf("DEL free")});
  EXPECT_EQ(here.run("KEYS *"), Bulks{"taken"});
  EXPECT_EQ(there.run("MGET taken free"), (Bulks{"ours", "ours"}));
}

TEST_F(Migrate, SendsNothingUntilLoginAndDatabaseAreAgreed) {
  here.run("MSET a 1 b 2");
  EXPECT_EQ(migrate("a 99 60000"),
            Error("ERR Target instance replied with error: ERR DB index is out of range"));
  there.run("CONFIG SET requirepass keys");
  EXPECT_TRUE(migrate("a 0 60000").isError());
  EXPECT_TRUE(migrate("a 0 60000 AUTH wrong").isError());
  EXPECT_EQ(there.run("DBSIZE"), Integer(0));
  EXPECT_EQ(migrate("a 0 60000 AUTH keys"), ok);
  EXPECT_EQ(migrate("b 0 60000 AUTH2 default keys"), ok);
  EXPECT_EQ(there.run("DBSIZE"), Integer(2));
}

TEST_F(Migrate, KeepsItsConnectionWhileThatIsOpen) {
  here.run("MSET a 1 b 2 c 3");
  EXPECT_EQ(migrate("a 0 60000"), ok);
  EXPECT_EQ(migrate("b 0 60000"), ok);
  EXPECT_EQ(there.run("CLIENT KILL TYPE normal"), Integer(1));
  EXPECT_EQ(migrate("c 0 60000"), ok);
}

TEST_F(Migrate, KeepsTheKeyIfTheTargetIsSilentOrGone) {
  here.run("SET k v");
  there.run("CLIENT PAUSE 60000 WRITE");
  EXPECT_EQ(migrate("k 0 20"), Error("IOERR error or timeout reading to target instance"));
  redis.crash();
  EXPECT_EQ(migrate("k 0 60000"), Error("IOERR error or timeout writing to target instance"));
  EXPECT_EQ(here.run("GET k"), Bulk("v"));
}

/// Its jobs yield, and the test takes the event loop's place.
class MigrateAsJob : public Migrate {
 protected:
  MigrateAsJob() {
    migration.wakeLoopWith([](int) {});
  }

  static Resp replyTo(LocalClient& client) {
    EXPECT_TRUE(eventually([&] { return !client.silent(); }));
    return client.receive();
  }
  /// Polls the jobs until so many RESTOREs wait at the paused target.
  bool targetHolds(int count) {
    return eventually([&] {
      local.runSlice();
      return there.run("INFO clients").text.find("blocked_clients:" + std::to_string(count)) !=
             std::string::npos;
    });
  }

  LocalClient first = local.connect();
  LocalClient second = local.connect();
};

TEST_F(MigrateAsJob, ServesOthersAndHoldsWritesToItsKeyBack) {
  here.run("MSET a 1 b 2");
  there.run("CLIENT PAUSE 60000 WRITE");
  first.send(migrateTo(redis, "a 0 60000"));
  second.send(migrateTo(redis, "b 0 60000"));
  ASSERT_TRUE(targetHolds(2)) << "each has a connection of its own";
  EXPECT_EQ(here.run("GET a"), Bulk("1"));
  EXPECT_EQ(here.run("INCR other"), Integer(1));
  here.send("INCRBY a 10");
  EXPECT_TRUE(here.silent());

  there.run("CLIENT UNPAUSE");
  EXPECT_EQ(replyTo(first), ok);
  EXPECT_EQ(replyTo(second), ok);
  EXPECT_EQ(replyTo(here), Integer(10));
  EXPECT_EQ(there.run("MGET a b"), (Bulks{"1", "2"}));
}

TEST_F(MigrateAsJob, KeepsTheKeyIfItsClientIsKilled) {
  here.run("SET k v");
  there.run("CLIENT PAUSE 60000 WRITE");
  first.send(migrateTo(redis, "k 0 60000"));
  ASSERT_TRUE(targetHolds(1));
  local.engine().clients().kill(first.client());
  EXPECT_TRUE(targetHolds(0)) << "its connection is closed";
  EXPECT_EQ(here.run("GETDEL k"), Bulk("v"));
}

TEST_F(MigrateAsJob, LooksUpANameAndSendsMoreThanASocketTakes) {
  std::mt19937 random(1);
  std::string noise(100000, '\0');
  for (char& byte : noise) byte = static_cast<char>(random());
  for (int count = 0; count < 60; ++count) here.runWords({"APPEND", "k", noise});
  here.send("MIGRATE localhost " + std::to_string(redis.port()) + " k 0 60000");
  EXPECT_EQ(replyTo(here), ok);
  EXPECT_EQ(there.run("STRLEN k"), Integer(6000000));
  EXPECT_TRUE(there.run("GETRANGE k -100000 -1").text == noise);
}

TEST_F(Migrate, ReadsItsArgumentsAsRedisDoes) {
  for (const std::string rest :
       {"k 0", "k 0 0", "k x 0", "k 0 x", "k x 0 nope", "k 0 0 AUTH", "k 0 0 AUTH2 u", "k 0 0 KEYS a",
        "'' 0 0 KEYS", "'' 0 -1 copy replace keys a"})
    EXPECT_EQ(migrate(rest), there.run(migrateTo(redis, rest))) << rest;
  for (const std::string rest : {"k 0 0", "k 0 0 AUTH keys", "'' 0 0 AUTH2 u keys KEYS a b"}) {
    const std::string line = "COMMAND GETKEYS " + migrateTo(redis, rest);
    EXPECT_EQ(here.run(line), there.run(line)) << rest;
  }
}

TEST_F(Migrate, RedisMovesKeysToDictumAndBack) {
  const Server dictum({"--requirepass", "secret"});
  there.run("RPUSH list a b");
  there.run("HSET hash f v");
  EXPECT_EQ(there.run(migrateTo(dictum, "'' 2 60000 AUTH secret KEYS list hash")), ok);
  SocketClient client = dictum.connect();
  client.run("AUTH secret");
  client.run("SELECT 2");
  EXPECT_EQ(client.run("LRANGE list 0 -1"), (Bulks{"a", "b"}));
  EXPECT_EQ(client.run(migrateTo(redis, "hash 0 60000")), ok);
  EXPECT_EQ(there.run("HGETALL hash"), (Bulks{"f", "v"}));
}

}  // namespace
}  // namespace dictum::test
