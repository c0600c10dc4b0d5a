#include <string>
#include <vector>

#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {
namespace {

using commands::Obstacle;

class GateTest : public CommandTest {
 protected:
  commands::Obstacles& obstacles() { return engine().dispatcher().gate().obstacles(); }
};

TEST_F(GateTest, ABlockedRequestIsJudgedAgainWhenItResumes) {
  LocalClient mover = connect();
  mover.send("BLMOVE from to LEFT LEFT 0");
  run("RPUSH elsewhere e");
  obstacles().raise(Obstacle::OutOfMemory, commands::errors::outOfMemory);
  engine().dispatcher().gate().setMemoryCeiling(0);

  EXPECT_EQ(run("RENAME elsewhere from"), ok);
  EXPECT_EQ(mover.receive(), Error(std::string(commands::errors::outOfMemory.text)));
  EXPECT_EQ(run("LLEN from"), Integer(1));
  EXPECT_EQ(mover.run("PING"), Simple("PONG"));
}

/// Stands for a snapshot that has yet to write every key, and holds back changes to those named `big`.
class DeferredKeys : public GateTest, store::Saver {
 protected:
  void startSnapshot() {
    store::Environment& environment = engine().store().environment();
    environment.mark = !environment.mark;
    environment.saver = this;
  }
  void TearDown() override { engine().store().environment().saver = nullptr; }

  /// Whether the last of these requests has to wait.
  bool waits(const std::vector<std::string>& lines) {
    LocalClient other = connect();
    for (const std::string& line : lines) other.send(line);
    return other.client().state == commands::Client::State::Postponed;
  }

 private:
  void save(const store::Keyspace&, store::Entry& entry) override {
    EXPECT_NE(entry.key(), "big") << "a large value was written in one go";
    entry.setMark(engine().store().environment().mark);
  }
  bool defers(const store::Keyspace&, store::Entry& entry) override { return entry.key() == "big"; }
  void adopt(const store::Keyspace&, store::OwnedEntry) override {}
  void adopt(store::Keyspace) override {}
};

TEST_F(DeferredKeys, AreLookedForInTheDatabaseThatIsWritten) {
  run("MSET big small source s");
  run("SELECT 1");
  run("SET big large");
  run("SELECT 2");
  run("SET source s");
  startSnapshot();

  EXPECT_TRUE(waits({"SELECT 2", "COPY source big DB 1 REPLACE"}));
  EXPECT_TRUE(waits({"SELECT 2", "COPY source big DB 3 DB 1"}));
  EXPECT_TRUE(waits({"SELECT 3", "SET big new", "MOVE big 1"}));
  EXPECT_TRUE(waits({"MOVE big 4"}));
  EXPECT_FALSE(waits({"COPY source big DB 5"}));
  EXPECT_FALSE(waits({"SELECT 2", "COPY source big DB 99"}));
  EXPECT_FALSE(waits({"SELECT 2", "MOVE source x"}));
}

TEST_F(DeferredKeys, AreFollowedThroughATransactionsSelectsAndSwaps) {
  run("SELECT 1");
  run("SET big large");
  startSnapshot();

  EXPECT_TRUE(waits({"MULTI", "SELECT 1", "DEL big", "EXEC"}));
  EXPECT_TRUE(waits({"MULTI", "SWAPDB 0 1", "DEL big", "EXEC"}));
  EXPECT_TRUE(waits({"MULTI", "SWAPDB 1 2", "SWAPDB 2 3", "SET big v", "MOVE big 3", "EXEC"}));
  EXPECT_FALSE(waits({"MULTI", "SELECT 1", "SWAPDB 1 2", "DEL big", "EXEC"}));
}

}  // namespace
}  // namespace dictum::test
