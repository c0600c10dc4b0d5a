#include "store/keyspace/reclaimer.hpp"

#include <gtest/gtest.h>

#include <future>
#include <thread>

#include "store/keyspace/store.hpp"
#include "tests/support/edit.hpp"

namespace dictum::store {

namespace {

/// A collection that tells which thread destroys it.
class Witness final : public Object {
 public:
  Witness(std::size_t size, std::promise<std::thread::id> destroyer)
      : size_(size), destroyer_(std::move(destroyer)) {}
  ~Witness() override { destroyer_.set_value(std::this_thread::get_id()); }

  std::size_t size() const noexcept override { return size_; }
  std::size_t memoryUsage() const noexcept override { return size_; }
  std::unique_ptr<Object> clone(Pacer&) const override { return nullptr; }
  std::string_view encoding() const noexcept override { return "witness"; }

 private:
  std::size_t size_;
  std::promise<std::thread::id> destroyer_;
};

/// Whether a collection of `size` elements under the key `k`, due at 10, is freed by another thread after
/// `remove`.
bool freedElsewhere(std::size_t size, void (*remove)(Database&)) {
  Store store(1, SipHash{1, 2}, 3);
  std::promise<std::thread::id> promise;
  auto destroyer = promise.get_future();
  test::Edit(store.database(0), "k")
      ->install(
          OwnedEntry(Entry::create("k", 10, Type::Set, std::make_unique<Witness>(size, std::move(promise)))));
  remove(store.database(0));
  return destroyer.get() != std::this_thread::get_id();
}

}  // namespace

TEST(Reclaimer, OnlyALargeValueIsFreedOffTheLoopHoweverItGoes) {
  for (const auto remove : std::initializer_list<void (*)(Database&)>{
           [](Database& db) { test::Edit(db, "k")->erase(); },
           [](Database& db) { test::Edit(db, "k")->assign("text"); },
           [](Database& db) {
             test::Edit(db, "k")->install(OwnedEntry(Entry::create("", {}, Type::String, 0)));
           },
           [](Database& db) {
             db.environment().now = 11;
             db.expireDue(100);
           }}) {
    EXPECT_TRUE(freedElsewhere(100'000, remove));
    EXPECT_FALSE(freedElsewhere(10, remove));
  }
}

TEST(Reclaimer, AFlushFreesOffTheLoopUnlessToldOtherwise) {
  EXPECT_TRUE(freedElsewhere(10, [](Database& db) { db.flush(Freeing::InBackground); }));
  EXPECT_FALSE(freedElsewhere(100'000, [](Database& db) { db.flush(Freeing::AtOnce); }));
}

}  // namespace dictum::store
