#include <gtest/gtest.h>

#include <string>

#include "tests/support/info.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

TEST(MemoryReport, TheReplicationBacklogIsOverheadAndNoData) {
  const Server primary({"--repl-backlog-size", "8mb", "--repl-diskless-sync-delay", "0"});
  const Server replica({"--replicaof", "127.0.0.1", std::to_string(primary.port())});
  auto client = primary.connect();
  ASSERT_EQ(client.run("WAIT 1 0"), Integer(1));
  for (int i = 0; i < 80; ++i) client.runWords({"SET", "k", std::string(100'000, 'v')});

  const Resp stats = client.run("MEMORY STATS");
  EXPECT_GT(stats.field("overhead.total").integer(), 8'000'000);
  EXPECT_LT(stats.field("dataset.bytes").integer(), 2'000'000);
}

TEST(MemoryReport, CountsTheScriptsThatEvalHasEvicted) {
  const Server server;
  auto client = server.connect();
  ASSERT_EQ(client.run("CONFIG SET max-eval-scripts 500"), ok);
  for (int i = 0; i < 503; ++i) client.sendWords({"EVAL", "return " + std::to_string(i), "0"});
  for (int i = 0; i < 503; ++i) ASSERT_EQ(client.receive(), Integer(i));
  EXPECT_EQ(infoField(client, "evicted_scripts"), "3");
  client.run("CONFIG RESETSTAT");
  EXPECT_EQ(infoField(client, "evicted_scripts"), "0");
}

}  // namespace

}  // namespace dictum::test
