#include <optional>
#include <string>
#include <vector>

#include "store/rdb/payload.hpp"
#include "tests/commands/scripting/script_test.hpp"

namespace dictum::test {

class FunctionPayloads : public ScriptTest {
 protected:
  static std::string library(const std::string& name, const std::string& function, int result) {
    return "#!lua name=" + name + "\nredis.register_function('" + function + "', function() return " +
           std::to_string(result) + " end)";
  }

  Resp restore(const Words& sources, const std::string& policy) {
    return runWords({"FUNCTION", "RESTORE", std::string(store::rdb::dumpLibraries(sources).view()), policy});
  }

  void SetUp() override {
    for (const std::string& source : old) runWords({"FUNCTION", "LOAD", source});
    takeEffects();
  }

  const Words old = {library("one", "f", 1), library("two", "g", 2)};
};

TEST_F(FunctionPayloads, ARestoreThatFailsChangesNothing) {
  const std::string fine = library("new", "h", 3);
  EXPECT_EQ(restore({fine, library("one", "i", 4)}, "APPEND"), Error("ERR Library one already exists"));
  EXPECT_EQ(restore({fine, library("one", "g", 4)}, "REPLACE"), Error("ERR Function g already exists"));
  EXPECT_EQ(restore({fine, library("other", "H", 4)}, "FLUSH"), Error("ERR Function H already exists"));
  EXPECT_EQ(restore({fine, fine}, "FLUSH"), Error("ERR Library 'new' already exists"));
  EXPECT_TRUE(restore({fine, library("other", "i", 4) + " broken()"}, "FLUSH").isError());
  EXPECT_EQ(scripting().librarySources(), old);
  EXPECT_EQ(run("FCALL g 0"), Integer(2));
  EXPECT_EQ(run("FCALL h 0"), Error("ERR Function not found"));
  EXPECT_TRUE(takeEffects().empty());
}

TEST_F(FunctionPayloads, ReplacedLibrariesMayExchangeFunctions) {
  EXPECT_EQ(restore({library("one", "g", 3), library("two", "f", 4)}, "REPLACE"), ok);
  EXPECT_EQ(takeEffects().size(), 1U);
  EXPECT_EQ(run("FCALL g 0"), Integer(3));
  EXPECT_EQ(run("FCALL f 0"), Integer(4));
}

TEST_F(FunctionPayloads, LoadingReplacesAllLibrariesOrNone) {
  EXPECT_EQ(scripting().replaceLibraries(Words{"return 1"}), "ERR Missing library metadata");
  EXPECT_EQ(scripting().librarySources(), old);
  const Words sources = {library("new", "f", 3)};
  EXPECT_EQ(scripting().replaceLibraries(sources), std::nullopt);
  EXPECT_EQ(scripting().librarySources(), sources);
  EXPECT_EQ(run("FCALL f 0"), Integer(3));
  EXPECT_EQ(scripting().functionCount(), 1U);
  EXPECT_TRUE(takeEffects().empty());
}

}  // namespace dictum::test
