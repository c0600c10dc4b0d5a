#include <gtest/gtest.h>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "store/text/concat.hpp"
#include "tests/store/rdb/samples.hpp"
#include "tests/store/rdb/spelling.hpp"

namespace dictum::test::spelling {
namespace {

class UnsupportedRdbData : public testing::Test {
 protected:
  /// The records come before the string key `last`.
  std::string loadBeforeLast(const std::string& records, bool skips, const char* header = "REDIS0014") {
    return loadFile(file(records + bytes({0}) + string("last") + string("v"), header), skips);
  }

  std::string loadFile(const std::string& content, bool skips) {
    target.clear(store::Freeing::AtOnce);
    warnings.clear();
    return load(target, content, {.skipsUnsupportedKeys = skips, .warn = [this](std::string_view sentence) {
                                    warnings.emplace_back(sentence);
                                  }});
  }

  std::size_t keys() { return target.database(0).keyspace().size(); }

  /// One of each kind, and the end.
  const std::string moduleItems =
      bytes({1, 5, 2, 0x40, 99, 3, 0, 0, 0, 0, 4}) + time(0) + bytes({5}) + string("text") + bytes({0});
  const std::string vectorSet = bytes({0x81, 0xbd, 0xe7, 0x2d, 0xa2, 0xbb, 0x1e, 0xb4, 0}) + moduleItems;
  const std::string array = bytes({4, 1, 9, 0, 0}) + string("long") + bytes({1, 1}) + time(7) +
                            bytes({2, 2}) + time(0) + bytes({9, 3}) + string("s");

  SampleStore target;
  std::vector<std::string> warnings;
};

TEST_F(UnsupportedRdbData, AModulesAuxiliarySectionIsSkippedWithAWarning) {
  EXPECT_EQ(loadBeforeLast(bytes({247}) + vectorSet, false), "");
  EXPECT_EQ(keys(), 1);
  EXPECT_EQ(warnings,
            std::vector<std::string>{
                "Skipped the auxiliary data of the module type vectorset, as Dictum has no modules"});
}

TEST_F(UnsupportedRdbData, AKeyStopsTheLoadWithItsNameItsTypeAndWhatToDo) {
  EXPECT_EQ(
      loadBeforeLast(bytes({254, 2, 7}) + string("a\n\"") + vectorSet, false),
      "the key \"a\\x0a\\x22\" in database 2 has the type vectorset, which Dictum lacks. Delete such keys on "
      "the "
      "server that wrote the data, or set rdb-skip-unsupported-keys to yes to load the rest without them");
  EXPECT_TRUE(
      loadBeforeLast(key(28, array), false).starts_with("the key \"k\" in database 0 has the type array, "));
  EXPECT_LT(loadBeforeLast(bytes({28}) + string(std::string(9000, 'k')) + array, false).size(), 500);
}

TEST_F(UnsupportedRdbData, SkippedKeysAreNamedUpToALimitAndAllCounted) {
  std::string records = bytes({252}) + time(SampleStore::now + 1) + key(7, vectorSet);
  for (int index = 0; index < 200; ++index) records += bytes({28}) + string(store::concat(index)) + array;
  EXPECT_EQ(loadBeforeLast(records, true), "");
  EXPECT_EQ(keys(), 1);
  EXPECT_EQ(describe(target.database(0), "last"), "string v");
  ASSERT_EQ(warnings.size(), 101);
  EXPECT_EQ(warnings.front(),
            "The key \"k\" in database 0 has the type vectorset, which Dictum lacks. It is skipped");
  EXPECT_TRUE(warnings.back().starts_with("Keys skipped because rdb-skip-unsupported-keys is yes: 201. "));
}

TEST_F(UnsupportedRdbData, TheNameMayBeHidden) {
  EXPECT_TRUE(load(target, file(key(28, array)), {.hidesKeyNames = true})
                  .starts_with("the key *redacted* in database 0 has the type array"));
}

TEST_F(UnsupportedRdbData, AKeyThatHasExpiredStopsNothing) {
  EXPECT_EQ(loadBeforeLast(bytes({252}) + time(SampleStore::now - 1) + key(28, array), false), "");
  EXPECT_TRUE(warnings.empty());
}

TEST_F(UnsupportedRdbData, AKeyIsLoadedWithoutAModulesMetadataOnlyIfTheModuleAllowsIt) {
  const std::string optional = bytes({1, 1, 1, 1}) + moduleItems;
  const std::string required = bytes({0, 1, 1, 1}) + moduleItems;
  EXPECT_EQ(loadBeforeLast(bytes({243, 1}) + optional + key(0, string("v")), false), "");
  EXPECT_EQ(keys(), 2);
  EXPECT_EQ(warnings, std::vector<std::string>{
                          "Keys loaded without the optional metadata that a module had attached: 1"});

  const std::string records = bytes({243, 2}) + required + optional + key(0, string("v"));
  EXPECT_TRUE(
      loadBeforeLast(records, false).starts_with("the key \"k\" in database 0 has a module's metadata, "));
  EXPECT_EQ(loadBeforeLast(records, true), "");
  EXPECT_EQ(keys(), 1);
}

TEST_F(UnsupportedRdbData, InValkeysDialectTheSameOpcodeIsASlotImport) {
  EXPECT_EQ(loadBeforeLast(bytes({243}) + string(std::string(40, 'a')) + bytes({2, 0, 5, 9, 0x7f, 0xff}),
                           false, "VALKEY080"),
            "");
  EXPECT_EQ(keys(), 1);
}

TEST_F(UnsupportedRdbData, DamageIsRefusedEvenInWhatIsSkipped) {
  EXPECT_EQ(loadBeforeLast(key(7, bytes({1, 6})), true), "a module's data is damaged");
  EXPECT_EQ(loadBeforeLast(key(28, bytes({1, 2})), true), "an array is damaged");
  EXPECT_EQ(loadBeforeLast(key(28, bytes({1, 0, 0, 4})), true), "an array is damaged");
  const std::string whole =
      file(bytes({247}) + vectorSet + bytes({243, 1, 1, 1, 1, 1}) + moduleItems + key(28, array));
  for (std::size_t size = 0; size < whole.size(); ++size)
    EXPECT_EQ(loadFile(whole.substr(0, size), true), "the file is cut short") << size;
}

}  // namespace
}  // namespace dictum::test::spelling
