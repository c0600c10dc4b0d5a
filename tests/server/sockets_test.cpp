#include <gtest/gtest.h>

#include <optional>
#include <string>
#include <vector>

#include "server/network/transport.hpp"
#include "tests/support/info.hpp"
#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

bool uringWorks() try { return server::makeUringTransport() != nullptr; } catch (const std::system_error&) {
  return false;
}

std::string repeated(const std::string& text, int times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

/// A real server, on each transport.
class Sockets : public testing::TestWithParam<const char*> {
 protected:
  void SetUp() override {
    if (GetParam() == std::string_view("uring") && !uringWorks())
      GTEST_SKIP() << "io_uring is not available here";
    server_.emplace(Words{"--io-backend", GetParam(), "--busy-reply-threshold", "1"});
  }

  SocketClient connect() { return server_->connect(); }

  bool comesToShow(std::string_view field, std::string_view value) {
    auto client = connect();
    return infoComesToShow(client, field, value);
  }

 private:
  std::optional<Server> server_;
};

INSTANTIATE_TEST_SUITE_P(, Sockets, testing::Values("asio", "uring"),
                         [](const auto& test) { return test.param; });

TEST_P(Sockets, UsesTheTransportThatWasAskedFor) { EXPECT_TRUE(comesToShow("io_backend", GetParam())); }

TEST_P(Sockets, ARequestMayArriveAByteAtATime) {
  auto client = connect();
  auto other = connect();
  for (const char byte : encodeRequest({"SET", "k", "a\r\nb"}) + "\r\n\nGET \"k\"\n") {
    client.sendBytes({&byte, 1});
    ASSERT_EQ(other.run("PING"), Simple("PONG"));
  }
  EXPECT_EQ(client.receive(), ok);
  EXPECT_EQ(client.receive(), Bulk("a\r\nb"));
}

TEST_P(Sockets, AMalformedRequestClosesOnlyItsConnectionAfterTheEarlierReplies) {
  auto other = connect();
  auto client = connect();
  client.sendBytes("SET k v\r\n*1\r\nPING\r\nDEL k\r\n");
  EXPECT_EQ(client.receiveUntilClosed(), "+OK\r\n-ERR Protocol error: expected '$', got 'P'\r\n");
  EXPECT_EQ(other.run("GET k"), Bulk("v"));
}

/// No two stretches of it are alike, and it looks like RESP.
std::string largeValue(std::size_t size, char tag) {
  std::string value;
  while (value.size() < size) value += tag + std::to_string(value.size()) + "\r\n$3\r\n";
  value.resize(size);
  return value;
}

TEST_P(Sockets, LargeArgumentsArriveWholeWhereverTheStreamIsCut) {
  const std::string one = largeValue(70'000, 'a');
  const std::string other = largeValue(300'000, 'b');
  const std::string key = largeValue(66'000, 'k');
  const std::string requests = encodeRequest({"MSET", "a", one, "small", "v", key, other}) +
                               encodeRequest({"APPEND", "a", other}) +
                               encodeRequest({"MGET", "a", "small", key});
  auto client = connect();
  auto bystander = connect();
  for (const std::size_t step :
       {requests.size(), std::size_t{70'031}, std::size_t{70'032}, std::size_t{9'001}}) {
    for (std::size_t at = 0; at < requests.size(); at += step) {
      client.sendBytes(requests.substr(at, step));
      ASSERT_EQ(bystander.run("PING"), Simple("PONG"));
    }
    EXPECT_EQ(client.receive(), ok);
    EXPECT_EQ(client.receive(), Integer(370'000));
    EXPECT_TRUE(client.receive() == (Array{Bulk(one + other), Bulk("v"), Bulk(other)})) << step;
  }
}

TEST_P(Sockets, ALargeArgumentWaitsOutAPauseAndMayBeQueued) {
  const std::string value = largeValue(500'000, 'a');
  auto client = connect();
  ASSERT_EQ(connect().run("CLIENT PAUSE 100000 WRITE"), ok);
  client.sendWords({"SET", "k", value, "EX", "100"});
  ASSERT_TRUE(comesToShow("blocked_clients", "1"));
  ASSERT_EQ(connect().run("CLIENT UNPAUSE"), ok);
  EXPECT_EQ(client.receive(), ok);
  EXPECT_GT(client.run("TTL k").integer(), 0);
  client.run("MULTI");
  client.runWords({"SET", "queued", value});
  client.run("GET k");
  EXPECT_TRUE(client.run("EXEC") == (Array{ok, Bulk(value)}));
  EXPECT_TRUE(client.run("GET queued") == Bulk(value));
}

TEST_P(Sockets, ALargeArgumentMustEndItsLineAndCountsAsInput) {
  auto client = connect();
  client.sendBytes("*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$100000\r\n" + largeValue(100'000, 'a') + "xx");
  EXPECT_EQ(client.receiveUntilClosed(), "-ERR Protocol error: invalid CRLF in request\r\n");

  ASSERT_EQ(connect().run("CONFIG SET client-query-buffer-limit 1mb"), ok);
  auto greedy = connect();
  greedy.sendBytes("*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$2000000\r\n" + largeValue((1 << 20) + 1, 'a'));
  EXPECT_TRUE(comesToShow("client_query_buffer_limit_disconnections", "1"));
  EXPECT_EQ(connect().run("EXISTS k"), Integer(0));
}

TEST_P(Sockets, ALargeArgumentShowsInClientListWhileItArrives) {
  auto client = connect();
  client.sendBytes("*2\r\n$4\r\nECHO\r\n$900000\r\n" + largeValue(600'000, 'a'));
  EXPECT_TRUE(eventually(
      [&] { return connect().run("CLIENT LIST").text.find(" qbuf=600023 ") != std::string::npos; }));
}

TEST_P(Sockets, AReplyKeepsTheValueOfItsInstantWhileItWaitsToBeSent) {
  const std::string value = largeValue(1'000'000, 'a');
  auto writer = connect();
  auto reader = connect();
  const Words changes[] = {
      {"SETRANGE", "k", "5", "x"}, {"APPEND", "k", "x"}, {"SET", "k", largeValue(value.size(), 'b')},
      {"SET", "k", "small"},       {"DEL", "k"},         {"FLUSHALL"}};
  for (const Words& change : changes) {
    ASSERT_EQ(writer.runWords({"SET", "k", value}), ok);
    // More than the sockets hold.
    constexpr int copies = 6;
    reader.sendBytes(repeated("GET k\r\nGETRANGE k 3 -8\r\n", copies) + "SET done 1\r\n");
    ASSERT_TRUE(eventually([&] { return writer.run("DEL done") == Integer(1); }));
    writer.runWords(change);
    EXPECT_FALSE(writer.run("GET k") == Bulk(value));
    for (int i = 0; i < copies; ++i) {
      ASSERT_TRUE(reader.receive() == Bulk(value)) << change[0];
      ASSERT_TRUE(reader.receive() == Bulk(value.substr(3, value.size() - 10))) << change[0];
    }
    EXPECT_EQ(reader.receive(), ok);
  }
}

TEST_P(Sockets, ALargeReplyMayBeSkippedAndCountsAsOutput) {
  auto client = connect();
  ASSERT_EQ(client.runWords({"SET", "k", largeValue(1'000'000, 'a')}), ok);
  client.sendBytes("CLIENT REPLY SKIP\r\nGET k\r\nPING\r\n");
  EXPECT_EQ(client.receive(), Simple("PONG"));

  ASSERT_EQ(client.run("CONFIG SET client-output-buffer-limit 'normal 8mb 0 0'"), ok);
  client.sendBytes(repeated("GET k\r\n", 100));
  EXPECT_TRUE(comesToShow("client_output_buffer_limit_disconnections", "1"));
}

TEST_P(Sockets, LargeRepliesStopAPipelineAtTheOutputLimit) {
  auto client = connect();
  ASSERT_EQ(client.run("SETRANGE k 33554431 x"), Integer(32 << 20));
  ASSERT_EQ(client.run("CONFIG SET client-output-buffer-limit 'normal 1mb 0 0'"), ok);
  // Each write would copy the value, because the reply before it still holds the old bytes.
  client.sendBytes(repeated("GET k\r\nAPPEND k x\r\n", 8));
  ASSERT_TRUE(comesToShow("client_output_buffer_limit_disconnections", "1"));
  EXPECT_EQ(connect().run("STRLEN k"), Integer(32 << 20));
}

/// A write, and then the first `sent` bytes of a value that is `length` long.
std::string writeAndStartOfUpload(std::size_t length, std::size_t sent) {
  return "SET small v\r\n*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$" + std::to_string(length) + "\r\n" +
         std::string(sent, 'x');
}

bool comesToHoldInput(SocketClient& observer, std::size_t bytes) {
  const std::string field = " qbuf=" + std::to_string(bytes) + " ";
  return eventually([&] { return observer.run("CLIENT LIST").text.find(field) != std::string::npos; });
}

// In these two, a pause gathers the requests of two clients into one turn.

TEST_P(Sockets, TheRoomForALargeArgumentDoesNotCountAgainstMaxmemory) {
  auto admin = connect();
  auto uploader = connect();
  auto writer = connect();
  const std::size_t limit = std::stoull(infoField(admin, "used_memory", "memory")) + (8 << 20);
  ASSERT_EQ(admin.run("CONFIG SET maxmemory " + std::to_string(limit)), ok);
  ASSERT_EQ(admin.run("CLIENT PAUSE 100000 WRITE"), ok);
  const std::string upload = writeAndStartOfUpload(16 << 20, 300'000);
  uploader.sendBytes(upload);
  ASSERT_TRUE(comesToHoldInput(admin, upload.size()));
  writer.send("SET other v");
  ASSERT_TRUE(comesToShow("blocked_clients", "2"));
  ASSERT_EQ(admin.run("CLIENT UNPAUSE"), ok);
  EXPECT_EQ(uploader.receive(), ok);
  EXPECT_EQ(writer.receive(), ok);
}

TEST_P(Sockets, AClientInTheMiddleOfALargeRequestMayGoDuringABusyScript) {
  auto admin = connect();
  auto scripter = connect();
  auto uploader = connect();
  ASSERT_EQ(admin.run("CLIENT PAUSE 100000 WRITE"), ok);
  scripter.send("EVAL 'while true do end' 0");
  ASSERT_TRUE(comesToShow("blocked_clients", "1"));
  const std::string upload = writeAndStartOfUpload(10'000, 10'000);
  uploader.sendBytes(upload);
  ASSERT_TRUE(comesToHoldInput(admin, upload.size()));
  ASSERT_EQ(admin.run("CLIENT UNPAUSE"), ok);

  EXPECT_TRUE(uploader.receive().text.starts_with("BUSY "));
  uploader.sendBytes("xx");
  EXPECT_EQ(uploader.receiveUntilClosed(), "-ERR Protocol error: invalid CRLF in request\r\n");
  EXPECT_EQ(admin.run("SCRIPT KILL"), ok);
  EXPECT_TRUE(scripter.receive().text.starts_with("ERR Script killed"));
  EXPECT_EQ(admin.run("DBSIZE"), Integer(0));
}

TEST_P(Sockets, PipelinesOfManyClientsKeepTheirOrder) {
  std::vector<SocketClient> clients;
  clients.reserve(300);
  for (int i = 0; i < 300; ++i) clients.push_back(connect());
  for (std::size_t i = 0; i < clients.size(); ++i)
    clients[i].sendBytes(repeated(encodeRequest({"INCR", std::to_string(i)}), 1 + static_cast<int>(i) * 3));
  for (std::size_t i = 0; i < clients.size(); ++i)
    for (int count = 1; count <= 1 + static_cast<int>(i) * 3; ++count)
      ASSERT_EQ(clients[i].receive(), Integer(count));
}

TEST_P(Sockets, AClientMaySendEverythingBeforeItReadsAnything) {
  auto client = connect();
  const std::string value(100'000, 'v');
  client.sendBytes(repeated(encodeRequest({"SET", "k", value}) + encodeRequest({"GET", "k"}), 300));
  EXPECT_EQ(connect().run("PING"), Simple("PONG"));
  for (int i = 0; i < 300; ++i) {
    ASSERT_EQ(client.receive(), ok);
    ASSERT_TRUE(client.receive() == Bulk(value));
  }
}

TEST_P(Sockets, ARequestMayHaveManyArguments) {
  Words request = {"MSET"};
  for (int i = 0; i < 50'000; ++i) request.insert(request.end(), 2, std::to_string(i));
  auto client = connect();
  EXPECT_EQ(client.runWords(request), ok);
  EXPECT_EQ(client.run("MGET 0 49999"), (Bulks{"0", "49999"}));
}

TEST_P(Sockets, AClientThatHasStoppedSendingGetsAllItsReplies) {
  auto client = connect();
  client.sendBytes("SETRANGE k 9999999 x\r\nGET k\r\n" + repeated("PING\r\n", 1000) + "GET");
  client.endSending();
  const std::string replies = client.receiveUntilClosed();
  EXPECT_EQ(replies.size(), 11 + 11 + 10'000'002 + 7000U);
}

TEST_P(Sockets, APipelineRunsWholeAlthoughItsSenderHasGone) {
  connect().sendBytes(repeated(encodeRequest({"INCR", "k"}), 750));
  auto other = connect();
  EXPECT_TRUE(eventually([&] { return other.run("GET k") == Bulk("750"); }));
}

TEST_P(Sockets, AnHttpRequestRunsNothing) {
  auto browser = connect();
  browser.sendBytes("POST / HTTP/1.1\r\nHost: localhost\r\n\r\nSET k v\r\n");
  EXPECT_EQ(browser.receiveUntilClosed(), "");
  EXPECT_EQ(connect().run("GET k"), nil);
}

TEST_P(Sockets, ASubscriberIsReadFromWhileMessagesKeepComing) {
  auto subscriber = connect();
  auto publisher = connect();
  subscriber.run("SUBSCRIBE news");
  subscriber.sendBytes("PI");
  publisher.send("EVAL \"while true do redis.call('publish', 'news', 'x') for i = 1, 1e5 do end end\" 0");
  ASSERT_TRUE(eventually([&] { return connect().run("PING").text.starts_with("BUSY "); }));
  subscriber.sendBytes("NG\r\n");
  EXPECT_TRUE(eventually([&] { return subscriber.receive().isError(); }));
}

TEST_P(Sockets, AClientThatWaitedDuringABusyScriptCanBeKilledRightAfter) {
  auto subscriber = connect();
  auto client = connect();
  subscriber.run("SUBSCRIBE news");
  subscriber.sendBytes(repeated("PING\r\n", 20'000));
  client.sendBytes(
      "MULTI\r\nEVAL \"for i = 1, 5000 do redis.call('publish', 'news', 'x') end\" 0\r\nCLIENT KILL TYPE "
      "pubsub\r\nEXEC\r\n");
  for (int reply = 0; reply < 3; ++reply) client.receive();
  EXPECT_EQ(client.receive(), (Array{nil, Integer(1)}));
  EXPECT_EQ(client.run("PING"), Simple("PONG"));
}

TEST_P(Sockets, QuitEndsThePipeline) {
  auto client = connect();
  client.sendBytes("QUIT\r\nSET k v\r\n");
  EXPECT_EQ(client.receiveUntilClosed(), "+OK\r\n");
  EXPECT_EQ(connect().run("GET k"), nil);
}

TEST_P(Sockets, ClientsThatVanishAreForgotten) {
  connect().sendBytes("*2\r\n$3\r\nGET\r\n$100\r\nab");
  connect().sendBytes("SETRANGE k 9999999 x\r\nGET k\r\n");
  EXPECT_TRUE(comesToShow("connected_clients", "1"));
}

TEST_P(Sockets, SelectTakesEffectWithinABatch) {
  auto client = connect();
  client.sendBytes("SET k zero\r\nSELECT 1\r\nGET k\r\nSWAPDB 0 1\r\nGET k\r\nFLUSHALL\r\nGET k\r\n");
  for (const Resp& expected : std::vector<Resp>{ok, ok, nil, ok, Bulk("zero"), ok, nil})
    EXPECT_EQ(client.receive(), expected);
}

TEST_P(Sockets, AnIdleConnectionHoldsNoBuffer) {
  auto client = connect();
  client.runWords({"ECHO", std::string(1'000'000, 'x')});
  EXPECT_TRUE(contains(connect().run("CLIENT LIST ID 1").text, "qbuf=0 qbuf-free=0"));
}

TEST_P(Sockets, ABlockedClientHoldsBackOnlyWhatComesAfter) {
  auto client = connect();
  client.sendBytes("PING\r\nBLPOP list 0\r\nLLEN list\r\n*x\r\n");
  EXPECT_EQ(client.receive(), Simple("PONG"));
  ASSERT_TRUE(comesToShow("blocked_clients", "1"));
  EXPECT_EQ(connect().run("RPUSH list a b"), Integer(2));
  EXPECT_EQ(client.receive(), (Bulks{"list", "a"}));
  EXPECT_EQ(client.receive(), Integer(1));
  EXPECT_EQ(client.receive(), Error("ERR Protocol error: invalid multibulk length"));
}

TEST_P(Sockets, ABlockedClientThatDisconnectsTakesNothing) {
  {
    auto client = connect();
    client.send("BLPOP list 0");
    ASSERT_TRUE(comesToShow("blocked_clients", "1"));
  }
  auto other = connect();
  other.run("RPUSH list a");
  EXPECT_EQ(other.run("LLEN list"), Integer(1));
}

TEST_P(Sockets, AWaitTimesOutAndThePipelineGoesOn) {
  auto client = connect();
  client.sendBytes("BLPOP list 0.01\r\nPING\r\n");
  EXPECT_EQ(client.receive(), nilArray);
  EXPECT_EQ(client.receive(), Simple("PONG"));
}

TEST_P(Sockets, PausedWritesRunInOrderAfterwards) {
  auto admin = connect();
  auto client = connect();
  admin.run("CLIENT PAUSE 100000 WRITE");
  client.sendBytes("GET k\r\nINCR k\r\nGET k\r\nINCR k\r\n");
  EXPECT_EQ(client.receive(), nil);
  EXPECT_EQ(admin.run("GET k"), nil);
  admin.run("CLIENT UNPAUSE");
  for (const Resp& expected : std::vector<Resp>{Integer(1), Bulk("1"), Integer(2)})
    EXPECT_EQ(client.receive(), expected);
}

TEST_P(Sockets, MessagesAndKillsReachAnIdleClient) {
  auto subscriber = connect();
  auto other = connect();
  subscriber.run("SUBSCRIBE news");
  EXPECT_EQ(other.run("PUBLISH news hello"), Integer(1));
  EXPECT_EQ(subscriber.receive(), (Bulks{"message", "news", "hello"}));
  EXPECT_EQ(other.run("CLIENT KILL TYPE pubsub"), Integer(1));
  EXPECT_EQ(subscriber.receiveUntilClosed(), "");
}

TEST_P(Sockets, ANewConnectionCanKillAScriptAndThePipelineBehindItGoesOn) {
  auto client = connect();
  client.sendBytes("INCR k\r\nEVAL 'while true do end' 0\r\nINCR k\r\n");
  ASSERT_TRUE(eventually([&] { return connect().run("PING").text.starts_with("BUSY "); }));
  EXPECT_TRUE(connect().run("SHUTDOWN").text.starts_with("BUSY "));
  EXPECT_EQ(connect().run("SCRIPT KILL"), ok);
  EXPECT_EQ(client.receive(), Integer(1));
  EXPECT_TRUE(client.receive().text.starts_with("ERR Script killed"));
  EXPECT_EQ(client.receive(), Integer(2));
}

TEST_P(Sockets, SigtermStopsAServerThatIsBusyWithAScript) {
  connect().send(R"(EVAL 'redis.call("SET", "k", 1) while true do end' 0)");
  ASSERT_TRUE(eventually([&] { return connect().run("PING").text.starts_with("BUSY "); }));
}

}  // namespace

}  // namespace dictum::test
