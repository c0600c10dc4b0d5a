#include <string>

#include "tests/support/command_test.hpp"

namespace dictum::test {

class StreamCommands : public CommandTest {
 protected:
  void addEntries(int count) {
    for (int id = 1; id <= count; ++id) run("XADD s " + std::to_string(id) + " f v");
  }
};

TEST_F(StreamCommands, GeneratedIdsFollowTheClockAndNeverGoBack) {
  EXPECT_EQ(run("XADD s * f v"), Bulk("1700000000000-0"));
  EXPECT_EQ(run("XADD s * f v"), Bulk("1700000000000-1"));
  advance(5ms);
  EXPECT_EQ(run("XADD s * f v"), Bulk("1700000000005-0"));
  run("XADD s 1800000000000-18446744073709551615 f v");
  EXPECT_EQ(run("XADD s 1800000000000-* f v"),
            Error("ERR The ID specified in XADD is equal or smaller than the target stream top item"));
  EXPECT_EQ(run("XADD s * f v"), Bulk("1800000000001-0"));
  run("XSETID s 18446744073709551615-18446744073709551615");
  EXPECT_EQ(run("XADD s * f v"),
            Error("ERR The stream has exhausted the last possible ID, unable to add more items"));
}

TEST_F(StreamCommands, AnEmptiedStreamStaysAndRemembersItsLastId) {
  addEntries(1);
  EXPECT_EQ(run("XDEL s 1"), Integer(1));
  EXPECT_EQ(run("OBJECT ENCODING s"), Bulk("stream"));
  EXPECT_EQ(run("XADD s 1-* f v"), Bulk("1-1"));
}

TEST_F(StreamCommands, ARefusedEntryCreatesNoKey) {
  EXPECT_TRUE(run("XADD s 0-0 f v").isError());
  EXPECT_EQ(run("XADD s NOMKSTREAM * f v"), nil);
  EXPECT_EQ(run("XTRIM s MAXLEN 0"), Integer(0));
  EXPECT_EQ(run("EXISTS s"), Integer(0));
}

TEST_F(StreamCommands, AnApproximateTrimTakesWholeBlocksUpToItsLimit) {
  limits().streamNodeMaxEntries = 2;
  addEntries(500);
  EXPECT_EQ(run("XTRIM s MAXLEN ~ 0 LIMIT 5"), Integer(4));
  EXPECT_EQ(run("XTRIM s MINID ~ 8"), Integer(2));
  EXPECT_EQ(run("XTRIM s MAXLEN ~ 0"), Integer(200));
  EXPECT_EQ(run("XTRIM s MAXLEN ~ 1 LIMIT 0"), Integer(292));
}

TEST_F(StreamCommands, ABlockEndsAtItsLimitInBytes) {
  // Room for the header of 32 bytes and two entries.
  limits().streamNodeMaxBytes = 132;
  for (int i = 0; i < 6; ++i) run("XADD s * f " + std::string(40, 'v'));
  EXPECT_EQ(run("XINFO STREAM s").field("radix-tree-keys"), Integer(3));
}

TEST_F(StreamCommands, DeletedEntriesCountTowardsTheEndOfABlock) {
  limits().streamNodeMaxEntries = 2;
  addEntries(3);
  run("XDEL s 2 3");
  run("XADD s 4 f v");
  run("XADD s 5 f v");
  EXPECT_EQ(run("XINFO STREAM s").field("radix-tree-keys"), Integer(2));
  run("XDEL s 5");
  run("XADD s 6 f v");
  EXPECT_EQ(run("XINFO STREAM s").field("radix-tree-keys"), Integer(3));
}

TEST_F(StreamCommands, TheLastIdCannotBeSetBelowADeletedOne) {
  addEntries(3);
  run("XDEL s 3");
  EXPECT_EQ(run("XSETID s 2"),
            Error("ERR The ID specified in XSETID is smaller than current max_deleted_entry_id"));
}

TEST_F(StreamCommands, EffectsHaveExplicitIdsAndExactTrims) {
  limits().streamNodeMaxEntries = 2;
  addEntries(4);
  EXPECT_EQ(effectsOf("XADD s MAXLEN ~ 4 * f v"), "XADD s 1700000000000-0 f v");
  EXPECT_EQ(effectsOf("XADD s MAXLEN ~ 3 * f v"), "XADD s MAXLEN 4 1700000000000-1 f v");
  EXPECT_EQ(effectsOf("XTRIM s MINID ~ 9"), "XTRIM s MAXLEN 2");
  EXPECT_EQ(effectsOf("XTRIM s MINID ~ 9"), "");
}

}  // namespace dictum::test
