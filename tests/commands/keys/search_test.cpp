#include <set>

#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"
#include "tests/support/edit.hpp"

namespace dictum::test {

class SearchCommands : public CommandTest {
 protected:
  void fill(int count, store::Deadline deadline = std::nullopt) {
    for (int i = 0; i < count; ++i) {
      const std::string key = std::to_string(i);
      Edit(engine().store().database(0), key)->assign("v", deadline);
    }
  }

  /// Gives `visit` the keys of each page of a whole scan.
  void scanAll(const std::function<void(const Words&)>& visit) {
    std::string cursor = "0";
    do {
      const Resp page = runWords({"SCAN", cursor});
      cursor = page[0].text;
      ASSERT_LT(std::stoull(cursor), 1ULL << 53) << "a double cannot hold the cursor";
      visit(page[1].texts());
    } while (cursor != "0");
  }
};

TEST_F(SearchCommands, AScanReportsEveryKeyWhileTheTableGrows) {
  fill(1000);
  std::set<std::string> seen;
  int added = 0;
  scanAll([&](const Words& keys) {
    for (const std::string& key : keys)
      if (!key.starts_with("new")) seen.insert(key);
    for (int i = 0; i < 50 && added < 5000; ++i) runWords({"SET", "new" + std::to_string(added++), "v"});
  });
  EXPECT_EQ(seen.size(), 1000);
}

TEST_F(SearchCommands, AScanAfterScanAndDeleteHasFewEmptyPages) {
  fill(30'000);
  std::size_t left = 30'000;
  scanAll([&](const Words& keys) {
    for (const std::string& key : keys)
      if (left > 100) left -= runWords({"DEL", key}).integer();
  });
  int emptyPages = 0;
  scanAll([&](const Words& keys) { emptyPages += keys.empty() ? 1 : 0; });
  EXPECT_EQ(left, 100);
  EXPECT_LE(emptyPages, 2);
}

TEST_F(SearchCommands, APatternOfManyStarsIsAnsweredAtOnce) {
  runWords({"SET", std::string(50, 'a'), "v"});
  std::string pattern;
  for (int i = 0; i < 30; ++i) pattern += "*a";
  EXPECT_EQ(runWords({"KEYS", pattern}).items.size(), 1);
  EXPECT_EQ(runWords({"KEYS", pattern + 'b'}), emptyArray);
  EXPECT_EQ(runWords({"SCAN", "0", "MATCH", pattern + 'b'})[1], emptyArray);
}

TEST_F(SearchCommands, ExpiredKeysAreNotFound) {
  run("SET gone v PX 1");
  run("SET here v");
  advance(2ms);
  EXPECT_EQ(run("KEYS *"), Bulks{"here"});
  EXPECT_EQ(run("SCAN 0")[1], Bulks{"here"});
}

TEST_F(SearchCommands, RandomkeyFindsTheOneLiveKeyWithoutRemovingAllTheOthers) {
  fill(500'000, startTime);
  run("SET live v");
  advance(1ms);
  EXPECT_EQ(run("RANDOMKEY"), Bulk("live"));
  EXPECT_GT(run("DBSIZE").integer(), 499'000);
}

TEST_F(SearchCommands, RandomkeyReachesEveryKey) {
  EXPECT_EQ(run("RANDOMKEY"), nil);
  fill(20);
  std::set<std::string> drawn;
  for (int i = 0; i < 500; ++i) drawn.insert(run("RANDOMKEY").text);
  EXPECT_EQ(drawn.size(), 20);
}

}  // namespace dictum::test
