// XREADGROUP CLAIM and XNACK.

#include <cstdint>
#include <string>

#include "tests/support/command_test.hpp"

namespace dictum::test {

/// `ann` has three pending entries.
class StreamClaiming : public CommandTest {
 protected:
  StreamClaiming() {
    for (const char* line : {"XADD s 1 f v", "XADD s 2 f v", "XADD s 3 f v", "XGROUP CREATE s g 0",
                             "XREADGROUP GROUP g ann STREAMS s >"})
      run(line);
  }

  static Resp entry(const char* id, std::int64_t idle, std::int64_t deliveries) {
    return Array{Bulk(id), Bulks{"f", "v"}, Integer(idle), Integer(deliveries)};
  }
  static Resp entriesOf(const Resp& reply) { return reply[0][1]; }

  LocalClient reader = connect();
};

TEST_F(StreamClaiming, TheLongestIdleComeFirstAndNewEntriesLast) {
  run("XCLAIM s g ann 0 2 IDLE 50");
  run("XDEL s 1");
  run("XADD s 4 f v");
  advance(10ms);
  EXPECT_EQ(entriesOf(run("XREADGROUP GROUP g bob CLAIM 10 STREAMS s >")),
            (Array{entry("2-0", 60, 2), entry("3-0", 10, 1), entry("4-0", 0, 0)}));
  EXPECT_EQ(run("XREADGROUP GROUP g bob CLAIM 10 STREAMS s >"), nilArray);
}

TEST_F(StreamClaiming, NothingIsClaimedAfterAKeyThatIsReadForItsHistory) {
  EXPECT_EQ(run("XREADGROUP GROUP g bob CLAIM 0 STREAMS s s 0 >"), Array{(Array{Bulk("s"), emptyArray})});
}

TEST_F(StreamClaiming, AWaitEndsWhenAnEntryHasBeenIdleLongEnough) {
  reader.send("XREADGROUP GROUP g bob COUNT 1 CLAIM 100 BLOCK 0 STREAMS s >");
  advance(60ms);
  run("XREADGROUP GROUP g ann STREAMS s 0");
  advance(40ms);
  advance(59ms);
  EXPECT_TRUE(reader.silent());
  takeEffects();
  advance(1ms);
  EXPECT_EQ(entriesOf(reader.receive()), Array{entry("1-0", 100, 2)});
  EXPECT_EQ(takeEffects().at(0).at(0), "XCLAIM");
}

TEST_F(StreamClaiming, AWaitClaimsNothingDuringAPauseAndKeepsItsTimeout) {
  LocalClient brief = connect();
  brief.send("XREADGROUP GROUP g cat CLAIM 100 BLOCK 50 STREAMS s >");
  reader.send("XREADGROUP GROUP g bob COUNT 1 CLAIM 100 BLOCK 0 STREAMS s >");
  run("CLIENT PAUSE 150 WRITE");
  advance(100ms);
  EXPECT_EQ(brief.receive(), nilArray);
  EXPECT_TRUE(reader.silent());
  advance(50ms);
  advance(50ms);
  EXPECT_EQ(entriesOf(reader.receive()), Array{entry("1-0", 200, 1)});
}

TEST_F(StreamClaiming, AReleasedEntryHasNoOwnerAndItsModeSetsItsCount) {
  EXPECT_EQ(run("XNACK s g SILENT IDS 2 1 9"), Integer(1));
  EXPECT_EQ(run("XNACK s g FAIL IDS 1 2"), Integer(1));
  EXPECT_EQ(effectsOf("XNACK s g FATAL IDS 1 3"), "XNACK s g FATAL IDS 1 3");
  const auto released = [](const char* id, std::int64_t deliveries) -> Resp {
    return Array{Bulk(id), Bulk(""), Integer(-1), Integer(deliveries)};
  };
  EXPECT_EQ(run("XPENDING s g - + 9"),
            (Array{released("1-0", 0), released("2-0", 1), released("3-0", INT64_MAX)}));
  EXPECT_EQ(run("XGROUP DELCONSUMER s g ann"), Integer(0));
  EXPECT_EQ(run("XCLAIM s g bob 9999999999999999 2 JUSTID"), Bulks{"2-0"});
  EXPECT_EQ(run("XINFO STREAM s FULL").field("groups")[0].field("nacked-count"), Integer(2));
}

TEST_F(StreamClaiming, AReleaseWakesAWaitButBreaksNoWatch) {
  LocalClient watcher = connect();
  watcher.run("WATCH s");
  reader.send("XREADGROUP GROUP g bob CLAIM 5000 BLOCK 0 STREAMS s >");
  run("XNACK s g FAIL IDS 2 3 1");
  EXPECT_EQ(entriesOf(reader.receive()), (Array{entry("3-0", startTime, 1), entry("1-0", startTime, 1)}));
  watcher.run("MULTI");
  EXPECT_EQ(watcher.run("EXEC"), emptyArray);
}

TEST_F(StreamClaiming, TheOrderOfReleasesSurvivesACopyAndADump) {
  run("XNACK s g FAIL IDS 2 3 1");
  run("COPY s copied");
  EXPECT_EQ(runWords({"RESTORE", "restored", "0", run("DUMP s").text}), ok);
  run("DEL s");
  for (const std::string key : {"copied", "restored"})
    EXPECT_EQ(entriesOf(run("XREADGROUP GROUP g bob CLAIM 0 STREAMS " + key + " >")),
              (Array{entry("3-0", startTime, 1), entry("1-0", startTime, 1), entry("2-0", 0, 1)}));
}

TEST_F(StreamClaiming, AStreamNeedsTheNewFormatOnlyWhileAnEntryIsReleased) {
  const auto typeCode = [this] { return int{run("DUMP s").text.front()}; };
  run("XREADGROUP GROUP g bob CLAIM 0 STREAMS s >");
  EXPECT_EQ(typeCode(), 19);
  for (const char* ending : {"XCLAIM s g ann 0 1", "XACK s g 1", "XGROUP DESTROY s g"}) {
    run("XNACK s g FAIL IDS 1 1 FORCE");
    EXPECT_EQ(typeCode(), 27);
    run(ending);
    EXPECT_EQ(typeCode(), 19) << ending;
  }
}

}  // namespace dictum::test
