#include "tests/support/command_test.hpp"

namespace dictum::test {

using ExpiryCommands = CommandTest;

TEST_F(ExpiryCommands, FiveYearsWork) {
  run("SET k v");
  EXPECT_EQ(run("EXPIRE k 157680000"), Integer(1));
  EXPECT_EQ(run("PTTL k"), Integer(157'680'000'000));
  advance(157'679'999s);
  EXPECT_EQ(run("TTL k"), Integer(1));
  advance(1001ms);
  EXPECT_EQ(run("TTL k"), Integer(-2));
}

TEST_F(ExpiryCommands, ATimeThatOverflowsIsRefused) {
  run("SET k v");
  EXPECT_EQ(run("EXPIRE k 9223372036854775"), Error("ERR invalid expire time in 'expire' command"));
  EXPECT_EQ(run("EXPIRE k -9223372036854776"), Error("ERR invalid expire time in 'expire' command"));
  EXPECT_EQ(run("PEXPIRE k 9223372036854775807"), Error("ERR invalid expire time in 'pexpire' command"));
  EXPECT_EQ(run("EXPIREAT k 9223372036854776"), Error("ERR invalid expire time in 'expireat' command"));
  EXPECT_EQ(run("TTL k"), Integer(-1));
}

TEST_F(ExpiryCommands, TheLatestDeadlineOfAllReadsBack) {
  run("SET k v");
  EXPECT_EQ(run("PEXPIREAT k 9223372036854775807"), Integer(1));
  EXPECT_EQ(run("PEXPIRETIME k"), Integer(9223372036854775807));
  EXPECT_EQ(run("EXPIRETIME k"), Integer(9223372036854776));
}

TEST_F(ExpiryCommands, SecondsAreRoundedToTheNearest) {
  run("SET k v PX 1500");
  EXPECT_EQ(run("TTL k"), Integer(2));
  advance(1ms);
  EXPECT_EQ(run("TTL k"), Integer(1));
}

TEST_F(ExpiryCommands, HavingNoDeadlineCountsAsTheLatest) {
  run("SET k v");
  EXPECT_EQ(run("EXPIRE k 100 GT"), Integer(0));
  EXPECT_EQ(run("EXPIRE k 100 LT XX"), Integer(0));
  EXPECT_EQ(run("EXPIRE k 100 LT"), Integer(1));
  EXPECT_EQ(run("EXPIRE k 100 LT"), Integer(0));
  EXPECT_EQ(run("EXPIRE k 100 GT"), Integer(0));
  EXPECT_EQ(run("EXPIRE k 101 GT"), Integer(1));
}

TEST_F(ExpiryCommands, TheEffectIsAnAbsoluteDeadlineOrADeletion) {
  run("SET k v");
  EXPECT_EQ(effectsOf("EXPIRE k 10 NX"), "PEXPIREAT k 1700000010000");
  EXPECT_EQ(effectsOf("EXPIRE k 20 NX"), "");
  EXPECT_EQ(effectsOf("EXPIRE k 0"), "DEL k");
}

TEST_F(ExpiryCommands, AnExpiredKeyIsMissingToEveryCommand) {
  for (const char* request :
       {"DEL k", "EXISTS k", "TOUCH k", "PERSIST k", "EXPIRE k 9", "MOVE k 1", "COPY k l"}) {
    run("SET k v PX 1");
    advance(2ms);
    EXPECT_EQ(run(request), Integer(0)) << request;
    EXPECT_EQ(run("DBSIZE"), Integer(0)) << request;
  }
}

}  // namespace dictum::test
