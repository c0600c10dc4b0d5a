#include <string>

#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

namespace {

class ListCommands : public CommandTest {
 protected:
  std::string encoding() { return run("OBJECT ENCODING l").text; }
};

TEST_F(ListCommands, TakingTheLastElementRemovesTheKey) {
  for (const char* request : {"LPOP l", "RPOP l 5", "LREM l 0 a", "LTRIM l 1 0", "LMOVE l other LEFT LEFT",
                              "LMPOP 1 l LEFT", "BRPOP l 0"}) {
    run("RPUSH l a");
    run(request);
    EXPECT_EQ(run("EXISTS l"), Integer(0)) << request;
  }
}

TEST_F(ListCommands, RotatingASingleElementKeepsTheKeyAndItsDeadline) {
  run("RPUSH l a");
  run("EXPIRE l 100");
  EXPECT_EQ(run("RPOPLPUSH l l"), Bulk("a"));
  EXPECT_EQ(run("TTL l"), Integer(100));
}

TEST_F(ListCommands, AMoveToAnotherTypeLosesNothing) {
  run("RPUSH l a");
  run("SET s text");
  EXPECT_EQ(run("LMOVE l s LEFT LEFT"), wrongType);
  EXPECT_EQ(run("LRANGE l 0 -1"), Bulks{"a"});
}

TEST_F(ListCommands, TheMostNegativeNumberIsACountButNoRank) {
  run("RPUSH l a b a");
  EXPECT_EQ(run("LPOS l a RANK -9223372036854775808"),
            Error(std::string(commands::errors::outOfSymmetricRange.text)));
  EXPECT_EQ(run("LREM l -9223372036854775808 a"), Integer(2));
}

TEST_F(ListCommands, APositiveLimitCountsElementsAndHalfOfItPacksTheListAgain) {
  limits().listMaxListpackSize = 4;
  run("RPUSH l a b c d");
  run("EXPIRE l 100");
  EXPECT_EQ(encoding(), "listpack");
  run("RPUSH l e");
  EXPECT_EQ(encoding(), "quicklist");
  run("RPOP l 2");
  EXPECT_EQ(encoding(), "quicklist");
  run("RPOP l");
  EXPECT_EQ(encoding(), "listpack");
  EXPECT_EQ(run("LRANGE l 0 -1"), (Bulks{"a", "b"}));
  EXPECT_EQ(run("TTL l"), Integer(100));
}

TEST_F(ListCommands, ANegativeLimitCountsBytes) {
  const std::string kilobyte(1000, 'x');
  for (const auto& [option, fitting] : {std::pair{-1, 4}, {-2, 8}, {-3, 16}, {-4, 32}, {-5, 65}, {-6, 65}}) {
    limits().listMaxListpackSize = option;
    run("DEL l");
    for (int pushed = 0; pushed < fitting; ++pushed) runWords({"RPUSH", "l", kilobyte});
    EXPECT_EQ(encoding(), "listpack") << option;
    runWords({"RPUSH", "l", kilobyte});
    EXPECT_EQ(encoding(), "quicklist") << option;
    runWords({"LTRIM", "l", "0", std::to_string(fitting / 2)});
    EXPECT_EQ(encoding(), "quicklist") << option;
    run("RPOP l");
    EXPECT_EQ(encoding(), "listpack") << option;
  }
}

TEST_F(ListCommands, AHugeElementMakesAChainWhateverTheCount) {
  limits().listMaxListpackSize = 128;
  run("RPUSH l a b c");
  runWords({"LSET", "l", "1", std::string(9000, 'x')});
  EXPECT_EQ(encoding(), "quicklist");
  run("LSET l 1 b");
  EXPECT_EQ(encoding(), "listpack");
  EXPECT_EQ(run("LRANGE l 0 -1"), (Bulks{"a", "b", "c"}));
}

TEST_F(ListCommands, PopsLeaveAsTheirPlainForms) {
  run("RPUSH l a b c d e f g");
  EXPECT_EQ(effectsOf("BLPOP none l 0"), "LPOP l");
  EXPECT_EQ(effectsOf("BRPOP l 0"), "RPOP l");
  EXPECT_EQ(effectsOf("BLMOVE l m left right 0"), "LMOVE l m LEFT RIGHT");
  EXPECT_EQ(effectsOf("BRPOPLPUSH l m 0"), "RPOPLPUSH l m");
  EXPECT_EQ(effectsOf("LMPOP 2 none l LEFT"), "LPOP l 1");
  EXPECT_EQ(effectsOf("BLMPOP 0 1 l RIGHT COUNT 9"), "RPOP l 2");
}

TEST_F(ListCommands, WhatChangesNothingLeavesNoEffect) {
  run("RPUSH l a");
  for (const char* request :
       {"LPOP l 0", "LPOP none", "LPUSHX none a", "LREM l 0 b", "LINSERT l AFTER b c", "LTRIM none 0 1"})
    EXPECT_EQ(effectsOf(request), "") << request;
}

}  // namespace

}  // namespace dictum::test
