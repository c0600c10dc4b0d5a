#include "store/keyspace/database.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>
#include <string>

#include "store/keyspace/store.hpp"
#include "store/memory/heap.hpp"
#include "store/types/string.hpp"
#include "tests/support/edit.hpp"

namespace dictum::store {

namespace {

class DatabaseTest : public testing::Test {
 protected:
  void put(const std::string& key, Deadline deadline = std::nullopt) {
    test::Edit(db, key)->assign("v", deadline);
  }

  /// Returns how many calls it took.
  int expireAllDue(std::size_t effort = 256) {
    int calls = 1;
    // A round that was under way may have passed ranges that have fallen due since.
    for (int round = 0; round < 2; ++round)
      while (db.expireDue(effort)) ++calls;
    return calls;
  }

  Store store{1, SipHash{1, 2}, 3};
  Database& db = store.database(0);
  Millis& now = store.environment().now;
};

TEST_F(DatabaseTest, AShortStringIsOneSmallAllocation) {
  auto string = test::Edit<String>(db, std::string_view("key:000000000001"));
  string->assign("0123456789abcdef");
  EXPECT_EQ(string->entry()->memoryUsage(), 40U);
  string->setDeadline(5);
  EXPECT_EQ(string->entry()->memoryUsage(), 48U);
}

TEST_F(DatabaseTest, AnOverwriteOfEqualSizeStaysInPlace) {
  put("k");
  const Entry* before = db.peek("k")->entry();
  test::Edit(db, "k")->assign("w");
  EXPECT_EQ(db.peek("k")->entry(), before);
}

TEST_F(DatabaseTest, BehavesAsAMapOfTextsAndDeadlines) {
  struct Expected {
    std::string text;
    Deadline deadline;
  };
  std::map<std::string, Expected> model;
  std::mt19937 random(1);
  const auto anyKey = [&] {
    const auto number = random() % 3000;
    return std::string(number < 5 ? 65'533 + number : 0, 'k') + std::to_string(number);
  };
  const std::size_t memoryBefore = heap::used();

  for (int step = 0; step < 60'000; ++step) {
    const std::string key = anyKey();
    const std::string text(random() % 2 == 0 ? random() % 20 : random() % 700, static_cast<char>(step));
    const Deadline deadline =
        random() % 2 == 0 ? Deadline(now + static_cast<Millis>(random() % 40)) : std::nullopt;
    auto string = test::Edit<String>(db, key);
    ASSERT_EQ(string->exists(), model.contains(key));
    if (!string->exists() || step % 5 == 0) {
      string->assign(text, deadline);
      model[key] = {text, deadline};
      continue;
    }
    Expected& expected = model[key];
    ASSERT_EQ(string->text(), expected.text);
    ASSERT_EQ(string->deadline(), expected.deadline);
    if (step % 5 == 1) {
      string->setDeadline(expected.deadline = deadline);
    } else if (step % 5 == 2) {
      const std::size_t offset = random() % (expected.text.size() + 1);
      const std::size_t removed = random() % (expected.text.size() - offset + 1);
      text.copy(string->replaceRange(offset, removed, text.size()), text.size());
      expected.text.replace(offset, removed, text);
    } else if (const std::string other = anyKey(); step % 5 == 3 && other != key) {
      test::Edit(db, other)->install(string->take());
      model[other] = model.extract(key).mapped();
    } else if (step % 200 == 4) {
      ++now;
      std::erase_if(model, [&](const auto& pair) { return pair.second.deadline.value_or(now) < now; });
      db.resizeTables();
      expireAllDue();
      ASSERT_EQ(db.keyspace().size(), model.size());
    }
  }
  db.flush(Freeing::AtOnce);
  EXPECT_EQ(heap::used(), memoryBefore);
}

TEST_F(DatabaseTest, AFewDueKeysAmongManyAreFoundWithoutLookingAtAll) {
  for (int i = 0; i < 200'000; ++i) put("later" + std::to_string(i), 1'000'000);
  db.resizeTables();
  for (int i = 0; i < 200; ++i) put("soon" + std::to_string(i), 10);
  now = 11;
  // An effort of 1 is one range.
  EXPECT_LE(expireAllDue(1), 201);
  EXPECT_EQ(db.keyspace().size(), 200'000U);
  EXPECT_EQ(expireAllDue(1), 1);
}

TEST_F(DatabaseTest, AFloodOfDueKeysGoesInSlices) {
  for (int i = 0; i < 100'000; ++i) put(std::to_string(i), 10);
  db.resizeTables();
  now = 11;
  for (bool more = true; more;) {
    const std::size_t before = db.keyspace().size();
    more = db.expireDue(256);
    db.resizeTables();
    ASSERT_LT(before - db.keyspace().size(), 4000U);
  }
  EXPECT_EQ(db.keyspace().size(), 0U);
}

TEST_F(DatabaseTest, ExpiredKeysAreHiddenButKeptWhileRemovalIsOff) {
  put("k", 10);
  now = 11;
  store.environment().hold(Hold::Pause, true);
  EXPECT_FALSE(db.read("k")->exists());
  EXPECT_FALSE(db.expireDue(100));
  EXPECT_EQ(db.randomKey(), std::nullopt);
  EXPECT_EQ(db.keyspace().size(), 1U);
}

TEST_F(DatabaseTest, LookupsAloneFinishARehash) {
  for (int i = 0; i <= 8192; ++i) put(std::to_string(i));
  ASSERT_TRUE(db.keyspace().keys().rehashing());
  for (std::size_t i = 0; i < std::size_t{1100} * Keyspace::lookupsPerRehashStep; ++i)
    ASSERT_TRUE(db.read(std::to_string(i % 8192))->exists());
  EXPECT_FALSE(db.keyspace().keys().rehashing());
}

TEST_F(DatabaseTest, KnowsTheAverageTimeLeft) {
  put("a", 100);
  put("b", 500);
  put("c");
  test::Edit(db, "b")->setDeadline(300);
  now = 50;
  EXPECT_EQ(db.keyspace().averageTtl(now), 150);
}

}  // namespace

}  // namespace dictum::store
