#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <string>

#include "store/text/concat.hpp"
#include "store/types/hash/hash.hpp"
#include "tests/store/rdb/samples.hpp"
#include "tests/store/rdb/spelling.hpp"
#include "tests/support/edit.hpp"

namespace dictum::test::spelling {
namespace {

using store::concat;
using store::Dialect;

class RdbTimedHashes : public testing::Test {
 protected:
  /// The value's description, or else why it is refused.
  static std::string loaded(int type, const std::string& value, const char* header = "REDIS0014") {
    SampleStore target;
    const std::string cause = load(target, file(key(type, value), header));
    return cause.empty() ? describe(target.database(0), "k") : cause;
  }

  std::string header() { return fileOf(original).substr(0, 9); }

  SampleStore original;
  store::Database& db = original.database(0);
  const std::string a1 = string("a") + string("1");
  const std::string b2 = string("b") + string("2");
};

TEST_F(RdbTimedHashes, EveryLayoutLoadsAndDueFieldsAreKept) {
  const std::string expected = "hash a=1@100 b=2";
  const std::string listpack =
      listpackOf({text("a"), bytes({1}), bytes({100}), text("b"), bytes({2}), bytes({0})});
  EXPECT_EQ(loaded(22, bytes({2, 0x40, 100}) + a1 + bytes({0}) + b2), expected);
  EXPECT_EQ(loaded(23, listpack), expected);
  EXPECT_EQ(loaded(24, time(98) + bytes({2, 3}) + a1 + bytes({0}) + b2), expected);
  EXPECT_EQ(loaded(25, time(100) + listpack), expected);
  EXPECT_EQ(loaded(22, bytes({2}) + a1 + time(100) + b2 + time(-1), "VALKEY080"), expected);
}

TEST_F(RdbTimedHashes, EdgesOfCountsAndDeadlines) {
  EXPECT_EQ(loaded(24, time(0) + bytes({0})), "none");
  EXPECT_EQ(loaded(25, time(0) + listpackOf({})), "none");
  EXPECT_EQ(loaded(24, time(std::int64_t{1} << 48) + bytes({1, 0}) + a1), "hash a=1");
  EXPECT_EQ(loaded(22, bytes({2}) + a1 + time(0) + b2 + time(INT64_MAX), "VALKEY080"),
            concat("hash a=1@1 b=2@", store::maxFieldDeadline));
}

TEST_F(RdbTimedHashes, DamageIsRefused) {
  const std::string badDeadline = "a hash's field has an invalid deadline";
  const std::string huge = bytes({0x81, 0x7f, 0, 0, 0, 0, 0, 0, 0});
  EXPECT_EQ(loaded(24, time(-1) + bytes({1, 1}) + a1), badDeadline);
  EXPECT_EQ(loaded(24, time(1) + bytes({1}) + huge + a1), badDeadline);
  EXPECT_EQ(loaded(23, listpackOf({text("a"), text("1"), text("soon")})), badDeadline);
  EXPECT_EQ(loaded(22, bytes({1}) + a1 + time(-2), "VALKEY080"), badDeadline);
  EXPECT_EQ(loaded(23, listpackOf({text("a"), text("1")})), "a field lacks its value or its deadline");
  EXPECT_EQ(loaded(24, time(1) + bytes({2, 1}) + a1 + bytes({0}) + a1), "a hash has the same field twice");
  EXPECT_EQ(loaded(24, time(1) + bytes({2, 0}) + a1 + bytes({1}) + a1), "a hash has the same field twice");
  EXPECT_EQ(load(original, "REDIS0014" + key(24, time(1) + huge + bytes({1}) + a1)), "the file is cut short");
}

TEST_F(RdbTimedHashes, TheVersionIsTheOldestThatHoldsTheDataOfTheMoment) {
  Edit<store::Hash>(db, "h")->set("f", "v");
  original.environment().dialect = Dialect::Valkey;
  EXPECT_EQ(header(), "REDIS0010");
  Edit<store::Hash>(db, "h")->set("f", "v", SampleStore::now + 1);
  EXPECT_EQ(header(), "VALKEY080");
  original.environment().dialect = Dialect::Redis;
  db.swapKeys(original.database(3));
  EXPECT_EQ(header(), "REDIS0012");
  Edit<store::Hash>(original.database(3), "h")->set("f", "v");
  EXPECT_EQ(header(), "REDIS0010");
}

TEST_F(RdbTimedHashes, RoundTripInBothDialectsWholeAndInSlices) {
  store::Random random(1);
  for (const int fields : {1, 7, 600, 5000}) {
    const std::string name = concat("h", fields);
    Edit<store::Hash> hash(db, name);
    hash->set("long", std::string(fields == 600 ? 300'000 : 1, 'x'), SampleStore::now + 5);
    for (int index = 1; index < fields; ++index) {
      const auto offset = static_cast<store::Millis>(random() >> (20 + random() % 44));
      hash->set(concat(index), concat("value ", index),
                index % 3 == 0 ? std::nullopt : store::Deadline(SampleStore::now - 50 + offset));
    }
  }
  for (const Dialect dialect : {Dialect::Redis, Dialect::Valkey}) {
    original.environment().dialect = dialect;
    for (const std::size_t sliceSize : {0, 1, 999}) {
      SampleStore copy(2);
      ASSERT_EQ(load(copy, fileOf(original, true, sliceSize)), "");
      EXPECT_TRUE(describeAll(copy) == describeAll(original)) << sliceSize;
    }
  }
}

}  // namespace
}  // namespace dictum::test::spelling
