// The job of a client that has left, or may have.

#include <gtest/gtest.h>

#include <initializer_list>
#include <string>
#include <string_view>

#include "tests/commands/jobs/job_fixture.hpp"

namespace dictum::test {
namespace {

class LeavingClient : public JobTest {
 protected:
  /// A client that has sent these requests, taken all replies but the last, and shut its side.
  LocalClient& startAndShut(std::initializer_list<std::string_view> lines) {
    LocalClient& started = start(lines);
    while (!started.silent()) started.receive();
    jobs().clientMayHaveLeft(started.client());
    return started;
  }

  /// What it has been sent when it is first sent anything.
  std::string firstOutputOf(LocalClient& reader) {
    while (reader.silent() && runSlice()) {
    }
    return std::string(reader.client().output.view());
  }
};

TEST_F(LeavingClient, LosesItsReadButNotItsWrites) {
  LocalClient& reader = start({"SMEMBERS big", "SET after 1"});
  LocalClient& storer = start({"SUNIONSTORE copy other"});
  jobs().clientHasLeft(reader.client());
  jobs().clientHasLeft(storer.client());
  jobs().clientHasLeft(start({"SORT big ALPHA"}).client());
  EXPECT_EQ(run("SADD big new"), Integer(1));
  finish();
  EXPECT_EQ(reader.receive(), ok);
  EXPECT_EQ(run("EXISTS after copy"), Integer(2));
}

TEST_F(LeavingClient, GetsTheFirstByteAheadAndThenTheRest) {
  run(expandLine("RPUSH list {e}"));
  run(expandLine("HSET hash {f v}"));
  run(expandLine("ZADD ranks {# r}"));
  run(expandLine("MSET {k v}"));
  for (int entry = 1; entry <= 12; ++entry) run("XADD stream * field value");
  for (const char* hello : {"HELLO 2", "HELLO 3"})
    for (const char* line :
         {"SMEMBERS big", "HGETALL hash", "LRANGE list 0 -1", "ZRANGE ranks 0 -1 WITHSCORES",
          "SORT_RO list ALPHA", "LPOS list e12 COUNT 0", "XRANGE stream - +",
          "XREAD STREAMS missing stream 0 0", "KEYS *", "SCAN 0 COUNT 100", "SSCAN big 0 COUNT 100",
          "SUNION big other", "SINTERCARD 2 big big", "ZUNION 2 ranks big", "ZINTERCARD 2 ranks ranks",
          "DUMP big"}) {
      SCOPED_TRACE(line);
      LocalClient& stayer = start({hello, line});
      stayer.receive();
      finish();
      const std::string whole(stayer.client().output.view());

      LocalClient& reader = startAndShut({hello, line});
      EXPECT_EQ(firstOutputOf(reader), whole.substr(0, 1));
      finish();
      EXPECT_EQ(reader.client().output.view(), whole);
    }
}

TEST_F(LeavingClient, GetsNoByteThatMayYetChangeOrIsNotToBeSent) {
  run(expandLine("RPUSH list {#} word"));
  limits().protoMaxBulkLen = 600;
  EXPECT_EQ(firstOutputOf(startAndShut({"SORT_RO list"})),
            "-ERR One or more scores can't be converted into double\r\n");
  const std::string refusal = firstOutputOf(startAndShut({"SRANDMEMBER big -99"}));
  EXPECT_TRUE(refusal.starts_with("-ERR") && refusal.ends_with("\r\n")) << refusal;
  EXPECT_EQ(firstOutputOf(startAndShut({"LPOS list missing"})), "$-1\r\n");
  EXPECT_EQ(firstOutputOf(startAndShut({"CLIENT REPLY SKIP", "SMEMBERS big"})), "");
  EXPECT_EQ(firstOutputOf(startAndShut({"SUNIONSTORE copy big"})), ":12\r\n");
}

TEST_F(LeavingClient, GetsNoProbeWhileEarlierRepliesWait) {
  LocalClient& reader = start({"PING", "SMEMBERS big"});
  jobs().clientMayHaveLeft(reader.client());
  runSlice();
  EXPECT_EQ(reader.receive(), Simple("PONG"));
  EXPECT_TRUE(reader.silent());
  EXPECT_EQ(firstOutputOf(reader), "*");
}

TEST_F(LeavingClient, GetsMessagesBehindAReplyThatHasBegun) {
  LocalClient& reader = startAndShut({"HELLO 3", "SUBSCRIBE news", "SMEMBERS big"});
  ASSERT_EQ(firstOutputOf(reader), "~");
  EXPECT_EQ(run("PUBLISH news late"), Integer(1));
  finish();
  EXPECT_EQ(reader.receive().items.size(), 12);
  EXPECT_EQ(reader.receive(), (Push{Bulk("message"), Bulk("news"), Bulk("late")}));
}

TEST_F(LeavingClient, IsCutOffWhenThoseMessagesReachItsLimit) {
  engine().clients().setOutputLimits({.subscriber = {.hard = 500}});
  LocalClient& reader = startAndShut({"HELLO 3", "SUBSCRIBE news", "SMEMBERS big"});
  ASSERT_EQ(firstOutputOf(reader), "~");
  for (int sent = 0; sent < 20; ++sent) run("PUBLISH news late");
  finish();
  EXPECT_EQ(reader.client().state, commands::Client::State::Killed);
}

TEST_F(LeavingClient, KeepsItsInstantOnceItsReplyHasBegun) {
  LocalClient& reader = startAndShut({"SMEMBERS big"});
  ASSERT_EQ(firstOutputOf(reader), "*");
  EXPECT_TRUE(start({"SET big text"}).silent());
  // A replica's full sync does this.
  database().flush(store::Freeing::AtOnce);
  EXPECT_EQ(reader.receive().items.size(), 12);
  EXPECT_EQ(jobs().counters().restarts, 0);
}

TEST_F(LeavingClient, HoldsUpNobodyUntilItIsProbed) {
  LocalClient& reader = start({"PING", "SMEMBERS big"});
  jobs().clientMayHaveLeft(reader.client());
  EXPECT_EQ(run("SADD big new"), Integer(1));
  finish();
  reader.receive();
  EXPECT_EQ(reader.receive().items.size(), 13);
}

TEST_F(LeavingClient, IsServedAfterOthersLikeItHoweverBusyTheRestAre) {
  LocalClient& first = startAndShut({"SRANDMEMBER big -12"});
  LocalClient& second = startAndShut({"SRANDMEMBER other -12"});
  start({"SRANDMEMBER big -100000"});
  for (int slice = 0; slice < 200 && first.silent(); ++slice) runSlice();
  ASSERT_FALSE(first.silent());
  EXPECT_FALSE(database().isPinned("other"));
  for (int slice = 0; slice < 200; ++slice) runSlice();
  EXPECT_EQ(second.receive().items.size(), 12);
  EXPECT_EQ(jobs().size(), 1);
  jobs().cancelAll();
}

}  // namespace
}  // namespace dictum::test
