#include "tests/support/command_test.hpp"

namespace dictum::test {

class StreamGroups : public CommandTest {
 protected:
  StreamGroups() {
    for (const char* line : {"XADD s 1 f a", "XADD s 2 f b", "XADD s 3 f c", "XGROUP CREATE s g 0"})
      run(line);
  }

  Resp firstConsumer() { return run("XINFO CONSUMERS s g")[0]; }
};

TEST_F(StreamGroups, TryingCountsAsSeenAndGettingAsActive) {
  EXPECT_EQ(run("XCLAIM s g ann 0 1"), emptyArray);
  advance(5ms);
  EXPECT_EQ(firstConsumer(), (Array{Bulk("name"), Bulk("ann"), Bulk("pending"), Integer(0), Bulk("idle"),
                                    Integer(5), Bulk("inactive"), Integer(-1)}));
  run("XREADGROUP GROUP g ann STREAMS s >");
  advance(7ms);
  EXPECT_EQ(run("XREADGROUP GROUP g ann STREAMS s >"), nilArray);
  EXPECT_EQ(firstConsumer().field("idle"), Integer(0));
  EXPECT_EQ(firstConsumer().field("inactive"), Integer(7));

  const Resp full = run("XINFO STREAM s FULL").field("groups")[0].field("consumers")[0];
  EXPECT_EQ(full.field("seen-time"), Integer(startTime + 12));
  EXPECT_EQ(full.field("active-time"), Integer(startTime + 5));
}

TEST_F(StreamGroups, OnlyEntriesIdleLongEnoughAreClaimed) {
  run("XREADGROUP GROUP g ann COUNT 1 STREAMS s >");
  advance(10ms);
  run("XREADGROUP GROUP g ann STREAMS s >");
  EXPECT_EQ(run("XPENDING s g IDLE 10 - + 9"),
            Array{(Array{Bulk("1-0"), Bulk("ann"), Integer(10), Integer(1)})});
  EXPECT_EQ(run("XCLAIM s g bob 11 1 2"), emptyArray);
  EXPECT_EQ(run("XAUTOCLAIM s g bob 10 - JUSTID"), (Array{Bulk("0-0"), Bulks{"1-0"}, emptyArray}));
}

TEST_F(StreamGroups, CountersStopAtTheLargestInteger) {
  run("XGROUP SETID s g 0 ENTRIESREAD 9223372036854775807");
  run("XREADGROUP GROUP g ann STREAMS s >");
  EXPECT_EQ(run("XINFO GROUPS s")[0].field("entries-read"), Integer(9223372036854775807));
  run("XCLAIM s g ann 0 1 RETRYCOUNT 9223372036854775807 IDLE -9223372036854775808");
  run("XCLAIM s g ann 0 1");
  EXPECT_EQ(run("XPENDING s g - + 1")[0][3], Integer(9223372036854775807));
}

TEST_F(StreamGroups, ACopyHasGroupsOfItsOwn) {
  run("XREADGROUP GROUP g ann COUNT 2 STREAMS s >");
  advance(3ms);
  const Resp original = run("XINFO STREAM s FULL");
  run("COPY s t");
  run("DEL s");
  EXPECT_EQ(run("XINFO STREAM t FULL"), original);
  EXPECT_EQ(run("XGROUP DELCONSUMER t g ann"), Integer(2));
}

TEST_F(StreamGroups, ConsumingDoesNotDisturbAWatcher) {
  LocalClient watcher = connect();
  watcher.run("WATCH s");
  run("XREADGROUP GROUP g ann STREAMS s >");
  run("XACK s g 1");
  run("XCLAIM s g bob 0 2");
  watcher.run("MULTI");
  EXPECT_EQ(watcher.run("EXEC"), emptyArray);
}

TEST_F(StreamGroups, ReadsAndClaimsLeaveAsTheirResults) {
  EXPECT_EQ(
      effectsOf("XREADGROUP GROUP g ann COUNT 1 STREAMS s >"),
      "MULTI; XGROUP CREATECONSUMER s g ann; XCLAIM s g ann 0 1-0 TIME 1700000000000 RETRYCOUNT 1 FORCE "
      "JUSTID; XGROUP SETID s g 1-0 ENTRIESREAD 1; EXEC");
  EXPECT_EQ(effectsOf("XREADGROUP GROUP g ann NOACK STREAMS s >"), "XGROUP SETID s g 3-0 ENTRIESREAD 3");
  EXPECT_EQ(effectsOf("XREADGROUP GROUP g ann STREAMS s >"), "");
  EXPECT_EQ(effectsOf("XCLAIM s g ann 0 1 IDLE 1"),
            "XCLAIM s g ann 0 1-0 TIME 1699999999999 RETRYCOUNT 2 FORCE JUSTID");
  run("XDEL s 1");
  EXPECT_EQ(effectsOf("XAUTOCLAIM s g ann 0 -"), "XACK s g 1-0");
}

}  // namespace dictum::test
