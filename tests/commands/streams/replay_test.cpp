// The forms in which Redis writes stream commands to its AOF and to its replicas.

#include <initializer_list>
#include <string_view>

#include "tests/support/command_test.hpp"

namespace dictum::test {

class StreamReplay : public CommandTest {
 protected:
  void replay(std::initializer_list<std::string_view> lines) {
    engine().store().environment().replaying = true;
    for (const std::string_view line : lines) EXPECT_FALSE(run(line).isError()) << line;
    engine().store().environment().replaying = false;
  }
};

TEST_F(StreamReplay, AnExactTrimIgnoresItsLimit) {
  replay({"XADD s 1 a b", "XADD s 2 a b", "XADD s 3 a b", "XADD s MAXLEN = 2 LIMIT 1 4 a b"});
  EXPECT_EQ(run("XLEN s"), Integer(2));
  replay({"XADD s MINID = 5-0 LIMIT 1 5 a b"});
  EXPECT_EQ(run("XLEN s"), Integer(1));
  replay({"XADD s 6 a b", "XTRIM s MINID = 18446744073709551615-18446744073709551615 LIMIT 1"});
  EXPECT_EQ(run("XLEN s"), Integer(0));
  EXPECT_EQ(run("XTRIM s MAXLEN = 0 LIMIT 1"),
            Error("ERR syntax error, LIMIT cannot be used without the special ~ option"));
}

TEST_F(StreamReplay, AnAckedTrimReachesThePrimarysLengthWhereverBlocksEnd) {
  limits().streamNodeMaxEntries = 3;
  for (int count = 0; count < 6; ++count) run("XADD s 1-* a b");
  for (const char* line : {"XGROUP CREATE s g 0", "XREADGROUP GROUP g c STREAMS s >", "XACK s g 1-3 1-4 1-5"})
    run(line);
  EXPECT_EQ(run("XTRIM s MAXLEN = 4 ACKED"), Integer(0));
  replay({"XTRIM s MAXLEN = 4 ACKED"});
  EXPECT_EQ(run("XLEN s"), Integer(4));
}

TEST_F(StreamReplay, TheLastIdMayGoBelowADeletedOne) {
  replay({"XADD logged 5 a b", "XDEL logged 5", "XSETID logged 2", "XADD logged 3 a b"});
  replay({"XADD rewritten 3-0 a b", "XSETID rewritten 3-0 ENTRIESADDED 2 MAXDELETEDID 5-0"});
  EXPECT_EQ(run("XINFO STREAM logged").field("last-generated-id"), Bulk("3-0"));
  EXPECT_EQ(run("XINFO STREAM logged").field("max-deleted-entry-id"), Bulk("5-0"));
  EXPECT_EQ(run("XINFO STREAM rewritten"), run("XINFO STREAM logged"));
  EXPECT_TRUE(run("XSETID rewritten 6 MAXDELETEDID 7").isError());
}

TEST_F(StreamReplay, ARewriteMakesAnEmptyStreamByTrimmingAnEntry) {
  replay({"XADD s MAXLEN 0 0-1 x y", "XSETID s 0-0 ENTRIESADDED 0 MAXDELETEDID 0-0",
          "XGROUP CREATE s g 0-0 ENTRIESREAD -1"});
  EXPECT_EQ(run("XINFO STREAM s").field("entries-added"), Integer(0));
  EXPECT_EQ(run("XINFO STREAM s").field("groups"), Integer(1));
  EXPECT_EQ(run("XADD s 0-* a b"), Bulk("0-1"));
}

TEST_F(StreamReplay, AClaimStandsForADeliveryOrForTheEndOfADeletedEntry) {
  replay({"XADD s 5 a b", "XADD s 6 a b", "XGROUP CREATE s g 0", "XGROUP CREATE s h $ ENTRIESREAD 99",
          "XCLAIM s g c 0 5-0 TIME 1000 RETRYCOUNT 1 FORCE JUSTID LASTID 5-0",
          "XCLAIM s g c 0 6-0 TIME 1000 RETRYCOUNT 1 FORCE JUSTID LASTID 6-0", "XDEL s 6",
          "XCLAIM s g c 0 6 TIME 1000 RETRYCOUNT 1 FORCE JUSTID LASTID 99-0"});
  EXPECT_EQ(run("XACK s g 6"), Integer(0));
  EXPECT_EQ(run("XACK s g 5"), Integer(1));
  EXPECT_EQ(effectsOf("XCLAIM s g c 0 LASTID 99-0"), "");
}

}  // namespace dictum::test
