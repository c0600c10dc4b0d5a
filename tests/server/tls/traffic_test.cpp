#include <gtest/gtest.h>

#include <csignal>
#include <string>
#include <vector>

#include "tests/server/tls/tls_fixture.hpp"
#include "tests/support/text.hpp"
#include "tests/support/wire.hpp"

namespace dictum::test {

namespace {

class TlsTraffic : public TlsOnEachBackend {
 protected:
  static std::string increments(int count) {
    std::string requests;
    while (count-- > 0) requests += "INCR n\r\n";
    return requests;
  }
};

INSTANTIATE_TEST_SUITE_P(, TlsTraffic, testing::Values("asio", "uring"),
                         [](const auto& test) { return test.param; });

TEST_P(TlsTraffic, ClientsOfBothVersionsAreServedBesidePlainOnes) {
  const TlsNode server = start();
  std::vector<TlsClient> clients;
  for (const int version : {TLS1_2_VERSION, TLS1_3_VERSION, TLS1_2_VERSION, TLS1_3_VERSION}) {
    client.version = version;
    clients.push_back(connect(server));
    EXPECT_EQ(clients.back().run("PING"), Simple("PONG"));
  }
  // They are then all read in one batch.
  server->server().process().signal(SIGSTOP);
  for (std::size_t i = 0; i < clients.size(); ++i) clients[i].sendWords({"ECHO", std::to_string(i)});
  server->send("ECHO plain");
  server->server().process().signal(SIGCONT);
  for (std::size_t i = 0; i < clients.size(); ++i) EXPECT_EQ(clients[i].receive(), Bulk(std::to_string(i)));
  EXPECT_EQ(server->receive(), Bulk("plain"));
  EXPECT_EQ(server->info("listener2"), "name=tls,bind=127.0.0.1,port=" + std::to_string(server.tlsPort));
}

TEST_P(TlsTraffic, ARecordMayArriveAByteAtATime) {
  const TlsNode server = start();
  TlsClient secure = connect(server);
  for (const char byte : secure.encrypt("SET k v\r\nGET k\r\n")) {
    secure.sendRaw({&byte, 1});
    ASSERT_EQ(server->run("PING"), Simple("PONG"));
  }
  EXPECT_EQ(secure.receive(), ok);
  EXPECT_EQ(secure.receive(), Bulk("v"));
}

TEST_P(TlsTraffic, LargeValuesPassBothWaysToASlowReader) {
  const TlsNode server = start();
  const std::string value = numberedBytes(3'000'000);
  TlsClient secure = connect(server);
  EXPECT_EQ(secure.runWords({"SET", "k", value}), ok);
  secure.sendBytes("GET k\r\nGET k\r\nGET k\r\nGET k\r\nSET done 1\r\n");
  EXPECT_TRUE(eventually([&] { return server->run("GET done") == Bulk("1"); }));
  for (int reply = 0; reply < 4; ++reply) EXPECT_TRUE(secure.receive() == Bulk(value));
  EXPECT_EQ(secure.receive(), ok);
}

TEST_P(TlsTraffic, RequestsBeforeACloseNotifyAreAnswered) {
  const TlsNode server = start();
  for (const int version : {TLS1_2_VERSION, TLS1_3_VERSION}) {
    for (const int count : {1, 3000}) {
      server->run("DEL n");
      client.version = version;
      TlsClient secure = connect(server);
      // In one segment, and with the socket left open, so no later event tells of the end.
      const std::string requests = secure.encrypt(increments(count));
      secure.sendRaw(requests + secure.closeNotify());
      EXPECT_TRUE(secure.receiveUntilClosed().ends_with(':' + std::to_string(count) + "\r\n"));
    }
  }
}

TEST_P(TlsTraffic, RequestsRunThoughTheirClientVanishesInTheNextRecord) {
  const TlsNode server = start();
  TlsClient secure = connect(server);
  const std::string whole = secure.encrypt(increments(3000));
  secure.sendRaw(whole + secure.encrypt("DEL n\r\n").substr(0, 12));
  secure.socket().endSending();
  EXPECT_TRUE(secure.receiveUntilClosed().ends_with(":3000\r\n"));
  EXPECT_EQ(server->run("GET n"), Bulk("3000"));
}

TEST_P(TlsTraffic, ADamagedRecordEndsTheConnectionAfterTheRequestsBeforeIt) {
  const TlsNode server = start({"--loglevel", "verbose"});
  TlsClient secure = connect(server);
  ASSERT_EQ(secure.run("PING"), Simple("PONG"));
  const std::string whole = secure.encrypt(increments(1000));
  std::string damaged = secure.encrypt("DEL n\r\n");
  damaged.back() ^= 1;
  secure.sendRaw(whole + damaged);
  EXPECT_THROW(secure.receiveUntilClosed(), std::runtime_error);
  EXPECT_TRUE(server->comesToShow("connected_clients", "1"));
  EXPECT_EQ(server->run("GET n"), Bulk("1000"));
  EXPECT_TRUE(contains(server.log(), "bad record mac"));
}

TEST_P(TlsTraffic, ABlockedClientThatSendsCloseNotifyTakesNoElement) {
  const TlsNode server = start();
  TlsClient secure = connect(server);
  const std::string request = secure.encrypt("BLPOP list 0\r\n");
  secure.sendRaw(request + secure.closeNotify());
  EXPECT_EQ(secure.receiveUntilClosed(), "");
  EXPECT_EQ(server->run("RPUSH list a"), Integer(1));
  EXPECT_EQ(server->run("LLEN list"), Integer(1));
}

TEST_P(TlsTraffic, RequestsBehindABlockedOneRunWhenItEnds) {
  const TlsNode server = start();
  TlsClient secure = connect(server);
  secure.sendBytes("BLMOVE from to LEFT LEFT 0\r\n");
  secure.sendBytes("LLEN to\r\n");
  ASSERT_TRUE(server->comesToShow("blocked_clients", "1"));
  server->run("RPUSH from a");
  EXPECT_EQ(secure.receive(), Bulk("a"));
  EXPECT_EQ(secure.receive(), Integer(1));
}

TEST_P(TlsTraffic, AClosingClientGetsAllItsReplies) {
  const TlsNode server = start();
  server->run("SETRANGE k 7999999 x");
  TlsClient secure = connect(server);
  secure.sendBytes("GET k\r\nQUIT\r\n");
  ASSERT_TRUE(eventually([&] { return contains(server->run("INFO commandstats").text, "cmdstat_quit"); }));
  // The server reads no more, and closing a socket with unread input would cut the reply short.
  secure.sendRaw(secure.closeNotify());
  EXPECT_EQ(secure.receiveUntilClosed().size(), std::string("$8000000\r\n\r\n+OK\r\n").size() + 8'000'000);
}

TEST_P(TlsTraffic, AShutdownSendsTheLastRepliesAndCloseNotify) {
  const TlsNode server = start();
  TlsClient idle = connect(server);
  ASSERT_EQ(idle.run("PING"), Simple("PONG"));
  TlsClient secure = connect(server);
  secure.sendBytes("SET k v\r\nSHUTDOWN NOSAVE\r\n");
  EXPECT_EQ(secure.receiveUntilClosed(), "+OK\r\n");
  EXPECT_EQ(idle.receiveUntilClosed(), "");
  EXPECT_EQ(server->server().process().wait(), 0);
}

TEST_P(TlsTraffic, ASubscriberThatDoesNotReadMeetsItsOutputLimit) {
  const TlsNode server = start({"--client-output-buffer-limit", "pubsub 300000 0 0"});
  TlsClient subscriber = connect(server);
  subscriber.run("SUBSCRIBE news");
  const std::string message(100'000, 'x');
  EXPECT_TRUE(eventually([&] { return server->runWords({"PUBLISH", "news", message}) == Integer(0); }));
  EXPECT_TRUE(server->comesToShow("client_output_buffer_limit_disconnections", "1"));
}

TEST_P(TlsTraffic, TheKeysMayBeRenewed) {
  const TlsNode server = start();
  TlsClient secure = connect(server);
  for (int round = 1; round <= 3; ++round) {
    EXPECT_EQ(secure.run("INCR n"), Integer(round));
    ASSERT_EQ(SSL_key_update(secure.handle(), SSL_KEY_UPDATE_REQUESTED), 1);
  }
}

TEST_P(TlsTraffic, PlainTextIsNotRun) {
  const TlsNode server = start();
  Wire plain = Wire::to(server.tlsPort);
  plain.send("SET k v");
  EXPECT_FALSE(contains(plain.receiveUntilClosed(), "OK"));
  EXPECT_EQ(connect(server).run("EXISTS k"), Integer(0));
}

TEST_P(TlsTraffic, AFullServerSaysSoOverTls) {
  const TlsNode server = start({"--maxclients", "1"});
  ASSERT_EQ(server->run("PING"), Simple("PONG"));
  EXPECT_EQ(connect(server).receiveUntilClosed(), "-ERR max number of clients reached\r\n");
  EXPECT_EQ(server->info("rejected_connections"), "1");
}

TEST_P(TlsTraffic, ANewClientCanKillALongScript) {
  const TlsNode server = start({"--busy-reply-threshold", "1"});
  TlsClient author = connect(server);
  author.sendWords({"EVAL", "while true do end", "0"});
  EXPECT_TRUE(eventually([&] { return connect(server).run("SCRIPT KILL") == ok; }));
  EXPECT_TRUE(contains(author.receive().text, "killed"));
}

TEST_P(TlsTraffic, AStalledHandshakeIsTimedOut) {
  const TlsNode server = start({"--timeout", "1"});
  Wire silent = Wire::to(server.tlsPort);
  EXPECT_EQ(connect(server).run("PING"), Simple("PONG"));
  EXPECT_EQ(silent.receiveUntilClosed(), "");
}

}  // namespace

}  // namespace dictum::test
