#pragma once

#include <gtest/gtest.h>

#include <cstddef>
#include <string>

#include "store/keyspace/store.hpp"
#include "tests/support/edit.hpp"

namespace dictum::store {

/// A store to fill with runs of keys such as `old:0`, `old:1`...
class CacheFixture : public testing::Test {
 protected:
  static std::string keyOf(const std::string& run, int number) { return run + ':' + std::to_string(number); }

  void fill(const std::string& run, int count, Deadline deadline = std::nullopt, int database = 0) {
    for (int i = 0; i < count; ++i)
      test::Edit(store.database(database), keyOf(run, i))->assign("value", deadline);
  }

  void use(const std::string& run, int count) {
    for (int i = 0; i < count; ++i) EXPECT_TRUE(db.read(keyOf(run, i))->exists());
  }

  int leftOf(const std::string& run, int count) {
    int left = 0;
    for (int i = 0; i < count; ++i) left += db.peek(keyOf(run, i))->exists() ? 1 : 0;
    return left;
  }

  Store store{3, SipHash{1, 2}, 3};
  Database& db = store.database(0);
  Environment& environment = store.environment();
};

}  // namespace dictum::store
