#include <string>
#include <string_view>

#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

class IdempotentAdds : public CommandTest {
 protected:
  Resp info(const char* field) { return run("XINFO STREAM s").field(field); }

  Resp replay(std::string_view line) {
    engine().store().environment().replaying = true;
    Resp reply = run(line);
    engine().store().environment().replaying = false;
    return reply;
  }
};

TEST_F(IdempotentAdds, ARepeatGetsTheFirstIdUntilItsRecordExpires) {
  const Resp first = run("XADD s IDMP p i * f v");
  EXPECT_NE(run("XADD s IDMP other i * f v"), first);
  advance(99'999ms);
  EXPECT_EQ(run("XADD s IDMP p i * f changed"), first);
  EXPECT_EQ(info("iids-tracked"), Integer(2));
  advance(1ms);
  EXPECT_EQ(info("pids-tracked"), Integer(0));
  EXPECT_EQ(run("XADD s IDMP p i * f v"), Bulk("1700000100000-0"));
  EXPECT_EQ(info("iids-added"), Integer(3));
  EXPECT_EQ(info("iids-duplicates"), Integer(1));
}

TEST_F(IdempotentAdds, AProducerKeepsOnlyItsLatestRecords) {
  run("XADD s 1 f v");
  EXPECT_EQ(run("XCFGSET s IDMP-MAXSIZE 2"), ok);
  const Resp a = run("XADD s IDMP p a * f v");
  const Resp b = run("XADD s IDMP p b * f v");
  run("XADD s IDMP p c * f v");
  EXPECT_EQ(run("XADD s IDMP p b * f v"), b);
  EXPECT_NE(run("XADD s IDMP p a * f v"), a);
  EXPECT_EQ(effectsOf("XCFGSET s IDMP-MAXSIZE 2"), "");
  EXPECT_EQ(info("iids-tracked"), Integer(2));
  run("XCFGSET s IDMP-DURATION 5");
  EXPECT_EQ(info("iids-tracked"), Integer(0));
}

TEST_F(IdempotentAdds, AnAutomaticIdIgnoresTheOrderOfThePairs) {
  const Resp first = run("XADD s IDMPAUTO p * a 1 b 2");
  EXPECT_EQ(run("XADD s IDMPAUTO p * b 2 a 1"), first);
  EXPECT_NE(run("XADD s IDMPAUTO p * a 2 b 1"), first);
}

TEST_F(IdempotentAdds, LaterAddsFreeExpiredRecords) {
  for (int producer = 0; producer < 100; ++producer)
    run("XADD s MAXLEN 0 IDMP " + std::to_string(producer) + " i * f v");
  const auto usage = [this] {
    return engine().store().database(0).peek(store::Key("s"))->entry()->memoryUsage();
  };
  const auto full = usage();
  advance(100s);
  for (int count = 0; count < 50; ++count) run("XADD s MAXLEN 0 * f v");
  EXPECT_LT(usage(), full / 20);
}

TEST_F(IdempotentAdds, EffectsDoNotDependOnWhatAReplicaRemembers) {
  EXPECT_EQ(effectsOf("XADD s IDMP p i MAXLEN 0 * f v"),
            "MULTI; XADD s 1700000000000-0 f v; XIDMPRECORD s p i 1700000000000-0; XTRIM s MAXLEN 0; EXEC");
  EXPECT_EQ(effectsOf("XADD s IDMP p i * f v"), "XADD s IDMP p i 0-1  ");
}

TEST_F(IdempotentAdds, InAReplayTheIdTellsANewEntryFromADuplicate) {
  replay("XADD s IDMP p i 1700000000000-0 f v");
  replay("XADD s IDMP p i 1700000000000-1 f v");
  replay("XADD s IDMP forgotten i * f v");
  replay("XADD s IDMP forgotten i 0-1 f v");
  EXPECT_EQ(info("length"), Integer(2));
  EXPECT_EQ(info("iids-duplicates"), Integer(2));
  EXPECT_EQ(run("XADD s IDMP p i * f v"), Bulk("1700000000000-1"));

  EXPECT_EQ(run("XIDMPRECORD s p i 1700000000000-0"),
            Error("ERR IID already exists for this producer with a different stream ID"));
  EXPECT_EQ(replay("XIDMPRECORD s p i 1700000000000-0"), ok);
  EXPECT_EQ(run("XADD s IDMP p i * f v"), Bulk("1700000000000-0"));
}

TEST_F(IdempotentAdds, RecordsSurviveACopyAndADump) {
  const Resp first = run("XADD s IDMP p i * f v");
  run("XADD s IDMP p i * f v");
  const Resp original = run("XINFO STREAM s");
  run("COPY s copied");
  EXPECT_EQ(runWords({"RESTORE", "restored", "0", run("DUMP s").text}), ok);
  run("DEL s");
  for (const std::string key : {"copied", "restored"}) {
    EXPECT_EQ(run("XINFO STREAM " + key), original);
    EXPECT_EQ(run("XADD " + key + " IDMP p i * f v"), first);
  }
}

TEST_F(IdempotentAdds, AStreamFollowsTheOptionsUntilItHasStateOfItsOwn) {
  const auto typeCode = [this] { return int{run("DUMP s").text.front()}; };
  limits().streamIdmpDuration = 7;
  run("XADD s 1 f v");
  EXPECT_EQ(info("idmp-duration"), Integer(7));
  EXPECT_EQ(typeCode(), 19);
  run("XADD s IDMP p i * f v");
  limits().streamIdmpDuration = 100;
  EXPECT_EQ(info("idmp-duration"), Integer(7));
  EXPECT_EQ(typeCode(), 26);
}

TEST_F(IdempotentAdds, XcfgsetPinsEvenTheValuesOfTheOptions) {
  run("XADD s 1 f v");
  EXPECT_EQ(effectsOf("xcfgset s IDMP-DURATION 100"), "XCFGSET s IDMP-DURATION 100 IDMP-MAXSIZE 100");
  limits().streamIdmpDuration = 7;
  EXPECT_EQ(info("idmp-duration"), Integer(100));
}

}  // namespace dictum::test
