#include <gtest/gtest.h>

#include <cstdint>
#include <memory>
#include <string>

#include "tests/server/cluster/node_fixture.hpp"

namespace dictum::test {
namespace {

Resp movedTo(const ClusterMember& node) {
  return Error("MOVED 12182 127.0.0.1:" + std::to_string(node->port()));
}

TEST(NodeRoles, AManualFailoverLosesNoWriteAndNeedsNoFullSync) {
  const ClusterMember primary;
  const ClusterMember replica;
  primary.ownAllSlots();
  ASSERT_TRUE(replica.replicates(primary) && primary.comesUp() && replica.comesUp());
  SocketClient blocked = primary->server().connect();
  blocked.send("BLPOP {foo}list 0");
  ASSERT_TRUE(primary->comesToShow("blocked_clients", "1"));

  std::int64_t confirmed = primary.run("INCR foo").integer();
  EXPECT_EQ(replica.run("CLUSTER FAILOVER"), ok);
  ASSERT_TRUE(eventually([&] {
    for (int batch = 0; batch < 100; ++batch) {
      const Resp reply = primary.run("INCR foo");
      if (reply.isError()) return reply == movedTo(replica);
      confirmed = reply.integer();
    }
    return false;
  }));
  EXPECT_EQ(blocked.receive(), movedTo(replica));
  EXPECT_EQ(replica.run("INCR foo"), Integer(confirmed + 1));
  ASSERT_TRUE(primary->catchesUpWith(*replica));
  EXPECT_EQ(replica->info("sync_full"), "0");
}

TEST(NodeRoles, AReplicaThatIsResetKeepsNothingEvenInItsAof) {
  const ClusterMember primary;
  primary.ownAllSlots();
  ASSERT_TRUE(primary.comesUp());
  const TemporaryFolder folder;
  for (const bool restarted : {false, true}) {
    const ClusterMember node({"--dir", folder.path(), "--appendonly", "yes"});
    if (!restarted) {
      ASSERT_TRUE(node.replicates(primary) && node->comesToShow("aof_rewrite_scheduled", "0") &&
                  node->comesToShow("aof_rewrite_in_progress", "0"));
      EXPECT_EQ(primary.run("SET foo 1"), ok);
      const std::string library = "#!lua name=one\nredis.register_function('f', function() end)";
      EXPECT_EQ(primary->runWords({"FUNCTION", "LOAD", library}), Bulk("one"));
      ASSERT_TRUE(node->catchesUpWith(*primary));
      EXPECT_EQ(node.run("CLUSTER RESET"), ok);
    }
    EXPECT_EQ(node->info("role"), "master");
    EXPECT_EQ(node.run("DBSIZE"), Integer(0));
    EXPECT_EQ(node.run("FUNCTION LIST"), Bulks({}));
  }
}

TEST(NodeRoles, AReplicaDoesNotCopyANewNodeAtTheAddressOfItsPrimary) {
  const ClusterMember replica;
  const ReservedPort busPort;
  const std::string bus = std::to_string(busPort.number());
  const ReservedPort port;
  const auto start = [&](const std::string& syncDelay) {
    return std::make_unique<Process>(wordsOf(dictumServerPath() +
                                             " --bind 127.0.0.1 --cluster-enabled yes --port " +
                                             std::to_string(port.number()) + " --cluster-port " + bus +
                                             " --repl-diskless-sync-delay " + syncDelay));
  };
  std::unique_ptr<Process> primary = start("0");
  ASSERT_TRUE(primary->comesToSay("Ready to accept"));
  SocketClient client(port.number());
  const std::string id = client.run("CLUSTER MYID").text;
  EXPECT_EQ(client.run("CLUSTER ADDSLOTSRANGE 0 16383"), ok);
  ASSERT_TRUE(eventually([&] { return client.run("SET foo 1") == ok; }));
  EXPECT_EQ(replica.run("CLUSTER MEET 127.0.0.1 " + std::to_string(port.number()) + ' ' + bus), ok);
  ASSERT_TRUE(replica.comesToReply("CLUSTER NODES", " 0-16383"));
  EXPECT_EQ(replica.run("CLUSTER REPLICATE " + id), ok);
  ASSERT_TRUE(replica->comesToShow("master_link_status", "up"));

  primary.reset();
  primary = start("3600");
  ASSERT_TRUE(replica.comesToReply("CLUSTER NODES", "noaddr"));
  SocketClient newcomer(port.number());
  EXPECT_TRUE(
      eventually([&] { return contains(newcomer.run("INFO replication").text, "connected_slaves:0"); }));
  EXPECT_EQ(newcomer.run("CONFIG SET repl-diskless-sync-delay 0"), ok);
  // Longer than the replica waits between attempts.
  EXPECT_EQ(newcomer.run("WAIT 1 1200"), Integer(0));

  EXPECT_EQ(replica.run("CLUSTER FAILOVER TAKEOVER"), ok);
  ASSERT_TRUE(replica.comesUp());
  EXPECT_EQ(replica.run("GET foo"), Bulk("1"));
}

TEST(NodeRoles, AManualFailoverWaitsForWhatALongScriptWrites) {
  const ClusterMember primary({"--busy-reply-threshold", "1"});
  const ClusterMember replica;
  primary.ownAllSlots();
  ASSERT_TRUE(replica.replicates(primary) && primary.comesUp() && replica.comesUp());

  // It goes on until its node has heard of the failover, and has had three ticks in which to pause.
  const std::string script = R"(
      while not redis.call('CLUSTER', 'INFO'):find('mfstart_received') do end
      local function pings() return tonumber(redis.call('CLUSTER', 'INFO'):match('ping_sent:(%d+)')) end
      local before = pings()
      while pings() < before + 3 do end
      return redis.call('SET', KEYS[1], 'late'))";
  SocketClient writer = primary->server().connect();
  writer.sendWords({"EVAL", script, "1", "foo"});
  ASSERT_TRUE(primary.comesToReply("PING", "BUSY"));
  EXPECT_EQ(replica.run("CLUSTER FAILOVER"), ok);
  EXPECT_EQ(writer.receive(), ok);
  ASSERT_TRUE(replica->comesToShow("role", "master"));
  EXPECT_EQ(replica.run("GET foo"), Bulk("late"));
}

TEST(NodeRoles, AManualFailoverWaitsForMigrateAndTheNewPrimaryGoesOnWithTheMove) {
  const ClusterMember source;
  const ClusterMember replica;
  const ClusterMember target;
  source.ownAllSlots();
  ASSERT_TRUE(target.meets(source) && replica.replicates(source) && replica.meets(target));
  ASSERT_TRUE(source.comesUp() && replica.comesUp() && target.comesUp());
  EXPECT_EQ(source.run("MSET foo moves {foo}2 stays"), ok);
  EXPECT_EQ(target.run("CLUSTER SETSLOT 12182 IMPORTING " + source.id()), ok);
  EXPECT_EQ(source.run("CLUSTER SETSLOT 12182 MIGRATING " + target.id()), ok);

  const std::string port = std::to_string(target->port());
  EXPECT_EQ(target.run("CLIENT PAUSE 60000 WRITE"), ok);
  SocketClient mover = source->server().connect();
  mover.send("MIGRATE 127.0.0.1 " + port + " foo 0 60000");
  ASSERT_TRUE(source->comesToShow("current_jobs", "1"));
  EXPECT_EQ(replica.run("CLUSTER FAILOVER"), ok);
  ASSERT_TRUE(source.comesToReply("CLUSTER INFO", "mfstart_received"));
  EXPECT_EQ(target.run("CLIENT UNPAUSE"), ok);
  EXPECT_EQ(mover.receive(), ok);

  ASSERT_TRUE(replica->comesToShow("role", "master"));
  EXPECT_EQ(replica.run("GET foo"), Error("ASK 12182 127.0.0.1:" + port));
  EXPECT_EQ(replica.run("GET {foo}2"), Bulk("stays"));
}

TEST(NodeRoles, APromotedReplicaRemovesWhatIsLeftOfALostSlot) {
  const ClusterMember primary;
  const ClusterMember replica;
  const ClusterMember other;
  // So that the other's claim outranks the primary's. A node that loses its only slot becomes a replica.
  EXPECT_EQ(primary.run("CLUSTER SET-CONFIG-EPOCH 1"), ok);
  EXPECT_EQ(other.run("CLUSTER SET-CONFIG-EPOCH 2"), ok);
  primary.ownAllSlots();
  ASSERT_TRUE(other.meets(primary) && replica.replicates(primary) && replica.meets(other));
  ASSERT_TRUE(primary.comesUp() && other.comesUp());
  for (const char* request : {"SET foo lost", "SET bar kept", "CLIENT PAUSE 60000 WRITE"})
    EXPECT_EQ(primary.run(request), ok);
  EXPECT_EQ(other.run("CLUSTER SETSLOT 12182 NODE " + other.id()), ok);
  ASSERT_TRUE(eventually(
      [&] { return primary.run("GET foo") == movedTo(other) && replica.run("GET foo") == movedTo(other); }));
  EXPECT_EQ(primary.run("DBSIZE"), Integer(2));

  EXPECT_EQ(replica.run("CLUSTER FAILOVER"), ok);
  ASSERT_TRUE(replica->comesToShow("role", "master"));
  EXPECT_TRUE(eventually([&] { return replica.run("KEYS *") == Bulks{"bar"}; }));
  EXPECT_EQ(primary.run("CLIENT UNPAUSE"), ok);
}

TEST(NodeRoles, AReplicaStartsAgainFromItsRewrittenConf) {
  const ClusterMember primary;
  const TemporaryFolder folder;
  writeFile(folder / "dictum.conf", "dir " + folder.path() + '\n');
  {
    const ClusterMember replica({folder / "dictum.conf"});
    ASSERT_TRUE(replica.replicates(primary));
    EXPECT_EQ(replica.run("CONFIG REWRITE"), ok);
    EXPECT_EQ(replica.run("SAVE"), ok);
  }
  const ClusterMember restarted({folder / "dictum.conf"});
  EXPECT_TRUE(restarted->catchesUpWith(*primary));
  EXPECT_EQ(primary->info("sync_partial_ok"), "1");
}

TEST(NodeRoles, AReplicaFollowsValkeyWhileItsSlotsMove) {
  const ClusterMember valkey({}, Server::Kind::Valkey);
  const ClusterMember target;
  const ClusterMember replica;
  valkey.ownAllSlots();
  ASSERT_TRUE(valkey.meets(target) && valkey.comesUp());
  EXPECT_EQ(valkey.run("SET foo 1"), ok);
  ASSERT_TRUE(replica.replicates(valkey));
  // Valkey passes it on, and waits for its replicas.
  EXPECT_EQ(valkey.run("CLUSTER SETSLOT 12182 MIGRATING " + target.id()), ok);
  EXPECT_EQ(valkey.run("CLUSTER SETSLOT 12182 STABLE"), ok);
  EXPECT_EQ(valkey.run("SET bar 2"), ok);
  ASSERT_TRUE(replica->catchesUpWith(*valkey));
  EXPECT_EQ(replica.run("DBSIZE"), Integer(2));
  EXPECT_EQ(replica->info("master_stream_errors"), "0");
  EXPECT_EQ(valkey->info("sync_full"), "1");
}

}  // namespace
}  // namespace dictum::test
