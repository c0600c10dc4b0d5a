#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <string>

#include "store/text/concat.hpp"
#include "store/types/hash/hash.hpp"
#include "store/types/list/list.hpp"
#include "store/types/set/set.hpp"
#include "store/types/sorted_set/sorted_set.hpp"
#include "store/types/stream/stream.hpp"
#include "tests/store/rdb/files.hpp"
#include "tests/store/rdb/samples.hpp"
#include "tests/support/edit.hpp"

namespace dictum::test {
namespace {

using store::concat;
using store::rdb::SlicedEntry;

class RdbSlices : public testing::Test {
 protected:
  const store::Entry& entry(std::string_view key) { return *db.peek(key)->entry(); }

  /// Writes the key in slices and loads it again. Returns the size of the largest slice.
  std::size_t roundTrip(std::string_view key, std::size_t sliceSize,
                        const std::function<void()>& between = {}) {
    store::rdb::Writer writer(original.environment(), false);
    writer.header();
    std::string file(writer.take().view());
    std::size_t largest = 0;
    SlicedEntry sliced(entry(key));
    for (bool whole = false; !whole; file += writer.take().view()) {
      whole = sliced.writeSome(writer, sliceSize);
      largest = std::max(largest, writer.size());
      if (between) between();
    }
    SampleStore copy;
    EXPECT_EQ(load(copy, withChecksum(file + '\xff')), "");
    EXPECT_TRUE(describe(copy.database(0), key) == describe(db, key)) << key;
    return largest;
  }

  bool rehashing() { return entry("set").object()->dictStatistics()->target.buckets != 0; }
  void add(int member) { Edit<store::Set>(db, "set")->add(concat('m', member)); }
  void remove(int member) { Edit<store::Set>(db, "set")->remove(concat('m', member)); }

  /// Removing a member that is not there changes nothing, but moves a bucket.
  void expectWholeAcrossARehash(int bucketsAfterEachSlice) {
    roundTrip("set", 400, [&] {
      for (int moved = 0; moved < bucketsAfterEachSlice; ++moved) remove(-1);
    });
    EXPECT_FALSE(rehashing());
  }

  SampleStore original;
  store::Database& db = original.database(0);
};

TEST_F(RdbSlices, ATableThatShrinksMeanwhileLosesAndRepeatsNoMember) {
  for (const int pace : {100, 130, 200, 300, 1000}) {
    Edit(db, "set")->erase();
    int members = 0;
    while (members < 8000) add(members++);
    while (members > 900) remove(--members);
    while (!rehashing()) remove(--members);
    expectWholeAcrossARehash(pace);
  }
}

TEST_F(RdbSlices, ATableThatGrowsMeanwhileLosesAndRepeatsNoMember) {
  for (const int pace : {10, 30, 1000}) {
    Edit(db, "set")->erase();
    for (int members = 0; members < 2000 || !rehashing(); ++members) add(members);
    expectWholeAcrossARehash(pace);
  }
}

TEST_F(RdbSlices, ManyElementsMakeAnEntryLargeAndNoSliceIs) {
  for (const std::int64_t limit : {128, 1 << 20}) {
    db.flush(store::Freeing::AtOnce);
    store::Limits& limits = original.environment().limits;
    limits.hashMaxListpackEntries = limits.setMaxListpackEntries = limits.zsetMaxListpackEntries = limit;
    limits.hashMaxListpackValue = limits.setMaxListpackValue = limits.zsetMaxListpackValue = 1000;
    for (int index = 0; index < 600; ++index) {
      const std::string text = concat(std::string(500, 'x'), index);
      Edit<store::List>(db, "list")->push(store::ListEnd::Tail, text);
      Edit<store::Set>(db, "set")->add(text);
      Edit<store::Hash>(db, "hash")->set(text, "1");
      Edit<store::SortedSet>(db, "zset")->set(text, index);
      Edit<store::Stream>(db, "stream")->append({1, 1U + index}, std::array<std::string_view, 2>{"f", text});
      if (index != 100) continue;
      for (const char* key : {"list", "set", "hash", "zset", "stream"})
        EXPECT_FALSE(SlicedEntry::isLarge(entry(key))) << key;
    }
    for (const char* key : {"list", "set", "hash", "zset", "stream"}) {
      EXPECT_TRUE(SlicedEntry::isLarge(entry(key))) << key;
      EXPECT_LT(roundTrip(key, 4096), 16384) << key;
    }
  }
}

TEST_F(RdbSlices, OneLongTextGoesOutInSlicesWhereverItIs) {
  std::string text;
  while (text.size() < 300'000) text += concat(text.size(), ',');
  Edit(db, "string")->assign(text);
  Edit(db, text)->assign("a long key");
  for (const std::string_view element :
       {std::string_view("a"), std::string_view(text), std::string_view("z")})
    Edit<store::List>(db, "list")->push(store::ListEnd::Tail, element);
  Edit<store::Set>(db, "set")->add(text);
  Edit<store::Hash>(db, "hash")->set(text, text);
  Edit<store::SortedSet>(db, "zset")->set(text, 1);
  Edit<store::Stream>(db, "stream")->append({1, 1}, std::array<std::string_view, 2>{text, text});
  Edit<store::Stream>(db, "group")->addGroup(text, {})->addConsumer(text, 1);
  for (const char* key : {"string", text.c_str(), "list", "set", "hash", "zset", "stream", "group"}) {
    EXPECT_TRUE(SlicedEntry::isLarge(entry(key)));
    EXPECT_LT(roundTrip(key, 4096), 4200);
  }
}

TEST_F(RdbSlices, SoDoAStreamsGroupsConsumersAndPendingEntries) {
  store::ConsumerGroup& pending = *Edit<store::Stream>(db, "pending")->addGroup("g", {});
  store::Consumer& owner = pending.addConsumer("c", 1);
  store::ConsumerGroup& crowded = *Edit<store::Stream>(db, "consumers")->addGroup("g", {});
  for (std::uint64_t index = 1; index <= 5000; ++index) {
    pending.assign({{index, 0}, &owner, 1, 1});
    crowded.addConsumer(concat('c', index), 1);
    if (index <= 1000) Edit<store::Stream>(db, "groups")->addGroup(concat('g', index), {});
  }
  for (const char* key : {"pending", "consumers", "groups"}) {
    EXPECT_TRUE(SlicedEntry::isLarge(entry(key))) << key;
    EXPECT_LT(roundTrip(key, 4096), 4200) << key;
  }
}

}  // namespace
}  // namespace dictum::test
