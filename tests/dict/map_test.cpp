#include "dict/map.hpp"

#include <gtest/gtest.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <new>
#include <random>
#include <stdexcept>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "tests/dict/ledger_memory.hpp"

namespace dictum::test {
namespace {

static_assert(sizeof(Map<std::uint64_t, double>::Entry) == 16, "a value lies inline in its entry");

TEST(Map, AgreesWithTheStandardMap) {
  Map<std::string, std::string, SipHash> map(SipHash{1, 2});
  std::unordered_map<std::string, std::string> model;
  std::mt19937_64 random(1);
  for (int i = 0; i < 40'000; ++i) {
    const std::string key = std::string(random() % 20, '\0') + std::to_string(random() % 100);
    const std::string value = "a value that is too long to lie inline " + std::to_string(i);
    switch (i / 10'000 % 2 == 0 ? random() % 4 : 3) {
      case 0: ASSERT_EQ(map.insert(key, value), model.emplace(key, value).second); break;
      case 1: ASSERT_EQ(map.replace(key, value), model.insert_or_assign(key, value).second); break;
      case 2: ASSERT_EQ(map[key] += 'x', model[key] += 'x'); break;
      default: ASSERT_EQ(map.erase(key), model.erase(key) == 1);
    }
    ASSERT_EQ(map.size(), model.size());
    if (i % 1000 != 0) continue;
    for (const auto& entry : map.entries()) ASSERT_EQ(entry.value, model.at(entry.key));
  }
}

TEST(Map, FindsTextByAViewAndOwnsItsCopy) {
  Map<std::string, int> map;
  std::string text = "one two";
  map[std::string_view(text).substr(0, 3)] = 1;
  text = "changed";
  EXPECT_EQ(*std::as_const(map).find("one"), 1);
  EXPECT_FALSE(map.contains("cha"));
  EXPECT_EQ(map.find(""), nullptr);
}

TEST(Map, AValueKeepsItsAddressThroughResizes) {
  Map<int, int> map;
  const int* first = &map[-1];
  EXPECT_EQ(*first, 0);
  for (int key = 0; key < 5000; ++key) map[key] = key;
  for (const auto& entry : map.safeEntries())
    if (entry.key >= 0) map.erase(entry.key);
  EXPECT_EQ(map.find(-1), first);
  EXPECT_EQ(map.size(), 1U);
}

TEST(Map, HoldsValuesThatOnlyMove) {
  Map<int, std::unique_ptr<int>> map;
  EXPECT_TRUE(map.insert(1, std::make_unique<int>(10)));
  EXPECT_FALSE(map.replace(1, std::make_unique<int>(20)));
  auto kept = std::make_unique<int>(30);
  EXPECT_FALSE(map.emplace(1, std::move(kept)).second);
  EXPECT_NE(kept, nullptr);  // NOLINT(bugprone-use-after-move): the key was there, so it must not have moved

  Map<int, std::unique_ptr<int>> moved = std::move(map);
  EXPECT_EQ(*moved.extract(1)->value, 20);
  EXPECT_EQ(moved.extract(1), nullptr);
}

TEST(Map, HoldsValuesThatCannotMove) {
  Map<int, std::mutex> map;
  const std::mutex* made = &map[1];
  EXPECT_EQ(map.find(1), made);
}

TEST(Map, DestroysEachValueOnce) {
  const auto shared = std::make_shared<int>();
  {
    Map<int, std::shared_ptr<int>> map;
    for (int key = 0; key < 100; ++key) map.insert(key % 50, shared);
    map.erase(0);
    map.replace(1, nullptr);
    EXPECT_EQ(shared.use_count(), 1 + 48);
    map.clear();
    EXPECT_EQ(shared.use_count(), 1);
    map.insert(1, shared);
  }
  EXPECT_EQ(shared.use_count(), 1);
}

TEST(Map, ReplaceInstallsTheNewValueBeforeItDestroysTheOld) {
  Map<int, std::shared_ptr<int>> map;
  int seenByTheOld = 0;
  int older = 1;
  map.insert(0, std::shared_ptr<int>(&older, [&](int*) { seenByTheOld = **map.find(0); }));
  map.replace(0, std::make_shared<int>(2));
  EXPECT_EQ(seenByTheOld, 2);
}

TEST(Map, TakesKeysThatAreCostlyToCopy) {
  Map<std::shared_ptr<int>, int> map;
  const auto key = std::make_shared<int>();
  map[key] = 1;
  for (int i = 0; i < 2000; ++i) map[std::make_shared<int>()] = 2;
  EXPECT_EQ(*map.find(key), 1);
  EXPECT_EQ(key.use_count(), 2);
  EXPECT_TRUE(map.erase(key));
}

TEST(Map, SpreadsAHashThatLeavesItsTopBitsEmpty) {
  Map<int, int, std::hash<int>> map;
  for (int key = 0; key < 4096; ++key) map[key] = key;
  EXPECT_LT(map.dict().statistics().table.longestChain, 16U);
}

TEST(Map, CanIgnoreCase) {
  Map<std::string_view, int, CaselessHash, CaselessEqual> map;
  EXPECT_TRUE(map.insert("get", 1));
  EXPECT_FALSE(map.insert("GET", 2));
  EXPECT_EQ(*map.find("gEt"), 1);
}

TEST(Map, AConstructorThatThrowsAddsNothing) {
  Map<int, std::string> map;
  for (int key = 0; key < 100; ++key) {
    EXPECT_THROW(map.emplace(key, SIZE_MAX, 'x'), std::length_error);
    ASSERT_TRUE(map.insert(key, "fine"));
  }
  EXPECT_EQ(map.size(), 100U);
}

TEST(Map, ThrowsWithoutMemoryAndStaysAsItWas) {
  Ledger ledger;
  Map<int, int, IntegerHash, std::equal_to<>, LedgerMemory> map({}, {}, {&ledger});
  for (int key = 0; key < 8; ++key) map[key] = key;
  ledger.refuse();
  EXPECT_THROW(map[8], std::bad_alloc);
  EXPECT_EQ(map.size(), 8U);
  EXPECT_EQ(map[7], 7);
  ledger.grantAll();
  EXPECT_TRUE(map.insert(8, 8));
}

}  // namespace
}  // namespace dictum::test
