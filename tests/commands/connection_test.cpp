#include "commands/core/client.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

using ConnectionCommand = CommandTest;

TEST_F(ConnectionCommand, HelloAnswersInTheVersionThatItChooses) {
  const Resp hello = run("HELLO 3 AUTH default anything SETNAME worker");
  EXPECT_EQ(hello, (Map{Bulk("server"), Bulk("redis"), Bulk("version"), Bulk("8.8.0"), Bulk("proto"),
                        Integer(3), Bulk("id"), run("CLIENT ID"), Bulk("mode"), Bulk("standalone"),
                        Bulk("role"), Bulk("master"), Bulk("modules"), emptyArray}));
  EXPECT_EQ(run("CLIENT GETNAME"), Bulk("worker"));
  EXPECT_EQ(run("HELLO").kind, '%');
  EXPECT_EQ(run("HELLO 2").kind, '*');
}

TEST_F(ConnectionCommand, AHelloThatFailsChangesNothing) {
  for (const char* request :
       {"HELLO 4 SETNAME x", "HELLO 3 SETNAME x AUTH nobody y", "HELLO 3 SETNAME x y"}) {
    EXPECT_TRUE(run(request).isError()) << request;
    EXPECT_EQ(run("CLIENT GETNAME"), nil) << request;
  }
}

TEST_F(ConnectionCommand, SelectConcernsOnlyItsOwnConnection) {
  EXPECT_EQ(run("SELECT 15"), ok);
  EXPECT_EQ(run("SELECT 16"), Error("ERR DB index is out of range"));
  EXPECT_EQ(effectsOf("SET k v"), "SELECT 15; SET k v");
  EXPECT_EQ(connect().run("GET k"), nil);
}

TEST_F(ConnectionCommand, ResetUndoesEveryMode) {
  run("SET k zero");
  for (const char* request : {"HELLO 3 SETNAME x", "SELECT 1", "WATCH w", "SET w 1", "MULTI", "DEL k"})
    run(request);
  EXPECT_EQ(run("RESET"), Simple("RESET"));
  EXPECT_EQ(run("CLIENT GETNAME"), nil);
  run("MULTI");
  run("GET k");
  EXPECT_EQ(run("EXEC"), Array{Bulk("zero")});
}

TEST_F(ConnectionCommand, QuitIsNotQueuedAndNothingRunsBehindIt) {
  run("MULTI");
  EXPECT_EQ(run("QUIT"), ok);
  EXPECT_EQ(client.client().state, commands::Client::State::Closing);
  client.send("PING");
  EXPECT_TRUE(client.silent());
}

}  // namespace dictum::test
