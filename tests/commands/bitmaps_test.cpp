#include "tests/support/command_test.hpp"

namespace dictum::test {

using BitmapCommands = CommandTest;

TEST_F(BitmapCommands, AWriteThatChangesNothingHasNoEffect) {
  EXPECT_EQ(effectsOf("SETBIT k 9 0"), "SETBIT k 9 0");
  EXPECT_EQ(effectsOf("SETBIT k 15 0"), "");
  EXPECT_EQ(effectsOf("BITFIELD k SET u8 0 0 INCRBY u8 8 0"), "");
  EXPECT_EQ(effectsOf("BITOP OR missing absent"), "");
}

TEST_F(BitmapCommands, GrowthIsAnEffectEvenIfEveryStepFails) {
  EXPECT_EQ(effectsOf("BITFIELD k OVERFLOW FAIL SET u2 30 9"), "BITFIELD k OVERFLOW FAIL SET u2 30 9");
  EXPECT_EQ(run("STRLEN k"), Integer(4));
}

TEST_F(BitmapCommands, AWrongStepStopsTheOnesBeforeIt) {
  EXPECT_EQ(run("BITFIELD k SET u8 0 1 GET u8"), syntaxError);
  EXPECT_EQ(run("EXISTS k"), Integer(0));
}

TEST_F(BitmapCommands, OffsetsEndWithTheLargestString) {
  const Error refusal("ERR bit offset is not an integer or out of range");
  limits().protoMaxBulkLen = 100;
  EXPECT_EQ(run("SETBIT k 799 1"), Integer(0));
  EXPECT_EQ(run("SETBIT k 800 1"), refusal);
  EXPECT_EQ(run("BITFIELD k GET u8 #99"), Array{Integer(1)});
  EXPECT_EQ(run("BITFIELD k GET u8 #100"), refusal);
  EXPECT_EQ(run("BITFIELD k GET u8 #2305843009213693952"), refusal);
}

TEST_F(BitmapCommands, TheLowestIntegerSaturatesDownwards) {
  EXPECT_EQ(run("BITFIELD k OVERFLOW SAT SET i8 0 -9223372036854775808 GET i8 0"),
            (Array{Integer(0), Integer(-128)}));
}

TEST_F(BitmapCommands, EditsKeepTheDeadlineAndBitopDropsIt) {
  run("SET k a PX 500");
  run("SETBIT k 9000 1");
  run("BITFIELD k SET u8 20000 1");
  EXPECT_EQ(run("PTTL k"), Integer(500));
  EXPECT_EQ(run("BITOP XOR k k k"), Integer(2501));
  EXPECT_EQ(run("PTTL k"), Integer(-1));
  EXPECT_EQ(run("BITCOUNT k"), Integer(0));
}

TEST_F(BitmapCommands, BitopOverwritesADestinationOfTheSameSize) {
  run("MSET a 1357 b 22");
  run("SET k wxyz PX 500");
  EXPECT_EQ(effectsOf("BITOP OR k a b"), "BITOP OR k a b");
  EXPECT_EQ(run("GET k"), Bulk("3357"));
  EXPECT_EQ(run("PTTL k"), Integer(-1));
  EXPECT_EQ(run("OBJECT ENCODING k"), Bulk("raw"));
  run("PEXPIRE k 500");
  EXPECT_EQ(effectsOf("BITOP ANDOR k a b k k"), "SET k 1357");
  EXPECT_EQ(run("GET k"), Bulk("1357"));
}

TEST_F(BitmapCommands, BitopOnALargeStringLeavesItsCopyAlone) {
  run("SETBIT k 799999 1");
  run("COPY k copy");
  EXPECT_EQ(run("BITOP NOT k k"), Integer(100'000));
  EXPECT_EQ(run("BITCOUNT k"), Integer(799'999));
  EXPECT_EQ(run("BITCOUNT copy"), Integer(1));
}

TEST_F(BitmapCommands, OnlyARangeWithoutAnEndFindsAClearBitBehindTheString) {
  run(R"(SET k "\xff\xff")");
  EXPECT_EQ(run("BITPOS k 0 1"), Integer(16));
  EXPECT_EQ(run("BITPOS k 0 1 -1"), Integer(-1));
  EXPECT_EQ(run("BITPOS k 0 2"), Integer(-1));
}

}  // namespace dictum::test
