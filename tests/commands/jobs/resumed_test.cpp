// Blocked requests beside jobs, and as jobs.

#include <gtest/gtest.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "tests/commands/jobs/job_fixture.hpp"

namespace dictum::test {
namespace {

class ResumedRequest : public JobTest {
 protected:
  static bool works(LocalClient& waiter) { return waiter.client().state == commands::Client::State::Working; }

  /// Gives the stream `s` twelve entries at once.
  void addEntries() { run(R"x(EVAL "for i = 1, 12 do redis.call('XADD', KEYS[1], i, 'f', 'v') end" 1 s)x"); }

  void pauseWrites(bool paused) {
    using commands::Pause;
    engine().dispatcher().pause().set(Pause::Purpose::Failover,
                                      paused ? Pause::Scope::Writes : Pause::Scope::None);
  }
};

TEST_F(ResumedRequest, PopsAsAJobInItsTurnAndBeforeAnyLaterRequest) {
  const std::vector<Words> families = {
      {"BLMPOP 0 1 k LEFT COUNT 5", "BLPOP k 0", "RPUSH k {e}", "LLEN k", "LPOP k"},
      {"BZMPOP 0 1 k MIN COUNT 5", "BZPOPMIN k 0", "ZADD k {# e}", "ZCARD k", "ZPOPMIN k"}};
  for (const Words& lines : families) {
    run("DEL k");
    LocalClient& first = start({lines[0]});
    LocalClient& second = start({lines[1]});
    LocalClient& third = start({lines[0]});
    LocalClient& pusher = start({expandLine(lines[2]), lines[3], lines[4]});
    EXPECT_TRUE(works(first));
    EXPECT_EQ(run("SCARD big"), Integer(12));
    finish();
    EXPECT_EQ(first.receive().items.at(1).items.size(), 5);
    EXPECT_EQ(second.receive().items.at(1), Bulk("e6"));
    EXPECT_EQ(third.receive().items.at(1).items.size(), 5);
    EXPECT_EQ(pusher.receive(), Integer(12));
    EXPECT_EQ(pusher.receive(), Integer(1));
    const Resp last = pusher.receive();
    EXPECT_EQ(last.items.empty() ? last : last.items[0], Bulk("e12"));
    EXPECT_EQ(engine().dispatcher().blocked().size(), 0);
  }
}

TEST_F(ResumedRequest, ReadsAStreamAsItWasWhenItWasWokenHoweverManyWait) {
  run("XGROUP CREATE s g $ MKSTREAM");
  std::vector<LocalClient*> readers(260);
  for (LocalClient*& reader : readers) reader = &start({"XREAD BLOCK 0 STREAMS s $"});
  readers.push_back(&start({"XREADGROUP GROUP g c BLOCK 0 STREAMS s >"}));
  addEntries();
  EXPECT_TRUE(works(*readers.front()));
  EXPECT_EQ(jobs().size(), 256);
  start({"DEL s"});
  finish();
  for (LocalClient* reader : readers) EXPECT_EQ(reader->receive().items.at(0).items.at(1).items.size(), 12);
  EXPECT_EQ(run("EXISTS s"), Integer(0));
}

TEST_F(ResumedRequest, CountsOnceKeepsToTheModeOfRepliesAndOutlastsItsTimeout) {
  LocalClient& monitor = start({"MONITOR"});
  const std::uint64_t before = engine().dispatcher().counters().commands;
  LocalClient& skipper = start({"CLIENT REPLY SKIP", "BLMPOP 1 1 k LEFT COUNT 9", "PING"});
  run(expandLine("RPUSH k {e}"));
  advance(2s);
  EXPECT_TRUE(works(skipper));
  finish();
  EXPECT_EQ(skipper.receive(), Simple("PONG"));
  EXPECT_EQ(engine().dispatcher().counters().commands, before + 4);
  const std::string_view shown = monitor.client().output.view();
  EXPECT_NE(shown.find("BLMPOP"), std::string_view::npos);
  EXPECT_EQ(shown.find("BLMPOP"), shown.rfind("BLMPOP"));
  EXPECT_EQ(run("LLEN k"), Integer(3));
}

TEST_F(ResumedRequest, KeepsItsPlaceAndItsTimeoutIfItsElementsAreTakenAway) {
  LocalClient& first = start({"BLMPOP 0 1 k LEFT COUNT 12"});
  LocalClient& second = start({"BLMPOP 1 1 k LEFT COUNT 12"});
  const auto pushAndTakeAway = [&] {
    run(expandLine("RPUSH k {e}"));
    EXPECT_EQ(run(R"x(EVAL "return redis.call('DEL', 'k')" 0)x"), Integer(1));
  };
  pushAndTakeAway();
  finish();
  run("RPUSH k one");
  EXPECT_EQ(first.receive().items.at(1), (Bulks{"one"}));
  pushAndTakeAway();
  advance(2s);
  finish();
  advance(2ms);
  EXPECT_EQ(second.receive(), nilArray);
}

TEST_F(ResumedRequest, LeavesItsElementsToTheNextIfItIsKilled) {
  LocalClient& first = start({"BLMPOP 0 1 k LEFT COUNT 12"});
  LocalClient& second = start({"BLPOP k 0"});
  run(expandLine("RPUSH k {e}"));
  engine().clients().kill(first.client());
  finish();
  EXPECT_EQ(second.receive(), (Bulks{"k", "e1"}));
}

TEST_F(ResumedRequest, ThatFindsNothingAsAJobLetsTheOthersBeServed) {
  addEntries();
  run("XGROUP CREATE s g 0");
  start({"XREADGROUP GROUP g c STREAMS s >"});
  finish();
  std::vector<LocalClient*> claimers(3);
  for (LocalClient*& claimer : claimers)
    claimer = &start({"XREADGROUP GROUP g d BLOCK 0 CLAIM 50000 STREAMS s >"});
  finish();
  LocalClient& reader = start({"XREAD BLOCK 0 STREAMS s $"});
  run("XADD s 13 f v");
  finish();
  EXPECT_FALSE(claimers[0]->silent());
  EXPECT_TRUE(claimers[1]->silent() && claimers[2]->silent());
  EXPECT_FALSE(reader.silent());
  EXPECT_FALSE(jobs().any());
}

TEST_F(ResumedRequest, ThatAJobHoldsBackIsNotOvertaken) {
  run(expandLine("RPUSH target {t}"));
  LocalClient& mover = start({"BLMOVE source target LEFT RIGHT 0"});
  LocalClient& second = start({"BLPOP source 0"});
  start({"LRANGE target 0 -1"});
  LocalClient& pusher = start({"RPUSH source a b c", "LPOP source"});
  finish();
  EXPECT_EQ(mover.receive(), Bulk("a"));
  EXPECT_EQ(second.receive(), (Bulks{"source", "b"}));
  EXPECT_EQ(pusher.receive(), Integer(3));
  EXPECT_EQ(pusher.receive(), Bulk("c"));
}

TEST_F(ResumedRequest, ThatAJobHoldsBackLetsTheNextGoWhenItTimesOut) {
  run(expandLine("RPUSH target {t}"));
  LocalClient& mover = start({"BLMOVE source target LEFT RIGHT 1"});
  LocalClient& second = start({"BLPOP source 0"});
  start({"LRANGE target 0 -1"});
  run("RPUSH source a");
  advance(2s);
  EXPECT_FALSE(mover.silent());
  EXPECT_EQ(second.receive(), (Bulks{"source", "a"}));
}

TEST_F(ResumedRequest, ThatAJobHasHeldBackDoesNotWriteDuringAPause) {
  run(expandLine("RPUSH target {t}"));
  LocalClient& mover = start({"BLMOVE source target LEFT RIGHT 0"});
  start({"LRANGE target 0 -1"});
  run("RPUSH source a");
  takeEffects();
  pauseWrites(true);
  finish();
  EXPECT_TRUE(takeEffects().empty());
  EXPECT_EQ(run("LLEN source"), Integer(1));
  pauseWrites(false);
  finish();
  EXPECT_EQ(mover.receive(), Bulk("a"));
}

TEST_F(ResumedRequest, IsServedWhenAllJobsAreFinishedForAShutdown) {
  LocalClient& popper = start({"BZMPOP 0 1 copy MIN COUNT 12"});
  start({"ZUNIONSTORE copy 1 big"});
  jobs().finishAll();
  EXPECT_EQ(popper.receive().items.at(1).items.size(), 12);
  EXPECT_FALSE(jobs().any());
}

}  // namespace
}  // namespace dictum::test
