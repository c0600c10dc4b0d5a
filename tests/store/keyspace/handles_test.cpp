#include <gtest/gtest.h>

#include <string>
#include <type_traits>

#include "store/keyspace/store.hpp"
#include "store/types/hash/hash.hpp"
#include "store/types/list/list.hpp"
#include "store/types/set/set.hpp"
#include "store/types/sorted_set/sorted_set.hpp"
#include "store/types/stream/stream.hpp"
#include "store/types/string.hpp"
#include "tests/support/edit.hpp"

namespace dictum::store {
namespace {

// `Set copy = *db.read<Set>(key)` must not compile, as `copy` could change the key.
template <class... Types>
constexpr bool noneCanBeCopied =
    ((!std::is_constructible_v<Types, const Types&> && !std::is_constructible_v<Types, Types&&> &&
      !std::is_assignable_v<Types&, const Types&>) &&
     ...);
static_assert(noneCanBeCopied<Value, String, Hash, Set, List, SortedSet, Stream>);
static_assert(std::is_same_v<decltype(*std::declval<ReadHandle<Set>&>()), const Set&>);

class WriteHandleDeathTest : public testing::Test {
 protected:
  WriteHandleDeathTest() {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    auto string = db.write<String>(Key("string"));
    string->set("old");
    string.changed();
    auto set = db.write<Set>(Key("large"));
    for (int member = 0; member < 200; ++member) set->add(Name("m" + std::to_string(member)));
    set.changed(200);
  }

  Store store{1, SipHash{1, 2}, 1};
  Database& db = store.database(0);
};

TEST_F(WriteHandleDeathTest, AChangeThatIsNotRecordedEndsADebugBuild) {
  constexpr const char* complaint = "without a call of changed";
  EXPECT_DEBUG_DEATH(db.write<Set>(Key("new"))->add(Name("m")), complaint);
  EXPECT_DEBUG_DEATH(db.write<Set>(Key("large"))->add(Name("one more")), complaint);
  EXPECT_DEBUG_DEATH(db.write<String>(Key("string"))->set("new"), complaint);
  EXPECT_DEBUG_DEATH(db.write(Key("string"))->setDeadline(5), complaint);
  EXPECT_DEBUG_DEATH(db.write(Key("string"))->erase(), complaint);
}

TEST_F(WriteHandleDeathTest, SoDoesOneThatKeepsTheSizeOfALargeValue) {
  const std::string text(9000, 'x');
  test::Edit<Hash>(db, "hash")->set("field", text);
  test::Edit<SortedSet>(db, "scores")->set(Name(text), 1);
  for (int pushed = 0; pushed < 2; ++pushed) test::Edit<List>(db, "list")->push(ListEnd::Tail, text);

  constexpr const char* complaint = "without a call of changed";
  EXPECT_DEBUG_DEATH(db.write<Hash>("hash")->set("field", "other"), complaint);
  EXPECT_DEBUG_DEATH(db.write<SortedSet>("scores")->set(Name(text), 2), complaint);
  EXPECT_DEBUG_DEATH(db.write<List>("list")->replace({0}, text + 'y'), complaint);
}

TEST_F(WriteHandleDeathTest, NoChangeNeedsNoRecord) {
  EXPECT_FALSE(db.write<Set>(Key("large"))->add(Name("m7")));
  EXPECT_EQ(store.environment().counters.changes, 201);
}

}  // namespace
}  // namespace dictum::store
