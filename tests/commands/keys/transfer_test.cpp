#include "tests/support/command_test.hpp"

namespace dictum::test {

using TransferCommands = CommandTest;

TEST_F(TransferCommands, TheDeadlineTravelsWithTheValue) {
  run("SET a v PX 100");
  run("SET b w PX 9000");
  for (const char* request : {"RENAME a b", "COPY b c", "MOVE c 1", "SWAPDB 1 2", "SELECT 2"}) run(request);
  EXPECT_EQ(run("PTTL c"), Integer(100));
  run("SET lasting v");
  run("RENAME lasting c");
  EXPECT_EQ(run("PTTL c"), Integer(-1));
}

TEST_F(TransferCommands, AnExpiredTargetIsNotInTheWay) {
  run("SET a v");
  run("SET b w PX 1");
  advance(2ms);
  EXPECT_EQ(effectsOf("RENAMENX a b"), "MULTI; DEL b; RENAMENX a b; EXEC");
  EXPECT_EQ(run("GET b"), Bulk("v"));
}

TEST_F(TransferCommands, ACopyIsIndependent) {
  const std::string member(100, 'm');
  runWords({"SADD", "a", member});
  run("COPY a b");
  run("SADD a more");
  run("DEL a");
  EXPECT_EQ(run("SMEMBERS b"), Bulks{member});
}

TEST_F(TransferCommands, EachWakesAClientThatWaitsForTheTarget) {
  auto waiter = connect();
  for (const Words& requests :
       {Words{"SELECT 0", "RPUSH from x", "RENAME from l"},
        Words{"SELECT 1", "RPUSH from x", "COPY from l DB 0"}, Words{"SELECT 2", "RPUSH l x", "MOVE l 0"},
        Words{"SELECT 3", "RPUSH l x", "SWAPDB 0 3"}}) {
    waiter.send("BLPOP l 0");
    for (const std::string& request : requests) run(request);
    EXPECT_EQ(waiter.receive(), (Bulks{"l", "x"})) << requests.back();
  }
}

}  // namespace dictum::test
