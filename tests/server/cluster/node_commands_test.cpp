// The same requests go to Dictum and to Redis 8.8, each started from the same nodes.conf.

#include <gtest/gtest.h>

#include <algorithm>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>

#include "tests/server/cluster/node_fixture.hpp"

namespace dictum::test {
namespace {

/// Spells out `@a`, `@b` and so on as node IDs.
std::string withNodeIds(std::string text) {
  for (const char letter : {'a', 'b', 'c', 'd', 'e'})
    for (std::size_t at = 0; (at = text.find({'@', letter}, at)) != std::string::npos;)
      text.replace(at, 2, 40, letter);
  return text;
}

/// Lines about nodes in order, without their times, and without the counts of messages.
std::string steadyLinesOf(const std::string& text) {
  Words lines;
  std::istringstream input(text);
  for (std::string line; std::getline(input, line);) {
    if (contains(line, "cluster_stats_") || contains(line, "_slot_migration_")) continue;
    // A primary of Redis counts the shards only from two seconds after its start.
    if (line.starts_with("cluster_size:")) continue;
    if (line.starts_with("txt:")) line.erase(0, 4);
    Words fields = wordsOf(line);
    if (fields.size() >= 8) fields.erase(fields.begin() + 4, fields.begin() + 6);
    lines.push_back(testing::PrintToString(fields));
  }
  std::ranges::sort(lines);
  return testing::PrintToString(lines);
}

Resp steadyReply(std::string_view request, Resp reply) {
  if (reply.isError()) return reply;
  if (request == "CLUSTER NODES" || request == "CLUSTER INFO") reply.text = steadyLinesOf(reply.text);
  if (request.starts_with("CLUSTER REPLICAS") || request.starts_with("CLUSTER SLAVES"))
    for (Resp& line : reply.items) line.text = steadyLinesOf(line.text);
  if (request == "CLUSTER SHARDS")
    std::ranges::sort(reply.items, {},
                      [](const Resp& shard) { return shard.field("nodes")[0].field("id").text; });
  return reply;
}

class NodeCommandsBesideRedis : public testing::Test {
 protected:
  /// The nodes are a with its replica c, and b. `myself` names one of them, and the others never answer.
  void converse(char myself, std::span<const char* const> requests) const {
    const std::string port = std::to_string(nobody_.port());
    const std::string address = " 127.0.0.1:" + port + '@' + port;
    const auto flags = [&](char node) { return std::string(node == myself ? " myself," : " "); };
    const std::string conf = withNodeIds(
        "@a" + address + ",,tls-port=0,shard-id=@d" + flags('a') + "master - 0 0 1 connected 0-9 20\n" +  //
        "@b" + address + ",bee,tls-port=7,shard-id=@e" + flags('b') + "master - 0 0 2 connected 10-19\n" +
        "@c" + address + ",,tls-port=0,shard-id=@d" + flags('c') + "slave @a 0 0 1 connected\n" +
        "vars currentEpoch 2 lastVoteEpoch 0\n");
    const TemporaryFolder folder;
    const auto start = [&](const std::string& file, Server::Kind kind) {
      writeFile(folder / file, conf);
      return ClusterMember({"--cluster-config-file", folder / file, "--cluster-node-timeout", "600000",
                            "--cluster-announce-port", port, "--cluster-announce-bus-port", port},
                           kind);
    };
    const ClusterMember redis = start("redis.conf", Server::Kind::Redis);
    const ClusterMember dictum = start("dictum.conf", Server::Kind::Dictum);
    for (const char* const request : requests) {
      const std::string line = withNodeIds(request);
      const Resp expected = steadyReply(line, redis.run(line));
      const Resp actual = steadyReply(line, dictum.run(line));
      if (line != "HELLO 3") {
        EXPECT_EQ(actual, expected) << request;
      }
    }
  }

 private:
  /// Holds a port on which nobody listens.
  Socket nobody_ = Socket::onFreePort();
};

TEST_F(NodeCommandsBesideRedis, Reports) {
  constexpr const char* requests[] = {
      "CLUSTER MYID",
      "CLUSTER MYSHARDID",
      "CLUSTER INFO",
      "CLUSTER NODES",
      "CLUSTER SLOTS",
      "CLUSTER SHARDS",
      "CLUSTER REPLICAS @a",
      "CLUSTER SLAVES @b",
      "CLUSTER REPLICAS @c",
      "CLUSTER REPLICAS x",
      "CLUSTER COUNT-FAILURE-REPORTS @b",
      "CLUSTER COUNT-FAILURE-REPORTS @d",
      "INFO cluster",
      "CONFIG GET databases",
      "CONFIG SET cluster-preferred-endpoint-type hostname",
      "CLUSTER SLOTS",
      "CLUSTER SHARDS",
      "CONFIG SET cluster-preferred-endpoint-type unknown-endpoint",
      "CLUSTER SLOTS",
      "HELLO 3",
      "CLUSTER SLOTS",
      "CLUSTER SHARDS",
      "CONFIG SET cluster-preferred-endpoint-type ip cluster-announce-hostname a.example",
      "CLUSTER SLOTS",
      "CONFIG SET cluster-announce-ip 127.0.0.9 cluster-announce-tls-port 8",
      "CLUSTER SHARDS",
      "CLUSTER NODES",
      "CLUSTER INFO"};
  converse('a', requests);
}

TEST_F(NodeCommandsBesideRedis, Options) {
  constexpr const char* requests[] = {
      "CONFIG SET cluster-announce-hostname 'a b'",
      "CONFIG SET cluster-announce-human-nodename a,b",
      "CONFIG SET cluster-announce-human-nodename 'a b'",
      "CONFIG SET cluster-announce-human-nodename a-b.c_1",
      "CONFIG SET cluster-announce-ip 'a\nb'",
      "CONFIG SET cluster-announce-ip ::1",
      "CONFIG SET cluster-announce-ip a123456789b123456789c123456789d123456789e12345",
      "CONFIG SET cluster-preferred-endpoint-type x",
      "CONFIG SET cluster-enabled no",
      "CONFIG SET cluster-port 1",
      "CONFIG SET cluster-config-file x",
      "CONFIG SET cluster-announce-port 65536",
      "CONFIG GET cluster-slave-validity-factor",
      "CONFIG GET cluster-migration-barrier",
      "REPLICAOF NO ONE",
      "SLAVEOF NO ONE",
      "FAILOVER",
      "FAILOVER ABORT"};
  converse('a', requests);
}

TEST_F(NodeCommandsBesideRedis, Slots) {
  constexpr const char* requests[] = {"CLUSTER ADDSLOTS x",
                                      "CLUSTER ADDSLOTS 16384",
                                      "CLUSTER ADDSLOTS -1",
                                      "CLUSTER ADDSLOTS 30 30",
                                      "CLUSTER ADDSLOTS 30 10",
                                      "CLUSTER ADDSLOTS 10 x",
                                      "CLUSTER ADDSLOTS 30 16383",
                                      "CLUSTER DELSLOTS 31",
                                      "CLUSTER DELSLOTS 1 1",
                                      "CLUSTER DELSLOTS 1 19",
                                      "CLUSTER ADDSLOTSRANGE 40 41 42",
                                      "CLUSTER ADDSLOTSRANGE 49 45",
                                      "CLUSTER ADDSLOTSRANGE 45 49 47 50",
                                      "CLUSTER ADDSLOTSRANGE 2 5 9 x",
                                      "CLUSTER ADDSLOTSRANGE 40 x",
                                      "CLUSTER ADDSLOTSRANGE 40 49 60 60",
                                      "CLUSTER DELSLOTSRANGE 45 50",
                                      "CLUSTER DELSLOTSRANGE 1 2 3",
                                      "CLUSTER DELSLOTSRANGE 42 44",
                                      "CLUSTER SLOTS",
                                      "CLUSTER SETSLOT x STABLE",
                                      "CLUSTER SETSLOT 0 x",
                                      "CLUSTER SETSLOT 0 STABLE x",
                                      "CLUSTER SETSLOT 0 NODE",
                                      "CLUSTER SETSLOT 10 MIGRATING @b",
                                      "CLUSTER SETSLOT 0 MIGRATING x",
                                      "CLUSTER SETSLOT 0 MIGRATING @c",
                                      "CLUSTER SETSLOT 0 MIGRATING @b",
                                      "CLUSTER SETSLOT 2 MIGRATING @b",
                                      "CLUSTER SETSLOT 0 IMPORTING @b",
                                      "CLUSTER SETSLOT 10 IMPORTING x",
                                      "CLUSTER SETSLOT 10 IMPORTING @c",
                                      "CLUSTER SETSLOT 10 IMPORTING @b",
                                      "CLUSTER NODES",
                                      "CLUSTER SETSLOT 0 NODE x",
                                      "CLUSTER SETSLOT 0 NODE @c",
                                      "CLUSTER SETSLOT 0 NODE @b",
                                      "CLUSTER SETSLOT 2 STABLE",
                                      "CLUSTER SETSLOT 10 NODE @a",
                                      "CLUSTER NODES",
                                      "CLUSTER INFO",
                                      "CLUSTER FLUSHSLOTS",
                                      "CLUSTER SLOTS",
                                      "CLUSTER SAVECONFIG"};
  converse('a', requests);
}

TEST_F(NodeCommandsBesideRedis, OnAPrimary) {
  constexpr const char* requests[] = {"CLUSTER MEET name 1",
                                      "CLUSTER MEET 127.0.0.1 x",
                                      "CLUSTER MEET 127.0.0.1 1 x",
                                      "CLUSTER MEET 127.0.0.1 0",
                                      "CLUSTER MEET 127.0.0.1 60000",
                                      "CLUSTER MEET 127.0.0.1 9223372036854775807",
                                      "CLUSTER MEET 127.0.0.1 1 0",
                                      "CLUSTER MEET 127.0.0.1 1 2 3",
                                      "CLUSTER FAILOVER",
                                      "CLUSTER FAILOVER x",
                                      "CLUSTER FAILOVER FORCE x",
                                      "CLUSTER REPLICATE x",
                                      "CLUSTER REPLICATE @a",
                                      "CLUSTER REPLICATE @c",
                                      "CLUSTER REPLICATE @b",
                                      "CLUSTER SET-CONFIG-EPOCH 5",
                                      "CLUSTER BUMPEPOCH",
                                      "CLUSTER BUMPEPOCH",
                                      "CLUSTER FORGET x",
                                      "CLUSTER FORGET @a",
                                      "CLUSTER FORGET @b",
                                      "CLUSTER FORGET @b",
                                      "CLUSTER NODES",
                                      "CLUSTER RESET x",
                                      "CLUSTER RESET SOFT x",
                                      "CLUSTER RESET",
                                      "CLUSTER NODES",
                                      "CLUSTER SET-CONFIG-EPOCH 5",
                                      "CLUSTER RESET HARD",
                                      "CLUSTER INFO",
                                      "CLUSTER LINKS",
                                      "CLUSTER SET-CONFIG-EPOCH x",
                                      "CLUSTER SET-CONFIG-EPOCH -1",
                                      "CLUSTER SET-CONFIG-EPOCH 5",
                                      "CLUSTER INFO"};
  converse('a', requests);
}

TEST_F(NodeCommandsBesideRedis, OnAReplica) {
  constexpr const char* requests[] = {"CLUSTER INFO",
                                      "CLUSTER SETSLOT x STABLE",
                                      "CLUSTER FORGET @a",
                                      "CLUSTER REPLICATE @b",
                                      "CLUSTER MYSHARDID",
                                      "CLUSTER NODES",
                                      "CLUSTER FAILOVER TAKEOVER",
                                      "CLUSTER SLOTS",
                                      "CLUSTER INFO"};
  converse('c', requests);
}

}  // namespace
}  // namespace dictum::test
