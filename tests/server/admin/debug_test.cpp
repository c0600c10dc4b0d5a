#include <gtest/gtest.h>

#include <vector>

#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

TEST(Debug, IsRefusedUnlessEnabled) {
  const Server server;
  EXPECT_TRUE(server.connect().run("DEBUG SLEEP 0").text.starts_with("ERR DEBUG command not allowed"));
}

TEST(Debug, DescribesTables) {
  const Server server({"--enable-debug-command", "local", "--set-max-listpack-entries", "1"});
  auto client = server.connect();
  client.run("SADD small a");
  client.run("SADD large a b c");
  EXPECT_TRUE(contains(client.run("DEBUG HTSTATS 0").text, "number of elements: 2\n"));
  EXPECT_TRUE(contains(client.run("DEBUG HTSTATS-KEY large").text, "number of elements: 3\n"));
  EXPECT_TRUE(client.run("DEBUG HTSTATS-KEY small").isError());
  EXPECT_EQ(client.run("DEBUG HTSTATS 16"), Error("ERR Out of range database"));
}

TEST(Debug, TheClockMovesOnBehindASlowCommandInOnePipeline) {
  const Server server({"--enable-debug-command", "yes"});
  auto client = server.connect();
  client.run("DEBUG SET-ACTIVE-EXPIRE 0");
  client.sendBytes("SET k v PX 5\r\nDEBUG SLEEP 0.15\r\nDBSIZE\r\nGET k\r\n");
  for (const Resp& expected : std::vector<Resp>{ok, ok, Integer(1), nil})
    EXPECT_EQ(client.receive(), expected);
}

}  // namespace dictum::test
