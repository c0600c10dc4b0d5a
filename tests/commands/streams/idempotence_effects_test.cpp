#include <string>
#include <string_view>

#include "commands/core/effects.hpp"
#include "commands/engine.hpp"
#include "protocol/request_parser.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

class IdempotenceOnReplicas : public CommandTest, commands::EffectSink {
 protected:
  void SetUp() override {
    engine().dispatcher().effects().attach(*this, commands::Audience::Replicas);
    run("XADD s 1-1 f v");
  }
  void TearDown() override { engine().dispatcher().effects().detach(*this); }

  /// The names of the effects that a replica gets for a transaction. A SELECT comes with its number.
  std::string sentFor(const Words& lines) {
    names_.clear();
    run("MULTI");
    for (const std::string& line : lines) run(line);
    run("EXEC");
    return names_;
  }

  const std::string add = "XADD s IDMP p i * f v";

 private:
  void write(const commands::Unit& unit) override {
    protocol::ParsedWords words;
    for (std::string_view left = unit.requests; !left.empty(); words.clear()) {
      left.remove_prefix(protocol::RequestParser().parse(left, left.size(), words).length);
      names_.append(names_.empty() ? "" : " ").append(words.views.at(0));
      if (words.views[0] == "SELECT") names_.append(words.views[1]);
    }
  }

  std::string names_;
};

TEST_F(IdempotenceOnReplicas, ALoneAddNeedsNoTransaction) { EXPECT_EQ(sentFor({add}), "XADD XIDMPRECORD"); }

TEST_F(IdempotenceOnReplicas, SettingsRecordsAndDuplicatesFollowTheExecInTheirOrder) {
  EXPECT_EQ(sentFor({"xcfgset s IDMP-MAXSIZE 5", add, add, "SADD streams s", "EXPIRE s 100"}),
            "MULTI XADD SADD PEXPIREAT EXEC XCFGSET XIDMPRECORD XADD");
}

TEST_F(IdempotenceOnReplicas, ARecordGoesToItsOwnDatabase) {
  EXPECT_EQ(sentFor({add, "SELECT 1", "SET k v"}), "MULTI XADD SELECT1 SET EXEC SELECT0 XIDMPRECORD SELECT1");
}

TEST_F(IdempotenceOnReplicas, OlderEntriesMayGoMeanwhile) {
  EXPECT_EQ(sentFor({"XADD s 1-2 f v", add, "XDEL s 1-1", "XADD s MAXLEN 2 * f v"}),
            "MULTI XADD XADD XDEL XADD EXEC XIDMPRECORD");
}

TEST_F(IdempotenceOnReplicas, ARecordStaysInPlaceIfItsStreamOrEntryGoes) {
  for (const char* line :
       {"DEL s", "RENAME s t", "COPY s u", "MOVE s 2", "SET s v", "SWAPDB 0 1", "FLUSHDB", "XTRIM s MAXLEN 0",
        "XADD s MAXLEN 1 * f v", "XDEL s 1700000000000-0", "XDEL s 1700000000000"}) {
    run("DEL s");
    const std::string sent = sentFor({add, line});
    EXPECT_TRUE(sent.starts_with("MULTI XADD XIDMPRECORD ") && sent.ends_with(" EXEC"))
        << line << ": " << sent;
  }
}

TEST_F(IdempotenceOnReplicas, SoDoesAClientsRecordOfAnOlderEntry) {
  EXPECT_EQ(sentFor({"xidmprecord s p i 1-1", "XADD s MAXLEN 1 * f v"}), "MULTI XIDMPRECORD XADD EXEC");
}

}  // namespace dictum::test
