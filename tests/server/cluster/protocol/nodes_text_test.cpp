#include "server/cluster/protocol/nodes_text.hpp"

#include <gtest/gtest.h>

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace dictum::server::cluster {

namespace {

/// Spells out IDs: `$a` stands for forty times `a`.
std::string withIds(std::string_view text) {
  std::string spelled;
  for (std::size_t i = 0; i < text.size(); ++i)
    spelled += text[i] == '$' ? std::string(NodeId::length, text[++i]) : std::string(1, text[i]);
  return spelled;
}

std::string rewritten(std::string_view text, bool tls = false) {
  const NodeTable table = readNodesFile(withIds(text), tls);
  table.checkInvariants();
  return nodesFileText(table);
}

constexpr std::string_view ownNodesFile =
    "$a 10.0.0.1:7000@17000,a.example,tls-port=7100,nodename=first,shard-id=$1 myself,master - 0 0 4 "
    "connected "
    "0-100 102 [5->-$b] [200-<-$b]\n"
    "$b ::1:7001@17001,,tls-port=0,shard-id=$2 master,fail - 0 0 2 disconnected 200 16383\n"
    "$c 10.0.0.3:7002@17002,,tls-port=0,shard-id=$1 slave,nofailover $a 0 0 4 disconnected\n"
    "$d :0@0,,tls-port=0,shard-id=$3 slave,noaddr - 0 0 0 disconnected\n"
    "vars currentEpoch 9 lastVoteEpoch 7\n";

TEST(NodesFile, ReadsBackAsItWasWritten) { EXPECT_EQ(rewritten(ownNodesFile), withIds(ownNodesFile)); }

TEST(NodesFile, ClusterNodesShowsOnePortAndTheHostName) {
  const NodeTable table = readNodesFile(withIds(ownNodesFile), false);
  EXPECT_EQ(
      describeNode(table, table.myself(), true),
      withIds(
          "$a 10.0.0.1:7100@17000,a.example myself,master - 0 0 4 connected 0-100 102 [5->-$b] [200-<-$b]"));
  EXPECT_TRUE(
      describeNodes(table, false).ends_with(withIds("\n$d :0@0 slave,noaddr - 0 0 0 disconnected\n")));
}

TEST(NodesFile, ReadsTheAddressesOfEachWriter) {
  const struct {
    std::string address;
    bool tls;
    std::string expected;
  } cases[] = {
      {"10.0.0.1:7000", false, "10.0.0.1:7000@17000,,tls-port=0,shard-id=$a"},
      {"10.0.0.1:7000@17000,old.example", false, "10.0.0.1:7000@17000,old.example,tls-port=0,shard-id=$a"},
      {"10.0.0.1:7000@17000", true, "10.0.0.1:0@17000,,tls-port=7000,shard-id=$a"},
      {"10.0.0.1:7000@17000,,tls-port=0,shard-id=$1", true, "10.0.0.1:7000@17000,,tls-port=0,shard-id=$1"},
      {":7100@17000,,tcp-port=7000,shard-id=$1", false, ":7000@17000,,tls-port=7100,shard-id=$1"},
      {"::1:1@2,v,availability-zone=az1,client-tcp-port=7,client-ipv6=::1,tls-port=0,nodename=n,shard-id=$1",
       false, "::1:1@2,v,tls-port=0,nodename=n,shard-id=$1"},
  };
  const std::string rest = " myself,master - 0 0 1 connected 7\nvars currentEpoch 1 lastVoteEpoch 0\n";
  for (const auto& [address, tls, expected] : cases)
    EXPECT_EQ(rewritten(std::string("$a ").append(address).append(rest), tls),
              withIds(std::string("$a ").append(expected).append(rest)));
}

TEST(NodesFile, OrderAndSpacingDoNotMatterAndWhatIsPassingIsDropped) {
  EXPECT_EQ(rewritten("\xEF\xBB\xBF$b h:2@3 myself,slave $a 0 1798132657000 5 connected \r\n\r\n"
                      "$c h:4@5 slave $e 0 0 0 connected 9\r # a comment\n"
                      "$a\th:1@2  master,fail? - 1798132658864 1798132657854 5 connected 1-2\n"
                      "vars currentEpoch 3 lastVoteEpoch 0 somethingNew 1"),
            withIds("$b h:2@3,,tls-port=0,shard-id=$a myself,slave $a 0 0 5 connected\n"
                    "$c h:4@5,,tls-port=0,shard-id=$e slave $e 0 0 0 disconnected\n"
                    "$a h:1@2,,tls-port=0,shard-id=$a master - 0 0 5 disconnected 1-2\n"
                    "$e :0@0,,tls-port=0,shard-id=$e noaddr - 0 0 0 disconnected\n"
                    "vars currentEpoch 5 lastVoteEpoch 0\n"));
}

TEST(NodesFile, ARefusalNamesTheLineAndTheFault) {
  const std::pair<std::string_view, std::string_view> cases[] = {
      {"port 6379", "'port' is not an ID of 40 lower-case hex digits"},
      {"$b h:1@2 master - 0 0 1", "a node's line needs at least 8 fields"},
      {"$a h:1@2 master - 0 0 1 connected", "this node is listed twice"},
      {"$b h:1@2 myself,master - 0 0 1 connected", "a second node has the flag 'myself'"},
      {"$b host master - 0 0 1 connected", "'host' is not an address such as 10.0.0.1:6379@16379"},
      {"$b h:65536@2 master - 0 0 1 connected", "'65536' is not a port"},
      {"$b h:1@2,,x master - 0 0 1 connected", "'x' is not of the form name=value"},
      {"$b h:1@2 boss - 0 0 1 connected", "'boss' is not a flag of a saved node"},
      {"$b h:1@2 master,slave - 0 0 1 connected", "a node cannot be both master and slave"},
      {"$b h:1@2 slave $b 0 0 1 connected", "a node cannot be its own master"},
      {"$b h:1@2 master - 0 0 -1 connected", "'-1' is not an epoch"},
      {"$b h:1@2 master - 0 0 1 5 6", "'5' is not 'connected' or 'disconnected'"},
      {"$b h:1@2 master - 0 0 1 connected 16384", "'16384' is not a slot"},
      {"$b h:1@2 master - 0 0 1 connected 9-8", "'9-8' is not a range of slots"},
      {"$b h:1@2 master - 0 0 1 connected 0-8", "slot 7 is assigned twice"},
      {"$b h:1@2 master - 0 0 1 connected [1->", "'[1->' is not [slot->-id] or [slot-<-id]"},
      {"vars currentEpoch 1 lastVote", "'vars' needs currentEpoch and lastVoteEpoch, each with a number"},
  };
  const auto refusalOf = [](const std::string& text) -> std::string {
    try {
      return rewritten(text);
    } catch (const std::runtime_error& error) {
      return error.what();
    }
  };
  const std::string mine = "$a h:1@2 myself,master - 0 0 1 connected 7\n";
  const std::string vars = "\nvars currentEpoch 1 lastVoteEpoch 0\n";
  for (const auto& [line, reason] : cases)
    EXPECT_EQ(refusalOf(std::string(mine).append(line).append(vars)), std::string("line 2: ").append(reason));
  EXPECT_EQ(refusalOf(mine), "line 1: the file ends without its 'vars' line, so it has been cut short");
  EXPECT_EQ(refusalOf(vars), "line 2: no node has the flag 'myself'");
}

}  // namespace

}  // namespace dictum::server::cluster
