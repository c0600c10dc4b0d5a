// TLS between servers: replication, FAILOVER and MIGRATE.

#include <gtest/gtest.h>

#include <csignal>
#include <string>

#include "tests/server/tls/tls_fixture.hpp"
#include "tests/support/text.hpp"
#include "tests/support/wire.hpp"

namespace dictum::test {

namespace {

using ServerKind = Server::Kind;

class TlsLinks : public TlsOnEachBackend {
 protected:
  TlsNode startLinked(Words more = {}, ServerKind kind = ServerKind::Dictum) const {
    more.insert(more.end(), {"--tls-replication", "yes", "--tls-cluster", "yes"});
    return start(more, kind);
  }

  /// A full sync, the stream, and a partial sync, each with more than a socket holds at once.
  void checkReplication(ServerKind primaryKind, ServerKind replicaKind) const {
    const Words arguments{"--rdbcompression", "no", "--repl-backlog-size", "20mb"};
    const TlsNode primary = startLinked(arguments, primaryKind);
    const TlsNode replica = startLinked(arguments, replicaKind);
    const std::string value = numberedBytes(3'000'000);
    primary->runWords({"SET", "before", value});
    replica->follow(primary.tlsPort);
    ASSERT_TRUE(replica->catchesUpWith(*primary.node));
    EXPECT_PRED2(contains, primary->info("slave0"), "port=" + std::to_string(replica.tlsPort) + ',');

    primary->runWords({"SET", "during", value});
    EXPECT_EQ(primary->run("WAIT 1 0"), Integer(1));
    EXPECT_EQ(primary->run("CLIENT KILL TYPE replica"), Integer(1));
    primary->runWords({"SET", "after", value});
    ASSERT_TRUE(replica->catchesUpWith(*primary.node));
    for (const std::string key : {"before", "during", "after"})
      EXPECT_TRUE(replica->run("GET " + key) == Bulk(value)) << key;
    EXPECT_EQ(primary->info("sync_full"), "1");
  }

  static Resp migrate(const TlsNode& from, std::uint16_t port, const std::string& key) {
    return from->runWords({"MIGRATE", "127.0.0.1", std::to_string(port), key, "0", "60000"});
  }
};

INSTANTIATE_TEST_SUITE_P(, TlsLinks, testing::Values("asio", "uring"),
                         [](const auto& test) { return test.param; });

TEST_P(TlsLinks, DictumFollowsDictum) { checkReplication(ServerKind::Dictum, ServerKind::Dictum); }
TEST_P(TlsLinks, DictumFollowsRedis) { checkReplication(ServerKind::Redis, ServerKind::Dictum); }
TEST_P(TlsLinks, RedisFollowsDictum) { checkReplication(ServerKind::Dictum, ServerKind::Redis); }

TEST_P(TlsLinks, AReplicaThatDoesNotReadForAWhileGetsTheWholeStream) {
  const TlsNode primary = startLinked();
  const TlsNode replica = startLinked();
  replica->follow(primary.tlsPort);
  ASSERT_TRUE(replica->catchesUpWith(*primary.node));
  primary->run("SET k first");
  ASSERT_EQ(primary->run("WAIT 1 0"), Integer(1));
  const std::string value = numberedBytes(1'000'000);
  replica->server().process().signal(SIGSTOP);
  for (int part = 0; part < 12; ++part) primary->runWords({"APPEND", "k", value});
  replica->server().process().signal(SIGCONT);
  ASSERT_TRUE(replica->catchesUpWith(*primary.node));
  EXPECT_EQ(replica->run("DIGEST k"), primary->run("DIGEST k"));
  EXPECT_EQ(primary->info("sync_partial_ok"), "0");
}

TEST_P(TlsLinks, RedisCliFetchesASnapshot) {
  const TlsNode server = start({"--rdbcompression", "no"});
  const std::string value = numberedBytes(1'000'000);
  server->runWords({"SET", "k", value});
  Process cli({peerProgram("redis-cli"), "-h", "127.0.0.1", "-p", std::to_string(server.tlsPort), "--tls",
               "--cacert", authority.certificateFile(), "--cert", serverIdentity.certificateFile, "--key",
               serverIdentity.keyFile, "--rdb", "copy.rdb"});
  ASSERT_EQ(cli.wait(), 0) << cli.output();
  EXPECT_TRUE(contains(readFile(cli.folder() / "copy.rdb"), value));
}

TEST_P(TlsLinks, FailoverSwapsTheRoles) {
  const TlsNode first = startLinked();
  const TlsNode second = startLinked();
  second->follow(first.tlsPort);
  ASSERT_TRUE(second->catchesUpWith(*first.node));
  first->run("SET k 1");
  ASSERT_EQ(first->run("WAIT 1 0"), Integer(1));
  ASSERT_EQ(first->run("FAILOVER"), ok);
  ASSERT_TRUE(second->comesToShow("role", "master"));
  EXPECT_EQ(second->run("INCR k"), Integer(2));
  ASSERT_TRUE(first->catchesUpWith(*second.node));
  EXPECT_EQ(first->run("GET k"), Bulk("2"));
  EXPECT_EQ(first->info("master_port"), std::to_string(second.tlsPort));
}

TEST_P(TlsLinks, APrimaryOfAnotherAuthorityIsNotFollowedOrSentKeys) {
  Authority stranger;
  const TlsNode replica = startLinked();
  serverIdentity = stranger.issue({.commonName = "server"});
  const TlsNode primary = start({"--tls-auth-clients", "no"});
  replica->run("SET k v");
  EXPECT_PRED2(contains, migrate(replica, primary.tlsPort, "k").text, "IOERR");
  EXPECT_PRED2(contains, replica.log(),
               ": certificate verify failed: unable to get local issuer certificate");
  replica->follow(primary.tlsPort);
  EXPECT_TRUE(replica->server().process().comesToSay("TLS has failed: certificate verify failed"));
  EXPECT_EQ(replica->run("GET k"), Bulk("v"));
  EXPECT_EQ(primary->run("DBSIZE"), Integer(0));
}

TEST_P(TlsLinks, APrimaryMustShowACertificateWhateverTheCipher) {
  const Words anonymous{"--tls-protocols",    "TLSv1.2", "--tls-ciphers", "AECDH-AES128-SHA:@SECLEVEL=0",
                        "--tls-auth-clients", "no"};
  const TlsNode primary = start(anonymous);
  const TlsNode replica = startLinked(anonymous);
  replica->follow(primary.tlsPort);
  EXPECT_TRUE(replica->server().process().comesToSay("the server has shown no certificate"));
}

TEST_P(TlsLinks, TheClientCertificateIsShownToOtherServers) {
  const TlsNode primary = start();
  serverIdentity = authority.issue({.commonName = "replica", .purpose = "serverAuth"});
  const TlsNode replica = startLinked();
  replica->run("SET k v");
  EXPECT_PRED2(contains, migrate(replica, primary.tlsPort, "k").text, "IOERR");

  const Identity own =
      authority.issue({.commonName = "replica", .purpose = "clientAuth", .passphrase = "pw"});
  ASSERT_EQ(replica->runWords({"CONFIG", "SET", "tls-client-cert-file", own.certificateFile,
                               "tls-client-key-file", own.keyFile, "tls-client-key-file-pass", "pw"}),
            ok);
  EXPECT_EQ(migrate(replica, primary.tlsPort, "k"), ok);
  replica->follow(primary.tlsPort);
  ASSERT_TRUE(replica->catchesUpWith(*primary.node));
  EXPECT_EQ(replica->run("GET k"), Bulk("v"));
}

TEST_P(TlsLinks, NothingGoesInTheClearToAPeerWithoutTls) {
  const WireListener listener;
  const TlsNode replica = startLinked({"--masterauth", "hunter2"});
  replica->run("SET k v");
  const std::string port = std::to_string(listener.port());
  replica->sendWords({"MIGRATE", "127.0.0.1", port, "k", "0", "60000", "AUTH", "hunter2"});
  replica->sendWords({"REPLICAOF", "127.0.0.1", port});
  for (int connection = 0; connection < 2; ++connection) {
    Wire plain = listener.accept();
    std::string received = plain.receiveSome();
    plain.sendBytes("+PONG\r\n+OK\r\n+OK\r\n");
    received += plain.receiveUntilClosed();
    EXPECT_FALSE(contains(received, "PING") || contains(received, "hunter2"));
  }
  EXPECT_PRED2(contains, replica->receive().text, "IOERR");
  EXPECT_TRUE(replica->server().process().comesToSay("TLS has failed: wrong version number"));
}

TEST_P(TlsLinks, APlainLinkThatIsNotUpYetIsGivenUpOnceTlsIsAskedFor) {
  const WireListener listener;
  const TlsNode replica = start();
  ASSERT_EQ(replica->runWords({"REPLICAOF", "127.0.0.1", std::to_string(listener.port())}), ok);
  Wire plain = listener.accept();
  ASSERT_PRED2(contains, plain.receiveSome(), "PING");
  ASSERT_EQ(replica->run("CONFIG SET tls-replication yes masterauth hunter2"), ok);
  plain.sendBytes("+PONG\r\n");
  EXPECT_EQ(plain.receiveUntilClosed(), "");
  // The type of a TLS handshake record.
  EXPECT_TRUE(listener.accept().receiveSome().starts_with('\x16'));
}

TEST_P(TlsLinks, KeysMigrateToRedisAndBack) {
  const TlsNode dictum = startLinked({"--rdbcompression", "no"});
  const TlsNode redis = startLinked({}, ServerKind::Redis);
  const std::string value = numberedBytes(3'000'000);
  for (const std::string key : {"a", "b"}) {
    dictum->runWords({"SET", key, value});
    EXPECT_EQ(migrate(dictum, redis.tlsPort, key), ok);
    EXPECT_EQ(dictum->run("DBSIZE"), Integer(0));
  }
  // The test's own, and one for both keys.
  EXPECT_EQ(redis->info("total_connections_received"), "2");
  EXPECT_EQ(migrate(redis, dictum.tlsPort, "b"), ok);
  EXPECT_TRUE(dictum->run("GET b") == Bulk(value));
}

TEST_P(TlsLinks, OnlyTlsClusterHasMigrateUseTls) {
  for (const ServerKind kind : {ServerKind::Dictum, ServerKind::Redis}) {
    const TlsNode source = start({"--tls-replication", "yes"}, kind);
    const TlsNode target = start();
    source->run("SET k v");
    EXPECT_EQ(migrate(source, target->port(), "k"), ok);
  }
}

TEST_P(TlsLinks, MigrateKeepsNoPlainConnectionOnceTlsIsAskedFor) {
  const TlsNode source = start();
  const TlsNode target = start();
  source->run("MSET a 1 b 2");
  ASSERT_EQ(migrate(source, target->port(), "a"), ok);
  ASSERT_EQ(source->run("CONFIG SET tls-cluster yes"), ok);
  EXPECT_PRED2(contains, source->run("MIGRATE 127.0.0.1 " + std::to_string(target->port()) + " b 0 50").text,
               "IOERR");
  EXPECT_EQ(target->run("DBSIZE"), Integer(1));
}

}  // namespace

}  // namespace dictum::test
