#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <map>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "store/compaction/compactor.hpp"
#include "store/keyspace/store.hpp"
#include "store/types/hash/field_expiry.hpp"
#include "store/types/hash/hash.hpp"
#include "tests/support/moves_everything.hpp"

namespace dictum::store {
namespace {

class FieldDeadlines : public testing::Test, Observer {
 protected:
  using Fields = std::map<std::string, std::pair<std::string, Deadline>>;

  FieldDeadlines() {
    environment.observer = this;
    environment.now = 1000;
  }

  void dropped(int, std::string_view key) override { model.erase(std::string(key)); }
  void notify(int, Event, std::string_view) override {}
  void fieldsDropped(int, std::string_view key, std::span<const std::string> fields) override {
    Fields& known = model.at(std::string(key));
    for (const std::string& field : fields) {
      EXPECT_LT(known.at(field).second.value_or(maxFieldDeadline), environment.now);
      known.erase(field);
    }
    if (known.empty()) model.erase(std::string(key));
  }

  void set(const std::string& key, const std::string& field, Deadline deadline,
           const std::string& value = "v") {
    auto hash = db.write<Hash>(key);
    EXPECT_EQ(hash->set(field, value, deadline),
              model[key].insert_or_assign(field, std::pair(value, deadline)).second);
    hash.changed();
  }

  void changeAtRandom(const std::string& key, std::size_t fieldCount) {
    const std::string field = 'f' + std::to_string(random() % fieldCount);
    const Deadline deadline =
        random() % 3 == 0 ? Deadline() : environment.now + static_cast<Millis>(random() % 60);
    if (random() % 2 == 0 || !model.contains(key) || !model[key].contains(field)) {
      set(key, field, deadline, std::string(random() % 30, 'v'));
      return;
    }
    auto hash = db.write<Hash>(key);
    if (random() % 2 == 0) {
      hash->setFieldDeadline(field, deadline);
      model[key][field].second = deadline;
    } else {
      EXPECT_TRUE(hash->remove(field));
      model[key].erase(field);
      if (model[key].empty()) model.erase(key);
    }
    hash.changed();
  }

  /// Returns the most fields that one call removed.
  std::size_t runExpiry() {
    db.resizeTables();
    std::size_t most = 0;
    for (bool more = true; more;) {
      const std::size_t before = environment.counters.expiredFields;
      more = expireDueFields(db, 256);
      most = std::max(most, environment.counters.expiredFields - before);
    }
    return most;
  }

  static Fields storedIn(const Hash& hash) {
    Fields fields;
    hash.forEachStored([&](const Field& field) {
      fields[std::string(field.name)] = {std::string(field.value), field.deadline};
    });
    return fields;
  }

  void expectSameHash(const Hash& hash, const Fields& fields, bool dueOnesAreGone) const {
    ASSERT_EQ(storedIn(hash), fields);
    std::size_t live = 0;
    Millis earliest = field_deadline::never;
    for (const auto& [name, field] : fields) {
      const Millis deadline = field.second.value_or(field_deadline::never);
      earliest = std::min(earliest, deadline);
      live += deadline >= environment.now ? 1 : 0;
      ASSERT_EQ(hash.get(name), deadline >= environment.now ? std::optional(field.first) : std::nullopt);
    }
    EXPECT_EQ(hash.liveSize(), live);
    EXPECT_TRUE(!dueOnesAreGone || live == hash.size());
    ASSERT_EQ(hash.hasDeadlines(), earliest != field_deadline::never);
    EXPECT_TRUE(!hash.hasDeadlines() || hash.earliestDeadline() <= earliest);
  }

  void expectSameAsModel(bool dueOnesAreGone) {
    std::size_t timed = 0;
    for (const auto& [key, fields] : model) {
      const auto hash = db.peek<Hash>(key);
      expectSameHash(*hash, fields, dueOnesAreGone);
      timed += hash->hasDeadlines() ? 1 : 0;
    }
    EXPECT_EQ(db.keyspace().size(), model.size());
    EXPECT_EQ(db.keyspace().timedHashCount(), timed);
  }

  void followModel(std::size_t keys, std::size_t fields) {
    test::MovesEverything relocator;
    Compactor compactor(store, relocator);
    for (int round = 0; round < 60 && !HasFailure(); ++round) {
      for (int change = 0; change < 200; ++change)
        changeAtRandom('k' + std::to_string(random() % keys), fields);
      environment.now += static_cast<Millis>(random() % 20);
      while (round % 7 == 0 && compactor.step()) {
      }
      expectSameAsModel(false);
      if (round % 3 != 0) continue;
      runExpiry();
      expectSameAsModel(true);
    }
  }

  std::size_t bytesOf(std::string_view key) { return db.peek(key)->entry()->memoryUsage(); }

  Random random{7};
  Store store{1, SipHash{1, 2}, 3};
  Database& db = store.database(0);
  Environment& environment = store.environment();
  std::map<std::string, Fields> model;
};

TEST_F(FieldDeadlines, ManySmallHashesFollowAModel) { followModel(100, 4); }

TEST_F(FieldDeadlines, HashesThatOutgrowThePackedFormFollowAModel) {
  environment.limits.hashMaxListpackEntries = 6;
  followModel(50, 12);
}

TEST_F(FieldDeadlines, OneLargeHashFollowsAModel) {
  environment.limits.hashMaxListpackEntries = 0;
  followModel(1, 1500);
}

TEST_F(FieldDeadlines, AHashThatLosesItsLastDeadlineIsAsSmallAsBefore) {
  for (const int fields : {10, 1000}) {
    const std::string key = std::to_string(fields);
    for (int number = 0; number < fields; ++number) set(key, std::to_string(number), std::nullopt);
    const std::size_t before = bytesOf(key);
    set(key, "1", 5000);
    EXPECT_TRUE(store.hasFieldDeadlines());
    set(key, "1", std::nullopt);
    EXPECT_FALSE(store.hasFieldDeadlines());
    EXPECT_EQ(bytesOf(key), before);
  }
}

TEST_F(FieldDeadlines, TheFirstDeadlineOfALargeHashMovesNoOtherField) {
  for (int number = 0; number < 1000; ++number) set("k", std::to_string(number), std::nullopt);
  const void* place = db.peek<Hash>("k")->get("7")->data();
  set("k", "8", 5000);
  EXPECT_EQ(db.peek<Hash>("k")->get("7")->data(), place);
}

TEST_F(FieldDeadlines, AMassExpiryGoesInBoundedSteps) {
  for (int number = 0; number < 20'000; ++number) {
    set("large", std::to_string(number), 2000);
    set(std::to_string(number / 10), std::to_string(number), 2000);
  }
  set("large", "stays", 3000);
  environment.now = 2001;
  EXPECT_LE(runExpiry(), 5U * 256);
  EXPECT_EQ(environment.counters.expiredFields, 40'000U);
  expectSameAsModel(true);
}

TEST_F(FieldDeadlines, OneDueFieldAmongManyIsFoundInOneStep) {
  for (int number = 0; number < 20'000; ++number) set("k", std::to_string(number), 9000);
  set("k", "due", 2000);
  environment.now = 2001;
  expireDueFields(db, 256);
  EXPECT_EQ(environment.counters.expiredFields, 1U);
}

TEST_F(FieldDeadlines, NothingIsRemovedDuringAHold) {
  set("k", "f", 2000);
  environment.now = 2001;
  for (const Hold hold : {Hold::Pause, Hold::Loading, Hold::Replica}) {
    environment.hold(hold, true);
    runExpiry();
    EXPECT_EQ(readFieldForEffect(db, "k", "f"), std::nullopt);
    EXPECT_EQ(db.peek<Hash>("k")->size(), 1U);
    environment.hold(hold, false);
  }
  runExpiry();
  EXPECT_FALSE(db.peek("k")->exists());
}

TEST_F(FieldDeadlines, ACopyAndASlicedWalkHaveEveryStoredField) {
  for (const int fields : {100, 3000}) {
    const std::string key = std::to_string(fields);
    for (int number = 0; number < fields; ++number)
      set(key, std::to_string(number), number % 3 == 0 ? Deadline() : 1 + number);
    Draft<Hash> copy(environment);
    store::Pacer pacer;
    copy.install(OwnedEntry(db.peek(key)->entry()->clone(pacer)));
    expectSameHash(copy, model[key], false);

    std::multiset<std::string> walked;
    Cursor cursor = 0;
    do {
      std::vector<Field> batch;
      cursor = copy.collectStored(cursor, batch);
      for (const Field& field : batch) {
        EXPECT_EQ(field.deadline, model[key].at(std::string(field.name)).second);
        walked.emplace(field.name);
      }
    } while (cursor != 0);
    EXPECT_EQ(walked.size(), copy.size());
    EXPECT_EQ(std::ranges::adjacent_find(walked), walked.end());
  }
}

TEST_F(FieldDeadlines, ADeadlineOutOfRangeBecomesTheNearestInRange) {
  Draft<Hash> hash(environment);
  hash.set("late", "v", INT64_MAX);
  hash.set("early", "v", -5);
  EXPECT_EQ(storedIn(hash), (Fields{{"early", {"v", 1}}, {"late", {"v", maxFieldDeadline}}}));
}

}  // namespace
}  // namespace dictum::store
