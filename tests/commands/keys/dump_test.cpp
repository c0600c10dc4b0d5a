#include <string>
#include <vector>

#include "commands/engine.hpp"
#include "store/rdb/checksum.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

class DumpCommands : public CommandTest {
 protected:
  static std::string sealed(std::string body, char version = 10) {
    body += {version, 0};
    const std::uint64_t sum = store::rdb::checksum(0, body);
    return body.append(reinterpret_cast<const char*>(&sum), sizeof sum);
  }

  Resp restore(const std::string& ttl, Words options = {}) {
    options.insert(options.begin(), {"RESTORE", "k", ttl, payload});
    return runWords(options);
  }

  store::Environment& environment() { return engine().store().environment(); }

  std::string payload = sealed({0, 1, 'v'});
};

TEST_F(DumpCommands, APayloadHasTheValueButNoDeadline) {
  EXPECT_EQ(run("DUMP k"), nil);
  run("SET k v EX 9");
  EXPECT_EQ(run("DUMP k"), Bulk(payload));
  EXPECT_EQ(restore("0"), Error("BUSYKEY Target key name already exists."));
  EXPECT_EQ(restore("0", {"REPLACE"}), ok);
  EXPECT_EQ(run("TTL k"), Integer(-1));
}

TEST_F(DumpCommands, TheEffectNamesTheDeadline) {
  const std::string deadline = std::to_string(startTime + 500);
  EXPECT_EQ(restore("500", {"IDLETIME", "3"}), ok);
  EXPECT_EQ(run("PTTL k"), Integer(500));
  EXPECT_EQ(restore(deadline, {"absttl", "REPLACE"}), ok);
  EXPECT_EQ(restore("0", {"REPLACE"}), ok);
  EXPECT_EQ(takeEffects(), (std::vector<Words>{{"RESTORE", "k", deadline, payload, "IDLETIME", "3", "ABSTTL"},
                                               {"RESTORE", "k", deadline, payload, "absttl", "REPLACE"},
                                               {"RESTORE", "k", "0", payload, "REPLACE"}}));
}

TEST_F(DumpCommands, AValueThatHasExpiredOnlyDeletes) {
  run("SET k old");
  takeEffects();
  EXPECT_EQ(restore("1", {"ABSTTL", "REPLACE"}), ok);
  EXPECT_EQ(restore("1", {"ABSTTL"}), ok);
  EXPECT_EQ(takeEffects(), (std::vector<Words>{{"DEL", "k"}}));
  EXPECT_EQ(run("DBSIZE"), Integer(0));
}

TEST_F(DumpCommands, AReplayKeepsAValueThatHasExpiredSince) {
  environment().replaying = true;
  EXPECT_EQ(restore("1", {"ABSTTL"}), ok);
  EXPECT_EQ(run("PERSIST k"), Integer(1));
}

TEST_F(DumpCommands, RestoreTakesTheMeasureOfUseThatTheStoreKeeps) {
  restore("0", {"IDLETIME", "1000"});
  EXPECT_EQ(run("OBJECT IDLETIME k"), Integer(1000));
  restore("0", {"REPLACE", "FREQ", "100"});
  EXPECT_EQ(run("OBJECT IDLETIME k"), Integer(0));

  environment().usage.measure = store::Usage::Measure::Frequency;
  restore("0", {"REPLACE", "FREQ", "100"});
  const store::Entry& entry = *engine().store().database(0).peek("k")->entry();
  EXPECT_EQ(environment().usage.frequency(entry.access(), startTime), 100);
}

TEST_F(DumpCommands, ARefusedPayloadLeavesTheOldValue) {
  run("SET k old");
  takeEffects();
  EXPECT_EQ(restore("9223372036854775807", {"REPLACE"}),
            Error("ERR invalid expire time in 'restore' command"));
  for (const std::string& bad : {std::string(), payload + "x", sealed({0, 1, 'v'}, 15),
                                 sealed({0, 1, 'v'}, 79), sealed({0, 1, 'v'}, 81)})
    EXPECT_EQ(runWords({"RESTORE", "k", "0", bad, "REPLACE"}),
              Error("ERR DUMP payload version or checksum are wrong"));
  for (const std::string& body :
       Words{{}, {0, 2, 'v'}, {0, 1, 'v', 'v'}, {2, 0}, {2, 2, 1, 'a', 1, 'a'}, {24}})
    EXPECT_EQ(runWords({"RESTORE", "k", "0", sealed(body), "REPLACE"}), Error("ERR Bad data format"));
  EXPECT_EQ(environment().counters.payloadsChecked, 6U);
  EXPECT_EQ(run("GET k"), Bulk("old"));
  EXPECT_TRUE(takeEffects().empty());
}

TEST_F(DumpCommands, APayloadOfRedis74IsAccepted) {
  payload = sealed({20, 10, 10, 0, 0, 0, 1, 0, '\x81', 'a', 2, '\xff'}, 12);
  EXPECT_EQ(restore("0"), ok);
  EXPECT_EQ(run("SMEMBERS k"), Bulks{"a"});
}

TEST_F(DumpCommands, ANewerPayloadLeavesInTheOldestVersion) {
  const std::string oldest = payload;
  for (const char version : {'\x0b', '\x0e', '\x50'}) {
    payload = sealed({0, 1, 'v'}, version);
    EXPECT_EQ(restore("0", {"REPLACE"}), ok);
    EXPECT_EQ(takeEffects(), (std::vector<Words>{{"RESTORE", "k", "0", oldest, "REPLACE"}}));
  }
}

TEST_F(DumpCommands, AModulesMetadataIsLeftOutOnlyIfItIsOptional) {
  payload = sealed({'\xf3', 1, 0, 1, 1, 1, 2, 5, 0, 0, 1, 'v'}, 13);
  EXPECT_EQ(restore("0"), Error("ERR Bad data format"));
  payload = sealed({'\xf3', 1, 1, 1, 1, 1, 2, 5, 0, 0, 1, 'v'}, 13);
  EXPECT_EQ(restore("0"), ok);
  EXPECT_EQ(run("GET k"), Bulk("v"));
}

TEST_F(DumpCommands, RestoreAskingIsRestore) {
  EXPECT_EQ(runWords({"RESTORE-ASKING", "k", "0", payload}), ok);
  EXPECT_EQ(run("GET k"), Bulk("v"));
  EXPECT_EQ(takeEffects(), (std::vector<Words>{{"RESTORE", "k", "0", payload}}));
}

TEST_F(DumpCommands, RestoreWakesABlockedClient) {
  run("RPUSH list a");
  payload = run("DUMP list").text;
  LocalClient waiter = connect();
  waiter.sendWords({"BLPOP", "k", "0"});
  restore("0");
  EXPECT_EQ(waiter.receive(), (Bulks{"k", "a"}));
}

}  // namespace dictum::test
