#include "tests/commands/scripting/script_test.hpp"

namespace dictum::test {

/// In its scripts, `redis.log` at the debug level makes the threshold pass.
class BusyScript : public ScriptTest {
 protected:
  BusyScript() {
    scripting().host().log = [this](int level, std::string_view) {
      if (level == 0) advance(5s);
    };
  }

  /// Has the other client send one of these at each turn that it gets. After the last, the server stops.
  void meanwhile(const Words& lines) {
    replies.clear();
    scripting().host().serveOthers = [this, lines] {
      if (replies.size() == lines.size()) return false;
      replies.push_back(other.run(lines[replies.size()]));
      return true;
    };
  }

  Resp evalSlowly(const std::string& source) { return eval("redis.log(0, '') " + source); }

  LocalClient other = connect();
  std::vector<Resp> replies;
  const Error scriptBusy{
      "BUSY Redis is busy running a script. You can only call SCRIPT KILL or SHUTDOWN NOSAVE."};
  const Error functionBusy{
      "BUSY Redis is busy running a script. You can only call FUNCTION KILL or SHUTDOWN NOSAVE."};
};

TEST_F(BusyScript, OthersGetBusyUntilItIsKilled) {
  meanwhile({"GET k", "EVAL 'return 1' 0", "FUNCTION KILL", "FUNCTION STATS", "SCRIPT KILL", "PING"});
  const Resp reply = evalSlowly("while true do end");
  EXPECT_TRUE(failsWith(reply, "ERR Script killed by user with SCRIPT KILL... script: "));
  EXPECT_TRUE(failsWith(reply, ", on @user_script:1."));
  EXPECT_EQ(replies, (std::vector<Resp>{scriptBusy, scriptBusy, scriptBusy, scriptBusy, ok}));
  EXPECT_EQ(other.run("SCRIPT KILL"), Error("NOTBUSY No scripts in execution right now."));
  EXPECT_EQ(other.run("EVAL 'return 1' 0"), Integer(1));
}

TEST_F(BusyScript, NobodyIsServedBeforeTheThresholdOrWithoutOne) {
  meanwhile({"PING"});
  EXPECT_EQ(eval("for i = 1, 1e6 do end return 1"), Integer(1));
  scripting().host().busyThresholdMillis = 0;
  EXPECT_EQ(evalSlowly("for i = 1, 1e6 do end return 1"), Integer(1));
  EXPECT_TRUE(replies.empty());
}

TEST_F(BusyScript, NoLoopEscapesAKill) {
  for (const char* loop : {
           "while true do pcall(spin) end",
           "return pcall(spin)",
           "while true do xpcall(spin, spin) end",
           "xpcall(error, spin)",
           "while true do coroutine.resume(coroutine.create(spin)) end",
           "coroutine.wrap(function() while true do pcall(coroutine.wrap(spin)) end end)()",
           "local function f(n) for i = 1, n and 2 or 0 do coroutine.wrap(f)(n > 0 and n - 1) end end f(50)",
           "while true do load(spin) end",
           "table.sort({1, 2}, spin)",
           "error(setmetatable({}, {__index = spin, __tostring = spin}), spin())",
           "local t = {} for i = 1, 9 do t[i] = t end cmsgpack.pack(t)",
           "coroutine.wrap(function() pcall(coroutine.wrap(spin)) redis.call('SET', 'k', 1) end)()",
       }) {
    meanwhile({"SCRIPT KILL"});
    EXPECT_TRUE(
        failsWith(evalSlowly(std::string("local function spin() while true do end end ") + loop), "killed"))
        << loop;
    EXPECT_EQ(replies, std::vector<Resp>{ok}) << loop;
  }
  EXPECT_EQ(run("EXISTS k"), Integer(0));
}

TEST_F(BusyScript, AFewSlowInstructionsAreEnoughToLetOthersIn) {
  meanwhile({"SCRIPT KILL"});
  EXPECT_TRUE(failsWith(evalSlowly("local s = 'x' for i = 1, 23 do s = s .. s end return #s"), "killed"));
}

TEST_F(BusyScript, OneThatHasWrittenRunsToItsEndAsOneUnit) {
  meanwhile(Words(100, "SCRIPT KILL"));
  EXPECT_EQ(evalSlowly("redis.call('SET', 'a', 1) for i = 1, 2e5 do end return redis.call('SET', 'b', 2)"),
            ok);
  EXPECT_TRUE(failsWith(replies.at(0), "UNKILLABLE"));
  EXPECT_EQ(takeEffects(), (std::vector<Words>{{"MULTI"}, {"SET", "a", "1"}, {"SET", "b", "2"}, {"EXEC"}}));
}

TEST_F(BusyScript, AStoppingServerEndsAnyScript) {
  meanwhile({});
  EXPECT_TRUE(failsWith(evalSlowly("redis.call('SET', 'a', 1) while true do end"), "killed"));
}

TEST_F(BusyScript, AFunctionIsDescribedAndKilled) {
  loadLibrary("slow", "redis.register_function('spin', function() redis.log(0, '') while true do end end)");
  meanwhile({"PING", "SCRIPT KILL", "FUNCTION STATS", "FUNCTION KILL"});
  EXPECT_TRUE(failsWith(run("FCALL spin 1 k"), "script: spin, on @user_function:2."));
  ASSERT_EQ(replies.size(), 4U);
  EXPECT_EQ(replies[0], functionBusy);
  EXPECT_EQ(replies[1], functionBusy);
  EXPECT_EQ(replies[2].field("running_script"),
            (Array{Bulk("name"), Bulk("spin"), Bulk("command"), Bulks{"FCALL", "spin", "1", "k"},
                   Bulk("duration_ms"), Integer(5000)}));
  EXPECT_EQ(replies[3], ok);
}

TEST_F(BusyScript, ALibraryThatLoadsTooLongIsRefused) {
  EXPECT_EQ(loadLibrary("slow", "redis.log(0, '') while true do end"),
            Error("ERR Error registering functions: ERR FUNCTION LOAD timeout"));
}

TEST_F(BusyScript, ALibraryThatAServerHasAcceptedMayLoadForLonger) {
  const std::string slow =
      "redis.log(0, '') for i = 1, 1e6 do end redis.register_function('f', function() end)";
  EXPECT_TRUE(failsWith(loadLibrary("slow", slow), "FUNCTION LOAD timeout"));
  const Words sources = {"#!lua name=slow\n" + slow};
  EXPECT_EQ(scripting().checkLibraries(sources), std::nullopt);
  EXPECT_EQ(scripting().replaceLibraries(sources), std::nullopt);
  EXPECT_EQ(scripting().checkLibraries(Words{"#!lua name=endless\nwhile true do redis.log(0, '') end"}),
            "ERR Error registering functions: ERR FUNCTION LOAD timeout");
}

}  // namespace dictum::test
