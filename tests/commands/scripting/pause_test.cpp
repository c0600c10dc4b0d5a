#include "tests/commands/scripting/script_test.hpp"

namespace dictum::test {

class ScriptsInAPause : public ScriptTest {
 protected:
  ScriptsInAPause() {
    loadLibrary("one",
                "local function one() return 1 end redis.register_function('writer', one) "
                "redis.register_function{function_name = 'reader', callback = one, flags = {'no-writes'}}");
  }

  std::string byDigest(const std::string& quotedSource) {
    return "EVALSHA " + run("SCRIPT LOAD " + quotedSource).text + " 0";
  }

  LocalClient other = connect();
};

TEST_F(ScriptsInAPause, RunIfTheyPromiseNotToWrite) {
  run("CLIENT PAUSE 100 WRITE");
  for (const std::string& request :
       Words{R"(EVAL "#!lua flags=allow-oom,no-writes\nreturn 1" 0)",
             byDigest(R"("#!lua flags=no-writes\nreturn 1")"), "FCALL Reader 0"}) {
    EXPECT_EQ(run(request), Integer(1)) << request;
    run("MULTI");
    run(request);
    EXPECT_EQ(run("EXEC"), Array{Integer(1)}) << request;
  }
}

TEST_F(ScriptsInAPause, WaitIfTheyMakeNoSuchPromise) {
  for (const std::string& request :
       Words{"EVAL 'return 1' 0", R"(EVAL "#!lua\nreturn 1" 0)", R"(EVAL "#!lua flags=no-writes,bad\n" 0)",
             byDigest("'return 1'"), "EVALSHA unknown 0", "FCALL writer 0", "FCALL unknown 0"}) {
    const Resp expected = run(request);
    run("CLIENT PAUSE 100 WRITE");
    other.send(request);
    EXPECT_TRUE(other.silent()) << request;
    run("CLIENT UNPAUSE");
    EXPECT_EQ(other.receive(), expected) << request;
  }
}

}  // namespace dictum::test
