#include "server/loop/cron/cron.hpp"

#include <string>

#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"
#include "tests/support/edit.hpp"
#include "tests/support/info.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

class CronTest : public CommandTest {
 protected:
  void fill(int database, const std::string& prefix, int count, std::chrono::milliseconds lifetime) {
    for (int i = 0; i < count; ++i) {
      const std::string key = prefix + std::to_string(i);
      Edit(engine().store().database(database), key)->assign("v", startTime + lifetime.count());
    }
  }

  void tickAndCatchUp() {
    cron.tick();
    do cron.doChores();
    while (cron.behind());
  }

  server::Settings settings;
  server::Cron cron{settings, engine().dispatcher()};
};

TEST_F(CronTest, OneTickFindsAThousandDueKeysAmongAMillion) {
  fill(0, "later", 1'000'000, 1h);
  cron.tick();
  fill(0, "soon", 1000, 50ms);
  advance(51ms);
  tickAndCatchUp();
  EXPECT_EQ(run("DBSIZE"), Integer(1'000'000));
}

TEST_F(CronTest, ExpiresInEveryDatabaseAndEmitsEachDeletionByItself) {
  fill(0, "a", 1, 1ms);
  fill(15, "b", 1, 1ms);
  advance(2ms);
  tickAndCatchUp();
  EXPECT_EQ(takeEffects(), (std::vector<Words>{{"DEL", "a0"}, {"SELECT", "15"}, {"DEL", "b0"}}));
}

TEST_F(CronTest, LeavesExpiredKeysWhenSwitchedOff) {
  fill(0, "a", 10, 1ms);
  advance(2ms);
  cron.databases().setActiveExpiry(false);
  tickAndCatchUp();
  EXPECT_EQ(run("DBSIZE"), Integer(10));
}

TEST_F(CronTest, GivesBackTheTablesOfExpiredKeys) {
  fill(0, "a", 50'000, 1ms);
  advance(2ms);
  const store::Keyspace& keyspace = engine().store().database(0).keyspace();
  for (int tick = 0; tick < 200; ++tick) tickAndCatchUp();
  EXPECT_LE(keyspace.tableBytes(), 1024U);
}

TEST_F(CronTest, RunsJobsOnceInHzTicks) {
  int runs = 0;
  cron.everySecond([&] { ++runs; });
  for (int tick = 0; tick < 25; ++tick) cron.tick();
  EXPECT_EQ(runs, 2);
}

TEST(RunningCron, FinishesARehashOnlyWithActiveRehashing) {
  const Server server({"--activerehashing", "no", "--hz", "500"});
  auto client = server.connect();
  constexpr int keys = 8193;
  std::string requests;
  for (int i = 0; i < keys; ++i) requests.append("SET key").append(std::to_string(i)).append(" v\n");
  client.sendBytes(requests);
  for (int i = 0; i < keys; ++i) ASSERT_EQ(client.receive(), ok);
  // That a key goes untouched shows that cron has run.
  client.run("SELECT 1");
  client.run("SET k v PX 1");
  ASSERT_TRUE(eventually([&] { return infoField(client, "expired_keys") == "1"; }));
  EXPECT_EQ(infoField(client, "dicts_rehashing"), "1");
  client.run("CONFIG SET activerehashing yes");
  EXPECT_TRUE(eventually([&] { return infoField(client, "dicts_rehashing") == "0"; }));
}

}  // namespace

}  // namespace dictum::test
