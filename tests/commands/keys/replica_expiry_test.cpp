// What a replica does with keys whose time has come: its primary's, and those of its own clients.

#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {
namespace {

class ReplicaExpiry : public CommandTest {
 protected:
  ReplicaExpiry() { environment().hold(store::Hold::Replica, true); }

  store::Environment& environment() { return engine().store().environment(); }
  void fromPrimary(std::string_view line) {
    environment().replaying = true;
    run(line);
    environment().replaying = false;
  }
  /// How many keys are left when a minute has passed and cron has had its turn.
  Resp keysLeft() {
    advance(1min);
    for (int index = 0; index < engine().store().databaseCount(); ++index)
      while (engine().store().database(index).expireDue(1)) {
      }
    return run("DBSIZE");
  }
};

TEST_F(ReplicaExpiry, RemovesKeysWhoseDeadlineItsOwnClientsSet) {
  fromPrimary("SET theirs v");
  for (const char* line : {"SET a v EX 1", "SADD b m", "EXPIRE b 1", "SETEX c 1 v", "RENAME c d", "COPY d e",
                           "SET f v EX 900", "GETEX f EX 1", "EXPIRE theirs 1"})
    run(line);
  EXPECT_EQ(keysLeft(), Integer(0));
  EXPECT_EQ(environment().counters.expired, 6);
}

TEST_F(ReplicaExpiry, LeavesItsPrimarysDeadlinesToThePrimary) {
  run("SET overwritten v EX 1");
  for (const char* line : {"SET a v EX 1", "SET b v EX 1", "SET overwritten v EX 2"}) fromPrimary(line);
  run("APPEND a more");
  run("SET b other KEEPTTL");
  EXPECT_EQ(keysLeft(), Integer(3));
}

TEST_F(ReplicaExpiry, ForgetsADeadlineThatIsGoneOrPutOff) {
  for (const char* line :
       {"SET a v EX 1", "PERSIST a", "SET b v EX 1", "EXPIRE b 900", "SET c v EX 1", "DEL c", "SET c v"})
    run(line);
  EXPECT_EQ(keysLeft(), Integer(3));
  EXPECT_EQ(engine().store().database(0).keyspace().localDeadlines().size(), 1);
}

TEST_F(ReplicaExpiry, FollowsItsKeysToAnotherDatabase) {
  for (const char* line : {"SET a v EX 1", "SWAPDB 0 1", "SET b v EX 1", "MOVE b 1", "SELECT 1"}) run(line);
  EXPECT_EQ(keysLeft(), Integer(0));
}

TEST_F(ReplicaExpiry, WaitsOutAPause) {
  run("SET a v EX 1");
  run("CLIENT PAUSE 90000 WRITE");
  EXPECT_EQ(keysLeft(), Integer(1));
  EXPECT_EQ(keysLeft(), Integer(0));
}

}  // namespace
}  // namespace dictum::test
