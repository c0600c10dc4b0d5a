// Cron finishes the rehash of a large value that is no longer written.

#include <gtest/gtest.h>

#include <cstddef>
#include <string>
#include <string_view>

#include "store/keyspace/store.hpp"
#include "store/rdb/sliced_entry.hpp"
#include "store/rdb/writer.hpp"
#include "store/types/hash/hash.hpp"
#include "store/types/set/set.hpp"
#include "store/types/sorted_set/sorted_set.hpp"
#include "tests/store/rdb/files.hpp"
#include "tests/store/rdb/samples.hpp"

namespace dictum::store {
namespace {

template <class T>
class ValueRehash : public testing::Test {
 protected:
  /// One more than a table of 1024 buckets holds.
  static constexpr int justTooMany = 8193;

  static void addTo(Hash& hash, const std::string& name) { hash.set(name, "v"); }
  static void addTo(Set& set, const std::string& name) { set.add(name); }
  static void addTo(SortedSet& set, const std::string& name) { set.set(name, 1); }

  void add(int count) {
    auto value = db.write<T>("k");
    for (int number = 0; number < count; ++number) addTo(*value, 'm' + std::to_string(number));
    value.changed();
  }

  DictStatistics tables(std::string_view key = "k") {
    return *db.peek(key)->entry()->object()->dictStatistics();
  }

  void runCron() {
    while (db.rehashSlice()) {
    }
  }

  Store store{1, SipHash{1, 2}, 3};
  Database& db = store.database(0);
};

using TypesWithADict = testing::Types<Hash, Set, SortedSet>;
TYPED_TEST_SUITE(ValueRehash, TypesWithADict);

TYPED_TEST(ValueRehash, CronFinishesAGrowth) {
  this->add(this->justTooMany);
  ASSERT_EQ(this->tables().target.buckets, 2048U);
  const std::size_t before = this->db.peek("k")->entry()->memoryUsage();

  this->runCron();
  EXPECT_EQ(this->tables().target.buckets, 0U);
  EXPECT_EQ(this->tables().table.entries, std::size_t{TestFixture::justTooMany});
  EXPECT_LE(this->db.peek("k")->entry()->memoryUsage(), before - std::size_t{1024} * 64);
}

TYPED_TEST(ValueRehash, CronFinishesAShrink) {
  this->add(this->justTooMany);
  this->runCron();
  for (int number = 0; this->tables().target.buckets == 0;) {
    auto value = this->db.template write<TypeParam>("k");
    for (const int end = number + 20; number < end; ++number) value->remove('m' + std::to_string(number));
    value.changed();
  }
  this->runCron();
  EXPECT_EQ(this->tables().target.buckets, 0U);
  EXPECT_EQ(this->tables().table.buckets, 512U);
}

TYPED_TEST(ValueRehash, AValueThatIsGoingOutInSlicesLosesAndRepeatsNothing) {
  this->add(this->justTooMany);
  rdb::Writer writer(this->store.environment(), false);
  writer.header();
  rdb::SlicedEntry sliced(*this->db.peek("k")->entry());
  for (int slices = 0; !sliced.writeSome(writer, 1000); ++slices)
    if (slices >= 10) this->db.rehashSlice();
  EXPECT_EQ(this->tables().target.buckets, 0U);

  test::SampleStore copy;
  EXPECT_EQ(test::load(copy, test::withChecksum(std::string(writer.take().view()) + '\xff')), "");
  EXPECT_TRUE(test::describe(copy.database(0), "k") == test::describe(this->db, "k"));
}

TYPED_TEST(ValueRehash, FollowsAValueToAnotherKey) {
  this->add(this->justTooMany);
  {
    auto from = this->db.write("k");
    auto to = this->db.write("renamed");
    to->install(from->take());
    from.changed();
    to.changed();
  }
  this->runCron();
  EXPECT_EQ(this->tables("renamed").target.buckets, 0U);
}

TYPED_TEST(ValueRehash, ForgetsAValueThatHasGone) {
  this->add(this->justTooMany);
  {
    auto value = this->db.write("k");
    value->assign("text");
    value.changed();
  }
  EXPECT_TRUE(this->db.rehashSlice());
  EXPECT_FALSE(this->db.rehashSlice());
}

}  // namespace
}  // namespace dictum::store
