#include <gtest/gtest.h>
#include <netinet/in.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <csignal>
#include <cstdint>
#include <list>
#include <string>

#include "tests/server/cluster/node_fixture.hpp"
#include "tests/server/tls/tls_fixture.hpp"

namespace dictum::test {
namespace {

std::int64_t clusterCount(const ClusterMember& node, const std::string& field) {
  const std::string text = node.run("CLUSTER INFO").text;
  const std::size_t at = text.find(field + ':');
  return at == std::string::npos ? 0 : std::stoll(text.substr(at + field.size() + 1));
}

/// Whether a message of that size gets from one node's publisher to the other's subscriber.
bool crossesTheBus(const ClusterMember& from, const ClusterMember& to, std::size_t size) {
  SocketClient subscriber = to->server().connect();
  subscriber.run("SUBSCRIBE news");
  const std::string message = numberedBytes(size);
  return from->runWords({"PUBLISH", "news", message}) == Integer(0) &&
         subscriber.receive() == Bulks({"message", "news", message});
}

TEST(NodeBus, AMalformedMessageClosesOnlyItsLink) {
  const ClusterMember one;
  const ClusterMember other;
  ASSERT_TRUE(one.meets(other));
  ASSERT_TRUE(eventually([&] { return one.run("CLUSTER LINKS").items.size() == 2; }));
  const Resp links = one.run("CLUSTER LINKS");
  EXPECT_NE(links[0].field("direction"), links[1].field("direction"));
  EXPECT_EQ(links[0].field("node"), Bulk(other.id()));
  EXPECT_EQ(links[0].field("events"), Bulk("r"));

  for (const std::string& bytes :
       {encodeRequest({"SET", "key", "value"}), std::string("RCmb\0\0\0\1", 8) + std::string(99, 'x')}) {
    SocketClient stranger(one.busPort());
    stranger.sendBytes(bytes);
    EXPECT_EQ(stranger.receiveUntilClosed(), "");
  }
  for (const std::size_t index : {0U, 1U})
    EXPECT_EQ(one.run("CLUSTER LINKS")[index].field("create-time"), links[index].field("create-time"));
  EXPECT_TRUE(crossesTheBus(one, other, 8 << 20));
  EXPECT_EQ(one->info("redis_mode"), "cluster");
  EXPECT_EQ(one->info("cluster_connections"), "2");
}

TEST(NodeBus, ALinkThatIsNotReadIsClosedAtTheLimitAndMadeAgain) {
  const ClusterMember one({"--cluster-link-sendbuf-limit", "1mb"});
  const ClusterMember other;
  ASSERT_TRUE(one.meets(other));
  other.process().signal(SIGSTOP);
  const std::string field = "total_cluster_links_buffer_limit_exceeded";
  for (int sent = 0; sent < 200 && clusterCount(one, field) == 0; ++sent)
    one->runWords({"PUBLISH", "flood", std::string(256 << 10, 'x')});
  other.process().signal(SIGCONT);
  EXPECT_EQ(clusterCount(one, field), 1);

  EXPECT_EQ(one.run("CONFIG RESETSTAT"), ok);
  EXPECT_EQ(clusterCount(one, field), 0);
  ASSERT_TRUE(eventually([&] { return clusterCount(one, "cluster_stats_messages_pong_received") > 1; }));
  EXPECT_TRUE(crossesTheBus(one, other, 10));
}

TEST(NodeBus, AnswersDuringALongScriptAndAPause) {
  const ClusterMember watcher;
  const ClusterMember held({"--busy-reply-threshold", "1"});
  ASSERT_TRUE(watcher.meets(held));
  const auto answers = [&] {
    const std::string field = "cluster_stats_messages_pong_received";
    const std::int64_t before = clusterCount(watcher, field);
    return eventually([&] { return clusterCount(watcher, field) > before + 1; });
  };

  SocketClient looping = held->server().connect();
  looping.send("EVAL 'while true do end' 0");
  ASSERT_TRUE(held.comesToReply("PING", "BUSY"));
  EXPECT_TRUE(answers());
  EXPECT_EQ(held.run("SCRIPT KILL"), ok);
  EXPECT_TRUE(looping.receive().isError());

  EXPECT_EQ(held.run("CLIENT PAUSE 600000 ALL"), ok);
  EXPECT_TRUE(answers());
}

TEST(NodeBus, ConnectsFromTheSourceAddress) {
  const ClusterMember primary;
  const ClusterMember replica({"--bind-source-addr", "127.0.0.7", "--cluster-announce-ip", "127.0.0.1"});
  ASSERT_TRUE(replica.replicates(primary));
  EXPECT_TRUE(primary->info("slave0").starts_with("ip=127.0.0.7,"));

  const Socket listener = Socket::onFreePort();
  listener.listen();
  EXPECT_EQ(replica.run("CLUSTER MEET 127.0.0.1 1 " + std::to_string(listener.port())), ok);
  const Socket link = listener.accept();
  sockaddr_in source{};
  socklen_t size = sizeof source;
  ASSERT_EQ(::getpeername(link.descriptor(), reinterpret_cast<sockaddr*>(&source), &size), 0);
  EXPECT_EQ(ntohl(source.sin_addr.s_addr), 0x7f000007U);
}

TEST(NodeBus, ClientsLeaveDescriptorsForLinksAndTheFile) {
  const ClusterMember full;
  const ClusterMember other;
  constexpr rlimit few{100, 100};
  ASSERT_EQ(::prlimit(full.process().id(), RLIMIT_NOFILE, &few, nullptr), 0);
  std::list<SocketClient> clients;
  while (clients.size() < few.rlim_cur) clients.emplace_back(full->port());
  ASSERT_EQ(clients.back().receive(), Error("ERR max number of clients + cluster connections reached"));
  EXPECT_EQ(clients.front().run("PING"), Simple("PONG"));

  EXPECT_EQ(full.run("CLUSTER SAVECONFIG"), ok);
  ASSERT_TRUE(other.meets(full));
  EXPECT_TRUE(full->comesToShow("cluster_connections", "2"));
}

class NodeBusOverTls : public TlsFixture {
 protected:
  ClusterMember startMember(const ReservedPort& tlsPort, Server::Kind kind) const {
    Words arguments = certificateArguments();
    arguments.insert(arguments.end(), {"--tls-port", std::to_string(tlsPort.number()), "--tls-cluster", "yes",
                                       "--tls-replication", "yes", "--tls-auth-clients", "no"});
    return ClusterMember(arguments, kind);
  }

  ReservedPort firstPort;
  ReservedPort secondPort;
};

TEST_F(NodeBusOverTls, JoinsRedisAndGivesEachClientThePortOfItsKind) {
  const ClusterMember redis = startMember(firstPort, Server::Kind::Redis);
  const ClusterMember dictum = startMember(secondPort, Server::Kind::Dictum);
  redis.ownAllSlots();
  ASSERT_TRUE(dictum.replicates(redis));
  EXPECT_EQ(dictum->info("master_port"), std::to_string(firstPort.number()));
  EXPECT_TRUE(crossesTheBus(dictum, redis, 8 << 20));
  EXPECT_TRUE(crossesTheBus(redis, dictum, 1 << 20));

  ASSERT_TRUE(dictum.comesUp());
  TlsClient secure(secondPort.number(), client);
  EXPECT_EQ(secure.run("CLUSTER SLOTS")[0][2][1], Integer(firstPort.number()));
  EXPECT_EQ(dictum.run("CLUSTER SLOTS")[0][2][1], Integer(redis->port()));
  EXPECT_EQ(secure.run("GET foo"), Error("MOVED 12182 127.0.0.1:" + std::to_string(firstPort.number())));
  EXPECT_EQ(dictum.run("GET foo"), Error("MOVED 12182 127.0.0.1:" + std::to_string(redis->port())));
}

TEST_F(NodeBusOverTls, NeedsACertificateEvenWhereClientsDoNot) {
  const ClusterMember node = startMember(firstPort, Server::Kind::Dictum);
  for (const int version : {TLS1_2_VERSION, TLS1_3_VERSION}) {
    TlsClientOptions anonymous{.authorityFile = authority.certificateFile(), .version = version};
    TlsClient asClient(firstPort.number(), anonymous);
    EXPECT_EQ(asClient.run("PING"), Simple("PONG"));
    EXPECT_TRUE(contains(refusalOf(node.busPort(), anonymous), "alert")) << version;
    anonymous.resumes = asClient.session();
    EXPECT_TRUE(contains(refusalOf(node.busPort(), anonymous), "alert")) << version;
  }
}

}  // namespace
}  // namespace dictum::test
