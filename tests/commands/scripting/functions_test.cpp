#include "tests/commands/scripting/script_test.hpp"

namespace dictum::test {

using Functions = ScriptTest;

TEST_F(Functions, AFailedReplacementChangesNothing) {
  loadLibrary("one", "redis.register_function('f', function() return 1 end)");
  loadLibrary("two", "redis.register_function('g', function() return 2 end)");
  const std::string another = "redis.register_function('f', function() return 3 end) ";
  EXPECT_TRUE(loadLibrary("one", another + "broken()").isError());
  EXPECT_EQ(loadLibrary("one", another + "redis.register_function('G', function() end)"),
            Error("ERR Function G already exists"));
  EXPECT_EQ(run("FCALL f 0"), Integer(1));
  EXPECT_EQ(run("FCALL g 0"), Integer(2));
  EXPECT_EQ(loadLibrary("one", another), Bulk("one"));
  EXPECT_EQ(run("FCALL f 0"), Integer(3));
}

TEST_F(Functions, OnlyChangesToLibrariesLeaveAsEffects) {
  const std::string code =
      "#!lua name=one\nredis.register_function('f', function() redis.call('INCR', 'k') end)";
  runWords({"FUNCTION", "LOAD", code});
  runWords({"FUNCTION", "LOAD", code});
  EXPECT_EQ(takeEffects(), (std::vector<Words>{{"FUNCTION", "LOAD", code}}));
  EXPECT_EQ(effectsOf("FCALL f 0"), "INCR k");
  EXPECT_EQ(effectsOf("FUNCTION DELETE one"), "FUNCTION DELETE one");
  EXPECT_EQ(effectsOf("FUNCTION DELETE one"), "");
  EXPECT_EQ(effectsOf("FUNCTION FLUSH"), "FUNCTION FLUSH");
}

TEST_F(Functions, OutliveKeysAndScripts) {
  loadLibrary("one", "for i = 1, 3 do redis.register_function('f' .. i, function() return i end) end");
  run("FLUSHALL");
  run("SCRIPT FLUSH");
  EXPECT_EQ(run("FCALL f2 0"), Integer(2));
  EXPECT_EQ(scripting().libraryCount(), 1U);
  EXPECT_EQ(scripting().functionCount(), 3U);
  run("FUNCTION FLUSH");
  EXPECT_EQ(run("FCALL f2 0"), Error("ERR Function not found"));
  EXPECT_EQ(scripting().functionCount(), 0U);
}

TEST_F(Functions, ReplacedLibrariesAreCollected) {
  for (int i = 0; i < 200; ++i)
    loadLibrary("one", "local big = ('x'):rep(5e4) .. " + std::to_string(i) +
                           " redis.register_function('f', function() return big end)");
  EXPECT_LT(scripting().memoryUsage(), 2'000'000U);
}

TEST_F(Functions, NamesInOneLibraryMayDifferOnlyInCase) {
  const auto registration = [](const std::string& name) {
    return "redis.register_function('" + name + "', function() return '" + name + "' end) ";
  };
  ASSERT_EQ(loadLibrary("a", registration("one") + registration("ONE") + registration("oNe")), Bulk("a"));
  EXPECT_EQ(scripting().functionCount(), 3U);
  for (const std::string name : {"one", "ONE", "oNe"}) EXPECT_EQ(run("FCALL " + name + " 0"), Bulk(name));
  EXPECT_EQ(run("FCALL One 0"), Bulk("ONE"));
  EXPECT_EQ(loadLibrary("b", registration("One")), Error("ERR Function One already exists"));

  EXPECT_EQ(loadLibrary("a", registration("one")), Bulk("a"));
  EXPECT_EQ(run("FCALL ONE 0"), Bulk("one"));
  EXPECT_EQ(loadLibrary("a", registration("one") + registration("ONE")), Bulk("a"));
  EXPECT_EQ(run("FUNCTION DELETE a"), ok);
  EXPECT_EQ(run("FCALL one 0"), Error("ERR Function not found"));
  EXPECT_EQ(loadLibrary("b", registration("One")), Bulk("b"));
}

TEST_F(Functions, CheckingLibrariesChangesNothing) {
  loadLibrary("old", "redis.register_function('f', function() return 1 end)");
  const std::string one = "#!lua name=one\nredis.register_function('f', function() return 2 end)";
  const std::string two = "#!lua name=two\nredis.register_function('F', function() return 3 end)";
  EXPECT_EQ(scripting().checkLibraries(Words{}), std::nullopt);
  EXPECT_EQ(scripting().checkLibraries(Words{one}), std::nullopt);
  EXPECT_EQ(scripting().checkLibraries(Words{one, one}), "ERR Library 'one' already exists");
  EXPECT_EQ(scripting().checkLibraries(Words{one, two}), "ERR Function F already exists");
  EXPECT_EQ(scripting().replaceLibraries(Words{one, two}), "ERR Function F already exists");
  EXPECT_EQ(run("FCALL f 0"), Integer(1));
  EXPECT_EQ(scripting().replaceLibraries(Words{one}), std::nullopt);
  EXPECT_EQ(run("FCALL f 0"), Integer(2));
}

TEST_F(Functions, MemoryIsReportedApartFromThatOfScripts) {
  const std::string comment = "--" + std::string(10'000, 'x') + '\n';
  loadLibrary("one", comment + "redis.register_function('f', function() end)");
  EXPECT_GT(scripting().memory().functionsCache, comment.size());
  EXPECT_EQ(scripting().memory().evalVm + scripting().memory().evalCache, 0U);
  run("FUNCTION FLUSH");
  eval("return 1");
  EXPECT_EQ(scripting().memory().functionsVm + scripting().memory().functionsCache, 0U);
  EXPECT_EQ(scripting().memory().evalVm, scripting().memoryUsage());
  EXPECT_GT(scripting().memory().evalCache, 0U);
  run("SCRIPT FLUSH");
  EXPECT_EQ(scripting().memory().evalCache, 0U);
}

}  // namespace dictum::test
