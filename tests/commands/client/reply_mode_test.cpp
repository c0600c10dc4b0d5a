#include "tests/support/command_test.hpp"

namespace dictum::test {

class ReplyMode : public CommandTest {
 protected:
  void send(std::initializer_list<std::string_view> requests) {
    for (const std::string_view request : requests) client.send(request);
  }
};

TEST_F(ReplyMode, OffDropsRepliesAndErrorsUntilOn) {
  send({"CLIENT REPLY OFF", "SET k v", "NONSENSE", "CLIENT REPLY SKIP", "INCR k", "PING"});
  send({"MULTI", "SUBSCRIBE c", "DISCARD"});
  EXPECT_TRUE(client.silent());
  EXPECT_EQ(run("CLIENT REPLY ON"), ok);
  EXPECT_EQ(run("GET k"), Bulk("v"));
}

TEST_F(ReplyMode, ResetTurnsRepliesOn) {
  send({"CLIENT REPLY OFF"});
  EXPECT_EQ(run("RESET"), Simple("RESET"));
}

TEST_F(ReplyMode, SkipDropsExactlyOneReply) {
  for (const std::string_view skipped : {"PING", "NONSENSE", "CLIENT REPLY maybe", "RESET"}) {
    send({"CLIENT REPLY SKIP", skipped});
    EXPECT_EQ(run("ECHO next"), Bulk("next")) << skipped;
  }
  send({"CLIENT REPLY SKIP", "CLIENT REPLY SKIP", "PING"});
  EXPECT_EQ(run("ECHO next"), Bulk("next"));
  send({"CLIENT REPLY SKIP"});
  EXPECT_EQ(run("CLIENT REPLY ON"), ok);
}

TEST_F(ReplyMode, SkipDropsTheReplyThatEndsAWait) {
  send({"CLIENT REPLY SKIP", "BLPOP list 0", "ECHO served"});
  connect().run("RPUSH list x");
  EXPECT_EQ(client.receive(), Bulk("served"));
  send({"CLIENT REPLY SKIP", "BLPOP list 1", "ECHO late"});
  advance(2s);
  EXPECT_EQ(client.receive(), Bulk("late"));
}

TEST_F(ReplyMode, TheReplyOfExecStaysWhole) {
  run("MULTI");
  run("CLIENT REPLY OFF");
  run("PING");
  EXPECT_EQ(run("EXEC"), (Array{ok, Simple("PONG")}));
  send({"PING"});
  EXPECT_TRUE(client.silent());
}

}  // namespace dictum::test
