// What expires in a key that a job has pinned stays where it is, but client-side caches must drop it.

#include <gtest/gtest.h>

#include <set>
#include <string>
#include <string_view>

#include "store/keyspace/observer.hpp"
#include "store/keyspace/pins.hpp"
#include "store/keyspace/store.hpp"
#include "store/types/hash/field_expiry.hpp"
#include "store/types/hash/hash.hpp"
#include "tests/support/edit.hpp"

namespace dictum::store {
namespace {

class PinnedExpiry : public testing::Test, Observer, Pins {
 protected:
  using KeyNames = std::set<std::string>;

  PinnedExpiry() {
    environment.observer = this;
    environment.reportsChanges = true;
  }

  void dropped(int, std::string_view) override {}
  void notify(int, Event, std::string_view) override {}
  void keyLapsed(Key key) override { invalidated.emplace(key.bytes); }

  bool holds(int, std::string_view) const override { return true; }
  void release(int, std::string_view) override {}
  void releaseDatabase(int) override {}
  void releaseAll() override {}
  bool settleForSnapshot() override { return false; }

  void expireWithAllKeysPinned(Millis now) {
    environment.pins = this;
    environment.now = now;
    while (db.expireDue(256) || expireDueFields(db, 256)) continue;
    environment.pins = nullptr;
  }

  Store store{1, SipHash{1, 2}, 3};
  Environment& environment = store.environment();
  Database& db = store.database(0);
  KeyNames invalidated;
};

TEST_F(PinnedExpiry, AnExpiredKeyIsInvalidatedAndStays) {
  test::Edit(db, "early")->assign("v", 100);
  test::Edit(db, "late")->assign("v", 200);
  expireWithAllKeysPinned(101);
  EXPECT_EQ(invalidated, KeyNames{"early"});
  EXPECT_EQ(db.keyspace().size(), 2U);
}

TEST_F(PinnedExpiry, AHashWithAnExpiredFieldIsInvalidatedAndKeepsIt) {
  test::Edit<Hash>(db, "early")->set("f", "v", 100);
  test::Edit<Hash>(db, "late")->set("f", "v", 200);
  expireWithAllKeysPinned(101);
  EXPECT_EQ(invalidated, KeyNames{"early"});
  EXPECT_EQ(db.keyspace().size(), 2U);
  EXPECT_EQ(environment.counters.expiredFields, 0U);
}

}  // namespace
}  // namespace dictum::store
