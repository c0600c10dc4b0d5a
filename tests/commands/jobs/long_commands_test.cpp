// Every long command, sliced, beside the same command run in one go.

#include "tests/commands/jobs/long_commands.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <iterator>
#include <string>
#include <vector>

#include "commands/core/jobs.hpp"
#include "commands/engine.hpp"
#include "tests/commands/jobs/job_support.hpp"

namespace dictum::test {
namespace {

std::vector<LongCommand> allLongCommands() {
  std::vector<LongCommand> all;
  for (const auto& family :
       {longCommandsOfSets(), longCommandsOfSortedSets(), longCommandsOfLists(), longCommandsOfPayloads()})
    all.insert(all.end(), family.begin(), family.end());
  return all;
}

/// An engine on which the row's request is about to run.
struct Prepared : LocalEngine {
  Prepared(const LongCommand& row, bool large, std::size_t sliceElements) {
    if (large) useLargeForms(*this);
    for (const std::string& line : row.setUp) EXPECT_FALSE(client.run(expandLine(line)).isError()) << line;
    setUpEffects = takeEffects();
    client.leaveJobsAlone();
    sliceEvery(sliceElements);
  }

  bool working() { return client.client().state == commands::Client::State::Working; }

  LocalClient client = connect();
  std::vector<Words> setUpEffects;
};

void expectSameAsWhole(const LongCommand& row, bool large) {
  Prepared whole(row, large, 0);
  const Resp before = contentsOf(whole);
  const Resp expected = whole.client.run(expandLine(row.request));

  Prepared sliced(row, large, 2);
  sliced.client.send(expandLine(row.request));
  // A packed value may be too small to be worth a job.
  EXPECT_TRUE(!large || sliced.engine().dispatcher().jobs().size() == 1) << "it has not yielded";
  for (; sliced.working(); sliced.runSlice()) {
    ASSERT_EQ(contentsOf(sliced), before) << "a reader sees it halfway";
    ASSERT_TRUE(sliced.takeEffects().empty());
  }
  const Resp atReply = row.readersWait ? null : contentsOf(sliced);
  while (sliced.runSlice()) {
  }
  const Resp after = contentsOf(sliced);
  EXPECT_TRUE(row.readersWait || atReply == after) << "it looked unfinished when it replied";

  const Resp reply = sliced.client.receive();
  if (row.random) {
    EXPECT_EQ(reply.items.size(), expected.items.size());
  } else {
    EXPECT_EQ(reply, expected);
    EXPECT_EQ(after, contentsOf(whole));
  }
  std::vector<Words> effects = sliced.setUpEffects;
  std::ranges::move(sliced.takeEffects(), std::back_inserter(effects));
  EXPECT_EQ(contentsAfterReplay(effects), after);
}

void expectNoTraceOfInterruption(const LongCommand& row) {
  Prepared engine(row, true, 2);
  const Resp before = contentsOf(engine);
  // Each of the first slices, and then ever fewer.
  for (int slices = 0;; slices += 1 + slices / 8) {
    LocalClient victim = engine.connect();
    victim.leaveJobsAlone();
    victim.send(expandLine(row.request));
    const auto working = [&] { return victim.client().state == commands::Client::State::Working; };
    for (int done = 0; done < slices && working(); ++done) engine.runSlice();
    if (!working()) return;
    engine.engine().clients().kill(victim.client());
    engine.runSlice();
    ASSERT_FALSE(engine.engine().dispatcher().jobs().any());
    ASSERT_TRUE(engine.takeEffects().empty());
    ASSERT_EQ(contentsOf(engine), before);
  }
}

TEST(LongCommands, GiveWhatTheyGiveInOneGoAndShowNothingHalfway) {
  for (const LongCommand& row : allLongCommands()) {
    SCOPED_TRACE(row.request);
    expectSameAsWhole(row, true);
    expectSameAsWhole(row, false);
  }
}

TEST(LongCommands, LeaveNoTraceWhenInterrupted) {
  for (const LongCommand& row : allLongCommands()) {
    SCOPED_TRACE(row.request);
    expectNoTraceOfInterruption(row);
  }
}

}  // namespace
}  // namespace dictum::test
