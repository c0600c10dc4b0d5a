// KEEPREF, DELREF and ACKED.

#include <string>

#include "tests/support/command_test.hpp"

namespace dictum::test {

/// Of five entries, the group `g` has read four and acknowledged 2 and 3.
class StreamReferences : public CommandTest {
 protected:
  StreamReferences() {
    for (int id = 1; id <= 5; ++id) run("XADD s " + std::to_string(id) + " f v");
    for (const char* line :
         {"XGROUP CREATE s g 0", "XREADGROUP GROUP g ann COUNT 4 STREAMS s >", "XACK s g 2 3"})
      run(line);
  }

  Resp pendingCount() { return run("XPENDING s g")[0]; }
};

TEST_F(StreamReferences, XdelexAnswersForEachId) {
  EXPECT_EQ(run("XDELEX s ACKED IDS 4 1 2 2 5"), (Array{Integer(2), Integer(1), Integer(-1), Integer(2)}));
  EXPECT_EQ(run("XDELEX s IDS 1 1"), Array{Integer(1)});
  EXPECT_EQ(pendingCount(), Integer(2));
  EXPECT_EQ(run("XDELEX missing IDS 2 1 x"), (Array{Integer(-1), Integer(-1)}));
  EXPECT_EQ(run("XDELEX s IDS 2 3 x"), Error("ERR Invalid stream ID specified as stream command argument"));
  EXPECT_EQ(run("XLEN s"), Integer(3));
}

TEST_F(StreamReferences, DelrefAlsoClearsThePendingEntryOfADeletedOne) {
  run("XDEL s 1");
  EXPECT_EQ(effectsOf("XDELEX s DELREF IDS 1 1"), "XACK s g 1-0");
  EXPECT_EQ(effectsOf("XDELEX s DELREF IDS 2 4 5"), "MULTI; XACK s g 4-0; XDEL s 4-0 5-0; EXEC");
  EXPECT_EQ(pendingCount(), Integer(0));
}

TEST_F(StreamReferences, XackdelDeletesOnceTheLastGroupHasAcknowledged) {
  run("XGROUP CREATE s h 0");
  run("XREADGROUP GROUP h bob STREAMS s >");
  EXPECT_EQ(run("XACKDEL s g ACKED IDS 2 1 2"), (Array{Integer(2), Integer(-1)}));
  EXPECT_EQ(effectsOf("XACKDEL s h ACKED IDS 1 1"), "MULTI; XACK s h 1-0; XDEL s 1-0; EXEC");
  EXPECT_EQ(effectsOf("XACKDEL s h DELREF IDS 1 4"), "MULTI; XACK s h 4-0; XACK s g 4-0; XDEL s 4-0; EXEC");
  EXPECT_EQ(effectsOf("XACKDEL s h IDS 1 4"), "");
}

TEST_F(StreamReferences, ATrimWithDelrefAcknowledgesWhatItRemoves) {
  EXPECT_EQ(effectsOf("XADD s DELREF MAXLEN 3 6 f v"),
            "MULTI; XADD s 6-0 f v; XACK s g 1-0; XTRIM s MAXLEN 3; EXEC");
  EXPECT_EQ(pendingCount(), Integer(1));
}

TEST_F(StreamReferences, ATrimWithAckedPassesOverWhatAGroupStillNeeds) {
  EXPECT_EQ(effectsOf("XTRIM s MAXLEN 0 ACKED"),
            "MULTI; XDEL s 2-0 3-0; XSETID s 5-0 MAXDELETEDID 3-0 MAXDELETEDID 0-0; EXEC");
  EXPECT_EQ(run("XINFO STREAM s").field("max-deleted-entry-id"), Bulk("0-0"));
  run("XACK s g 1 4");
  EXPECT_EQ(effectsOf("XTRIM s MINID 9 ACKED"), "XTRIM s MAXLEN 1");
}

}  // namespace dictum::test
