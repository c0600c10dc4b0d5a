#include <cstdint>
#include <utility>

#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

class StreamGroups : public CommandTest {
 protected:
  StreamGroups() {
    for (const char* line : {"XADD s 1 f a", "XADD s 2 f b", "XADD s 3 f c", "XGROUP CREATE s g 0"})
      run(line);
  }

  Resp firstConsumer() { return run("XINFO CONSUMERS s g")[0]; }

  /// The group's `entries-read` and `lag`.
  Resp progress() {
    const Resp group = run("XINFO GROUPS s")[0];
    return Array{group.field("entries-read"), group.field("lag")};
  }
};

TEST_F(StreamGroups, TrimmedEntriesAreNotPartOfTheLag) {
  run("XREADGROUP GROUP g ann COUNT 1 STREAMS s >");
  EXPECT_EQ(progress(), (Array{Integer(1), Integer(2)}));
  run("XTRIM s MAXLEN 1");
  EXPECT_EQ(progress(), (Array{Integer(1), Integer(1)}));
  run("XREADGROUP GROUP g ann STREAMS s >");
  EXPECT_EQ(progress(), (Array{Integer(3), Integer(0)}));
}

TEST_F(StreamGroups, EntriesDeletedFromTheStartAreNotPartOfTheLag) {
  run("XREADGROUP GROUP g ann COUNT 1 STREAMS s >");
  run("XDEL s 1 2");
  EXPECT_EQ(progress(), (Array{Integer(1), Integer(1)}));
  run("XREADGROUP GROUP g ann STREAMS s >");
  EXPECT_EQ(progress(), (Array{Integer(3), Integer(0)}));
}

TEST_F(StreamGroups, ADeletionAheadOfTheGroupHidesTheLagUntilItReachesTheEnd) {
  run("XADD s 4 f d");
  run("XREADGROUP GROUP g ann COUNT 1 STREAMS s >");
  run("XDEL s 2");
  EXPECT_EQ(progress(), (Array{Integer(1), nil}));
  run("XREADGROUP GROUP g ann COUNT 1 STREAMS s >");
  EXPECT_EQ(progress(), (Array{nil, nil}));
  run("XREADGROUP GROUP g ann STREAMS s >");
  EXPECT_EQ(progress(), (Array{Integer(4), Integer(0)}));
}

TEST_F(StreamGroups, AnEmptiedStreamHasNoLag) {
  run("XREADGROUP GROUP g ann COUNT 1 STREAMS s >");
  run("XTRIM s MAXLEN 0");
  EXPECT_EQ(progress(), (Array{Integer(1), Integer(0)}));
}

TEST_F(StreamGroups, EntriesReadIsCappedAtEntriesAddedWhenItIsSet) {
  EXPECT_EQ(effectsOf("XGROUP SETID s g 2 ENTRIESREAD 9"), "XGROUP SETID s g 2 ENTRIESREAD 3");
  EXPECT_EQ(progress(), (Array{Integer(3), Integer(0)}));
  EXPECT_EQ(effectsOf("XGROUP CREATE t g 0 MKSTREAM ENTRIESREAD 9"),
            "XGROUP CREATE t g 0 ENTRIESREAD 0 MKSTREAM");
  run("XGROUP CREATECONSUMER s g ann");
  EXPECT_EQ(effectsOf("XREADGROUP GROUP g ann NOACK STREAMS s >"),
            "MULTI; XSETID s 3-0 ENTRIESADDED 4; XGROUP SETID s g 3-0 ENTRIESREAD 4; XSETID s 3-0 "
            "ENTRIESADDED 3; EXEC");
}

TEST_F(StreamGroups, ChangesTowardsASaveAreCountedAsInRedis) {
  const std::pair<const char*, std::uint64_t> steps[] = {{"XADD s 4 f d", 1},
                                                         {"XADD s MAXLEN 4 5 f e", 1},
                                                         {"XREADGROUP GROUP g ann COUNT 3 STREAMS s >", 2},
                                                         {"XREADGROUP GROUP g ann STREAMS s 0", 0},
                                                         {"XREADGROUP GROUP g ann STREAMS s >", 1},
                                                         {"XREADGROUP GROUP g ann STREAMS s >", 0},
                                                         {"XCLAIM s g bob 0 2 3", 3},
                                                         {"XCLAIM s g bob 0 99", 0},
                                                         {"XCLAIM s g bob 0 99 LASTID 10", 1},
                                                         {"XCLAIM s g bob 0 2 LASTID 11", 1},
                                                         {"XDEL s 2 3 99", 2},
                                                         {"XAUTOCLAIM s g bob 0 -", 4},
                                                         {"XACK s g 4 5 99", 2},
                                                         {"XTRIM s MAXLEN 0", 2},
                                                         {"XSETID s 20", 1},
                                                         {"XGROUP SETID s g 0", 1},
                                                         {"XGROUP DELCONSUMER s g bob", 1},
                                                         {"XGROUP DESTROY s g", 1}};
  const std::uint64_t& changes = engine().store().environment().counters.changes;
  for (const auto& [line, expected] : steps) {
    const std::uint64_t before = changes;
    run(line);
    EXPECT_EQ(changes - before, expected) << line;
  }
}

TEST_F(StreamGroups, ReadingHistoryIsReplicatedThoughItIsNotCounted) {
  run("XREADGROUP GROUP g ann COUNT 1 STREAMS s >");
  EXPECT_EQ(effectsOf("XREADGROUP GROUP g ann STREAMS s 0"),
            "XCLAIM s g ann 0 1-0 TIME 1700000000000 RETRYCOUNT 2 FORCE JUSTID");
}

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
  run("XSETID s 3 ENTRIESADDED 9223372036854775807");
  run("XGROUP SETID s g 1 ENTRIESREAD 9223372036854775807");
  run("XREADGROUP GROUP g ann STREAMS s >");
  EXPECT_EQ(run("XINFO GROUPS s")[0].field("entries-read"), Integer(9223372036854775807));
  run("XCLAIM s g ann 0 2 RETRYCOUNT 9223372036854775807 IDLE -9223372036854775808");
  run("XCLAIM s g ann 0 2");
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
  run("XGROUP DESTROY s g");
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
