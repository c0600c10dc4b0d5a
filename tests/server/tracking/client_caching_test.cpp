// Tracking in a real server, where keys change between turns too.

#include <gtest/gtest.h>

#include <string>

#include "tests/support/node.hpp"

namespace dictum::test {

namespace {

Resp invalidationOf(const std::string& key) { return Push{Bulk("invalidate"), Bulks{key}}; }
Resp invalidationOfAll() { return Push{Bulk("invalidate"), null}; }

SocketClient trackingClient(Node& node, const std::string& options = "") {
  SocketClient client = node.server().connect();
  client.run("HELLO 3");
  EXPECT_EQ(client.run("CLIENT TRACKING on " + options), ok);
  return client;
}

TEST(ClientCaching, AnIdleServerTellsOfExpiryAndEviction) {
  Node node;
  SocketClient reader = trackingClient(node);
  SocketClient listener = trackingClient(node, "BCAST PREFIX brief");
  for (const char* line : {"MULTI", "SET brief 1 PX 1", "GET brief", "EXEC"}) reader.run(line);
  EXPECT_EQ(reader.receive(), invalidationOf("brief"));
  EXPECT_EQ(listener.receive(), invalidationOf("brief"));
  EXPECT_EQ(listener.receive(), invalidationOf("brief"));

  node.run("SET victim 1");
  reader.run("GET victim");
  node.run("CONFIG SET maxmemory-policy allkeys-lru maxmemory 1");
  EXPECT_EQ(reader.receive(), invalidationOf("victim"));
}

TEST(ClientCaching, ABroadcastLeavesWithTheTurnsReplies) {
  Node node;
  SocketClient listener = trackingClient(node, "BCAST");
  EXPECT_EQ(node.run("SET k 1"), ok);
  EXPECT_EQ(listener.run("PING"), invalidationOf("k"));
}

TEST(ClientCaching, InfoCountsWhatIsTrackedAndTheLimitCanBeLowered) {
  Node node;
  SocketClient first = trackingClient(node);
  SocketClient second = trackingClient(node);
  const SocketClient listener = trackingClient(node, "BCAST PREFIX a PREFIX b");
  first.run("MGET x y z");
  second.run("GET x");
  EXPECT_EQ(node.info("tracking_clients"), "3");
  EXPECT_EQ(node.info("tracking_total_keys"), "3");
  EXPECT_EQ(node.info("tracking_total_items"), "4");
  EXPECT_EQ(node.info("tracking_total_prefixes"), "2");

  node.run("CONFIG SET tracking-table-max-keys 1");
  EXPECT_EQ(first.receive()[0], Bulk("invalidate"));
  EXPECT_EQ(first.receive()[0], Bulk("invalidate"));
  EXPECT_EQ(node.info("tracking_total_keys"), "1");
}

TEST(ClientCaching, ReloadingInvalidatesEverything) {
  Node node({"--enable-debug-command", "yes", "--appendonly", "yes"});
  SocketClient reader = trackingClient(node);
  node.run("SET k 1");
  for (const char* line : {"DEBUG LOADAOF", "DEBUG RELOAD"}) {
    EXPECT_EQ(reader.run(line), ok);
    EXPECT_EQ(reader.receive(), invalidationOfAll()) << line;
  }
  node.run("DEL k");
  EXPECT_EQ(reader.run("GET k"), null);
  EXPECT_EQ(node.run("DEBUG RELOAD NOSAVE NOFLUSH"), ok);
  EXPECT_EQ(reader.receive(), invalidationOfAll());
  EXPECT_EQ(reader.run("GET k"), Bulk("1"));
}

TEST(ClientCaching, AReplicaTellsOfAFullSyncAndOfItsPrimarysStream) {
  Node primary;
  Node replica;
  primary.run("SET k 1");
  SocketClient reader = trackingClient(replica);
  EXPECT_EQ(reader.run("GET k"), null);
  replica.follow(primary.port());
  EXPECT_EQ(reader.receive(), invalidationOfAll());
  ASSERT_TRUE(replica.catchesUpWith(primary));

  SocketClient listener = trackingClient(replica, "BCAST");
  EXPECT_EQ(reader.run("GET k"), Bulk("1"));
  primary.run("INCR k");
  EXPECT_EQ(reader.receive(), invalidationOf("k"));
  EXPECT_EQ(listener.receive(), invalidationOf("k"));
  primary.run("FLUSHALL");
  EXPECT_EQ(reader.receive(), invalidationOfAll());
  EXPECT_EQ(listener.receive(), invalidationOfAll());
}

TEST(ClientCaching, AReplicaTellsOfAnExpiryThatItsPrimaryHasNotSent) {
  Node primary({"--enable-debug-command", "yes"});
  Node replica;
  replica.follow(primary.port());
  ASSERT_TRUE(replica.catchesUpWith(primary));
  primary.run("DEBUG SET-ACTIVE-EXPIRE 0");
  SocketClient reader = trackingClient(replica);
  // Each key lives longer than the last, until one is still there when it is read.
  std::string key;
  for (int ttl = 100; key.empty(); ttl *= 2) {
    const std::string name = std::to_string(ttl);
    primary.runWords({"SET", name, "v", "PX", name});
    ASSERT_TRUE(replica.catchesUpWith(primary));
    reader.sendWords({"EXISTS", name});
    Resp reply = reader.receive();
    while (reply.kind == '>') reply = reader.receive();
    if (reply == Integer(1)) key = name;
  }
  while (reader.receive() != invalidationOf(key)) continue;
  EXPECT_EQ(replica.runWords({"GET", key}), nil);
  EXPECT_EQ(replica.info("expired_keys"), "0");
  EXPECT_EQ(primary.info("expired_keys"), "0");
}

}  // namespace

}  // namespace dictum::test
