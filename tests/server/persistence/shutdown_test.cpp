#include <csignal>

#include "tests/server/persistence/machine.hpp"

namespace dictum::test {
namespace {

using namespace std::chrono_literals;

class Shutdowns : public MachineTest {
 protected:
  /// Returns whether a write from before has survived.
  bool survives(const std::string& shutdown) {
    const Resp count = run("INCR k");
    machine->client.send(shutdown);
    EXPECT_TRUE(machine->stopped) << shutdown;
    restart();
    return run("GET k").text == count.text;
  }

  void letReplicasLag() {
    machine->persistence.setReplicasCaughtUp([this] { return caughtUp; });
  }

  bool caughtUp = false;
  const Error refused{"ERR Errors trying to SHUTDOWN. Check logs."};
};

TEST_F(Shutdowns, SaveIfThereAreRulesOrItIsAskedFor) {
  EXPECT_TRUE(survives("SHUTDOWN"));
  EXPECT_FALSE(survives("SHUTDOWN NOSAVE"));
  settings.saveRules.clear();
  applySettings();
  EXPECT_FALSE(survives("SHUTDOWN"));
  EXPECT_TRUE(survives("SHUTDOWN SAVE"));
  run("BGSAVE");
  EXPECT_TRUE(survives("SHUTDOWN SAVE"));
}

TEST_F(Shutdowns, SyncTheAof) {
  settings.appendOnly = true;
  settings.appendSync = server::SyncPolicy::Never;
  restart();
  EXPECT_TRUE(survives("SHUTDOWN NOSAVE"));
  run("INCR k");
  disk->failSyncs();
  EXPECT_EQ(run("SHUTDOWN NOSAVE"), refused);
}

TEST_F(Shutdowns, AreRefusedIfTheSaveFailsUnlessForced) {
  disk->failFrom(1);
  EXPECT_EQ(run("SHUTDOWN"), refused);
  machine->persistence.shutdown().onSignal(SIGTERM);
  EXPECT_FALSE(machine->stopped);
  EXPECT_FALSE(survives("SHUTDOWN FORCE"));
}

TEST_F(Shutdowns, EachSignalHasItsOption) {
  settings.shutdownOnSigint = server::ShutdownNoSave;
  for (const int number : {SIGINT, SIGTERM}) {
    applySettings();
    run("SET k 1");
    machine->persistence.shutdown().onSignal(number);
    EXPECT_TRUE(machine->stopped);
    restart();
    EXPECT_EQ(run("EXISTS k"), Integer(number == SIGTERM ? 1 : 0));
  }
}

TEST_F(Shutdowns, WaitForTheReplicasWithWritesPaused) {
  letReplicasLag();
  LocalClient admin = machine->local.connect();
  LocalClient writer = machine->local.connect();
  admin.send("SHUTDOWN");
  writer.send("SET k 1");
  pass(9s);
  EXPECT_EQ(run("GET k"), nil);
  EXPECT_FALSE(machine->stopped);
  caughtUp = true;
  machine->cron.doChores();
  EXPECT_TRUE(machine->stopped);
  EXPECT_TRUE(admin.silent() && writer.silent());
}

TEST_F(Shutdowns, WaitNoLongerThanTheTimeoutAndNotAtAllWithNow) {
  letReplicasLag();
  EXPECT_TRUE(survives("SHUTDOWN NOW"));
  letReplicasLag();
  machine->persistence.shutdown().onSignal(SIGTERM);
  machine->local.advance(10s);
  EXPECT_FALSE(machine->stopped);
  machine->cron.doChores();
  EXPECT_TRUE(machine->stopped);
}

TEST_F(Shutdowns, AbortRestoresThePauseThatThereWas) {
  letReplicasLag();
  LocalClient admin = machine->local.connect();
  LocalClient writer = machine->local.connect();
  run("CLIENT PAUSE 1000 WRITE");
  admin.send("SHUTDOWN");
  writer.send("SET k 1");
  EXPECT_EQ(run("SHUTDOWN ABORT"), ok);
  EXPECT_EQ(admin.receive(), refused);
  EXPECT_TRUE(writer.silent());
  pass(20s);
  EXPECT_EQ(writer.receive(), ok);
  EXPECT_FALSE(machine->stopped);
}

}  // namespace
}  // namespace dictum::test
