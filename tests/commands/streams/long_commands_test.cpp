// What other clients see while a job changes a long pending entries list.

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "commands/engine.hpp"
#include "tests/support/local_engine.hpp"

namespace dictum::test {

namespace {

/// The consumer `ann` has forty pending entries, and a slice is two elements.
class LongStreamCommands : public testing::Test, public LocalEngine {
 protected:
  LongStreamCommands() {
    for (int id = 1; id <= 40; ++id) writer.run("XADD s " + std::to_string(id) + " f v");
    writer.run("XGROUP CREATE s g 0");
    writer.run("XREADGROUP GROUP g ann STREAMS s >");
    sliceEvery(2);
  }

  void finishJobs() {
    while (runSlice()) {
    }
  }

  LocalClient writer = connect();
  LocalClient reader = connect();
};

TEST_F(LongStreamCommands, OnlyReadersOfGroupsWaitForThePendingEntries) {
  writer.leaveJobsAlone();
  reader.leaveJobsAlone();
  writer.send("XGROUP DELCONSUMER s g ann");
  while (writer.client().state == commands::Client::State::Working) runSlice();
  EXPECT_EQ(writer.receive(), Integer(40));
  EXPECT_EQ(reader.run("XLEN s"), Integer(40));
  reader.send("XPENDING s g");
  EXPECT_EQ(reader.client().state, commands::Client::State::Postponed);
  finishJobs();
  EXPECT_EQ(writer.run("XPENDING s g")[0], Integer(0));
}

TEST_F(LongStreamCommands, AReadInAGroupHoldsItsKeyAsAWriteDoes) {
  writer.leaveJobsAlone();
  reader.leaveJobsAlone();
  writer.send("XREADGROUP GROUP g bob CLAIM 0 STREAMS s >");
  while (writer.client().state == commands::Client::State::Working) runSlice();
  reader.send("XPENDING s g - + 1 bob");
  EXPECT_EQ(reader.client().state, commands::Client::State::Postponed);
}

TEST_F(LongStreamCommands, ClaimingTheLastReleasedEntryFreesTheStreamFromTheNewFormat) {
  const auto needsNewFormat = [this] {
    return engine().store().database(0).keyspace().features().streamNacks;
  };
  writer.run("XNACK s g FAIL IDS 1 30");
  EXPECT_TRUE(needsNewFormat());
  writer.run("XAUTOCLAIM s g bob 0 - JUSTID");
  finishJobs();
  EXPECT_FALSE(needsNewFormat());
}

TEST_F(LongStreamCommands, AKeyOrAnIdThatComesTwiceSeesItsFirstTurn) {
  writer.run("XGROUP CREATE s h 0");
  EXPECT_EQ(writer.run("XREADGROUP GROUP h ann STREAMS s s > >").items.size(), 1U);
  writer.run("XCLAIM s g bob 0 1 2 3 3");
  EXPECT_EQ(writer.run("XPENDING s g 3 3 1")[0][3], Integer(3));
}

TEST_F(LongStreamCommands, AJobThatFindsNothingToClaimWaits) {
  writer.send("XREADGROUP GROUP g bob BLOCK 0 CLAIM 5000 STREAMS s >");
  finishJobs();
  EXPECT_EQ(writer.client().state, commands::Client::State::Blocked);
  reader.run("XADD s 41 f v");
  EXPECT_EQ(writer.receive()[0][1][0][0], Bulk("41-0"));
}

TEST_F(LongStreamCommands, EntriesWithOneCountOfDeliveriesShareAnEffect) {
  writer.run("XCLAIM s g ann 0 3");
  writer.run("XDEL s 4 5");
  takeEffects();
  writer.run("XAUTOCLAIM s g ann 0 - COUNT 5");
  const auto claim = [](const std::string& ids, const std::string& deliveries) {
    return wordsOf("XCLAIM s g ann 0 " + ids + " TIME 1700000000000 RETRYCOUNT " + deliveries +
                   " FORCE JUSTID");
  };
  EXPECT_EQ(takeEffects(),
            (std::vector<Words>{
                {"MULTI"}, claim("1-0 2-0", "2"), claim("3-0", "3"), wordsOf("XACK s g 4-0 5-0"), {"EXEC"}}));
}

}  // namespace

}  // namespace dictum::test
