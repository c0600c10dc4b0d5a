#include "tests/support/command_test.hpp"

namespace dictum::test {

using StringCommands = CommandTest;

TEST_F(StringCommands, KeysAndValuesAreBinarySafe) {
  EXPECT_EQ(run(R"(SET "k\x00\r\n" "\xff\x00")"), ok);
  EXPECT_EQ(run(R"(GET "k\x00\r\n")"), Bulk(std::string("\xff\0", 2)));
  EXPECT_EQ(run("GET k"), nil);
}

TEST_F(StringCommands, AValueIsThereUntilItsDeadlineHasPassed) {
  run("SET k v PX 100");
  advance(100ms);
  EXPECT_EQ(run("GET k"), Bulk("v"));
  advance(1ms);
  EXPECT_EQ(effectsOf("GET k"), "DEL k");
  EXPECT_EQ(run("GET k"), nil);
}

TEST_F(StringCommands, AnOverwriteDropsTheDeadlineUnlessItIsKept) {
  run("SET dropped v EX 1");
  run("SET kept v EX 1");
  run("SET dropped w");
  run("SET kept longer KEEPTTL");
  advance(2s);
  EXPECT_EQ(run("MGET dropped kept"), (Array{Bulk("w"), nil}));
}

TEST_F(StringCommands, FiveYearsWorkAndAnOverflowIsRefused) {
  EXPECT_EQ(run("SET k v EX 157680000"), ok);
  advance(157'679'999s);
  EXPECT_EQ(run("GET k"), Bulk("v"));
  EXPECT_EQ(run("SET k v EX 9223372036854776"), Error("ERR invalid expire time in 'set' command"));
  EXPECT_EQ(run("PSETEX k 9223372036854775807 v"), Error("ERR invalid expire time in 'psetex' command"));
}

TEST_F(StringCommands, IncrbyfloatOnAMissingKeyStoresTheText) {
  EXPECT_EQ(run("INCRBYFLOAT k 3.25"), Bulk("3.25"));
  EXPECT_EQ(run("GET k"), Bulk("3.25"));
}

TEST_F(StringCommands, AppendingKeepsTheTextAndDeadlineAtEverySize) {
  run("SET k '' PX 10");
  std::string expected;
  for (int i = 0; i < 400; ++i) {
    expected += std::to_string(i);
    run("APPEND k " + std::to_string(i));
    ASSERT_EQ(run("GET k"), Bulk(expected));
  }
  advance(11ms);
  EXPECT_EQ(run("GET k"), nil);
}

TEST_F(StringCommands, AStringCannotGrowPastTheLimit) {
  limits().protoMaxBulkLen = 8;
  const Error tooLong("ERR string exceeds maximum allowed size (proto-max-bulk-len)");
  EXPECT_EQ(run("SETRANGE k 7 x"), Integer(8));
  EXPECT_EQ(run("APPEND k x"), tooLong);
  EXPECT_EQ(run("SETRANGE k 9223372036854775807 x"), tooLong);
}

TEST_F(StringCommands, LcsRefusesHugeStrings) {
  run("SETRANGE a 20000 x");
  EXPECT_EQ(run("LCS a a"),
            Error("ERR Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len"));
}

TEST_F(StringCommands, EffectsDoNotDependOnTheClock) {
  EXPECT_EQ(effectsOf("SETEX k 2 v"), "SET k v PXAT 1700000002000");
  EXPECT_EQ(effectsOf("GETEX k PX 5"), "PEXPIREAT k 1700000000005");
  EXPECT_EQ(effectsOf("SET k v NX"), "");
  advance(1s);
  EXPECT_EQ(effectsOf("INCRBYFLOAT k 0.5"), "MULTI; DEL k; SET k 0.5 KEEPTTL; EXEC");
}

TEST_F(StringCommands, AWrongDigestWithGetIsOneErrorAndNoChange) {
  run("SET k v");
  EXPECT_EQ(run("SET k w IFDNE abc GET"), Error("ERR must be exactly 16 hexadecimal characters"));
  EXPECT_EQ(run("GET k"), Bulk("v"));
}

TEST_F(StringCommands, ConditionsAndBoundsLeaveAsPlainEffects) {
  EXPECT_EQ(effectsOf("SET k v IFNE x"), "SET k v");
  EXPECT_EQ(effectsOf("SET k w IFEQ x"), "");
  EXPECT_EQ(effectsOf("DELEX k IFEQ v"), "DEL k");
  EXPECT_EQ(effectsOf("MSETEX 2 a 1 b 2 NX PX 5"),
            "MULTI; SET a 1 PXAT 1700000000005; SET b 2 PXAT 1700000000005; EXEC");
  EXPECT_EQ(effectsOf("INCREX a BYINT 9 UBOUND 5 SATURATE"), "SET a 5 KEEPTTL");
  EXPECT_EQ(effectsOf("INCREX a UBOUND 5"), "");
  EXPECT_EQ(effectsOf("SET a 1 PXAT 5"), "DEL a");
}

}  // namespace dictum::test
