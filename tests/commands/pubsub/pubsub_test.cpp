#include "commands/pubsub/pubsub.hpp"

#include <deque>

#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

namespace {

Resp confirmation(const std::string& command, const std::string& topic, int count) {
  return Array{Bulk(command), Bulk(topic), Integer(count)};
}

struct CountingSink final : commands::EffectSink {
  void write(const commands::Unit& unit) override { bytes += unit.requests.size(); }
  std::size_t bytes = 0;
};

}  // namespace

class PubSubCommands : public CommandTest {
 protected:
  LocalClient listener = connect();
};

TEST_F(PubSubCommands, AMessageComesOnceForEachSubscriptionThatItMatches) {
  EXPECT_EQ(listener.run("SUBSCRIBE news"), confirmation("subscribe", "news", 1));
  EXPECT_EQ(listener.run("SUBSCRIBE news"), confirmation("subscribe", "news", 1));
  EXPECT_EQ(listener.run("PSUBSCRIBE n*"), confirmation("psubscribe", "n*", 2));
  EXPECT_EQ(run("PUBLISH news hi"), Integer(2));
  EXPECT_EQ(run("PUBLISH sport hi"), Integer(0));
  EXPECT_EQ(listener.receive(), (Bulks{"message", "news", "hi"}));
  EXPECT_EQ(listener.receive(), (Bulks{"pmessage", "n*", "news", "hi"}));
  EXPECT_TRUE(listener.silent());
}

TEST_F(PubSubCommands, ShardChannelsAreApartFromChannelsAndPatterns) {
  listener.run("PSUBSCRIBE *");
  EXPECT_EQ(listener.run("SSUBSCRIBE news"), confirmation("ssubscribe", "news", 1));
  EXPECT_EQ(run("SPUBLISH news hi"), Integer(1));
  EXPECT_EQ(listener.receive(), (Bulks{"smessage", "news", "hi"}));
  EXPECT_EQ(run("PUBSUB CHANNELS"), emptyArray);
  EXPECT_EQ(run("PUBSUB SHARDCHANNELS n*"), Bulks{"news"});
  EXPECT_EQ(listener.run("SUNSUBSCRIBE"), confirmation("sunsubscribe", "news", 0));
  EXPECT_EQ(listener.run("SUNSUBSCRIBE"), (Array{Bulk("sunsubscribe"), nil, Integer(0)}));
}

TEST_F(PubSubCommands, EachSubscriberGetsItsOwnProtocolVersion) {
  auto modern = connect();
  modern.run("HELLO 3");
  EXPECT_EQ(modern.run("SUBSCRIBE c"), (Push{Bulk("subscribe"), Bulk("c"), Integer(1)}));
  listener.run("SUBSCRIBE c");
  run(R"(PUBLISH c "\r\n\x00")");
  const std::string text("\r\n\0", 3);
  EXPECT_EQ(modern.receive(), (Push{Bulk("message"), Bulk("c"), Bulk(text)}));
  EXPECT_EQ(listener.receive(), (Bulks{"message", "c", text}));
}

TEST_F(PubSubCommands, OnlyAResp2SubscriberIsLimitedToAFewCommands) {
  listener.run("SUBSCRIBE c");
  EXPECT_TRUE(listener.run("GET k").text.starts_with("ERR Can't execute 'get': only (P|S)SUBSCRIBE"));
  EXPECT_EQ(listener.run("PING"), (Bulks{"pong", ""}));
  listener.run("UNSUBSCRIBE");
  listener.run("HELLO 3");
  listener.run("SUBSCRIBE c");
  EXPECT_EQ(listener.run("GET k"), null);
  EXPECT_EQ(listener.run("PING"), Simple("PONG"));
}

TEST_F(PubSubCommands, AMessageToThePublisherFollowsTheWholeReply) {
  run("HELLO 3");
  run("SUBSCRIBE c");
  run("MULTI");
  run("PUBLISH c hi");
  run("PING");
  EXPECT_EQ(run("EXEC"), (Array{Integer(1), Simple("PONG")}));
  EXPECT_EQ(client.receive(), (Push{Bulk("message"), Bulk("c"), Bulk("hi")}));
}

TEST_F(PubSubCommands, ConfirmationsAndMessagesComeWhileRepliesAreOff) {
  listener.send("CLIENT REPLY OFF");
  EXPECT_EQ(listener.run("SUBSCRIBE c"), confirmation("subscribe", "c", 1));
  listener.send("PING");
  run("PUBLISH c hi");
  EXPECT_EQ(listener.receive(), (Bulks{"message", "c", "hi"}));
}

TEST_F(PubSubCommands, ThoseWhoStayAreServedWhoeverLeaves) {
  std::deque<LocalClient> crowd;
  for (int i = 0; i < 9; ++i) crowd.emplace_back(engine()).run("SUBSCRIBE c");
  for (const int leaver : {0, 8, 4, 7}) crowd[leaver].run("UNSUBSCRIBE c");
  EXPECT_EQ(run("PUBLISH c hi"), Integer(5));
  for (const int leaver : {0, 8, 4, 7}) EXPECT_TRUE(crowd[leaver].silent());
  for (const int stayer : {1, 2, 3, 5, 6}) EXPECT_EQ(crowd[stayer].receive(), (Bulks{"message", "c", "hi"}));
}

TEST_F(PubSubCommands, SubscriptionsEndWithResetAndWithTheConnection) {
  const commands::PubSub& hub = engine().pubSub();
  const auto topicCount = [&] { return hub.channelCount() + hub.patternCount() + hub.shardChannelCount(); };
  {
    auto passing = connect();
    for (const char* request : {"SUBSCRIBE a", "PSUBSCRIBE b", "SSUBSCRIBE c"}) passing.run(request);
    for (const char* request : {"SUBSCRIBE d", "PSUBSCRIBE e", "SSUBSCRIBE f"}) listener.run(request);
    EXPECT_EQ(topicCount(), 6);
  }
  EXPECT_EQ(topicCount(), 3);
  EXPECT_EQ(listener.run("RESET"), Simple("RESET"));
  EXPECT_EQ(topicCount(), 0);
  EXPECT_EQ(listener.run("GET k"), nil);
}

TEST_F(PubSubCommands, NothingFollowsTheReplyToQuit) {
  listener.run("SUBSCRIBE c");
  EXPECT_EQ(listener.run("QUIT"), ok);
  run("PUBLISH c hi");
  EXPECT_TRUE(listener.silent());
}

TEST_F(PubSubCommands, AMessageGoesToReplicasButNotToTheLog) {
  CountingSink log;
  engine().dispatcher().effects().attach(log, commands::Audience::Aof);
  EXPECT_EQ(effectsOf("PUBLISH c hi"), "PUBLISH c hi");
  EXPECT_EQ(effectsOf("SPUBLISH c hi"), "SPUBLISH c hi");
  EXPECT_EQ(log.bytes, 0);
  engine().dispatcher().effects().detach(log);
}

}  // namespace dictum::test
