#include <gtest/gtest.h>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>

#include "store/text/concat.hpp"
#include "tests/store/rdb/samples.hpp"
#include "tests/store/rdb/spelling.hpp"

namespace dictum::test::spelling {
namespace {

/// A check must find just what loading does.
std::string causeOf(const std::string& content) {
  SampleStore store;
  const std::string checked = load(store, content, {.sourceSize = content.size(), .checksOnly = true});
  const std::string cause = load(store, content, {.sourceSize = content.size()});
  EXPECT_EQ(checked, cause);
  return cause;
}

std::string causeOf(int type, const std::string& value) { return causeOf(file(key(type, value))); }

std::string smallFile() {
  SampleStore store;
  store::Random random(3);
  addSamples(store, random, 7, 6);
  const std::string written = fileOf(store);
  return withChecksum(written.substr(0, written.size() - 9) + bytes({254, 3}) +
                      key(14, bytes({1}) + ziplistOf({string("a"), bytes({0xfe, 1})})) + bytes({254, 2}) +
                      key(9, string(bytes({1, 1, 'a', 1, 1, 'x', '?', 255}))) + bytes({254, 1}) +
                      key(19, streamBlocks() + bytes({2, 7, 0, 5, 0, 5, 1, 3, 1}) + string("g") +
                                  bytes({7, 0, 3, 1}) + rawId(5, 0) + time(1) + bytes({1, 1}) + string("c") +
                                  time(2) + bytes({1}) + rawId(5, 0)) +
                      '\xff');
}

TEST(RdbRefusals, WhatTheStoreCannotHold) {
  EXPECT_EQ(causeOf("REDIS0015"),
            "the file has RDB version 15, and Dictum reads those up to 14 (Redis 8.8) and 80 (Valkey 9)");
  EXPECT_TRUE(causeOf("VALKEY081").starts_with("the file has RDB version 81, "));
  for (const char* header : {"VALKEY011", "REDIS0080", "MEMCACHED", "REDIS0000", "REDIS-001", "REDIS00x9"})
    EXPECT_EQ(causeOf(header), "it is no RDB file");
  EXPECT_EQ(causeOf(6, ""), "a key has a module's type in the form of Redis 4.0's release candidates");
  for (const int type : {8, 29, 242})
    EXPECT_EQ(causeOf(type, ""), store::concat("a record has the unknown type ", type));
  EXPECT_EQ(causeOf(file(bytes({246}))), "a function is in the form of Redis 7.0's release candidates");
  EXPECT_EQ(causeOf(file(bytes({254, 4}))), "the file has database 4, and the option databases allows 4");
}

TEST(RdbRefusals, AnythingThatComesTwice) {
  EXPECT_EQ(causeOf(file(key(0, string("a")) + bytes({254, 1, 254, 0}) + key(0, string("b")))),
            "database 0 has the same key twice");
  EXPECT_EQ(causeOf(11, string(bytes({2, 0, 0, 0, 2, 0, 0, 0, 9, 0, 9, 0}))),
            "a set has the same member twice");
  // Those are the sizes of a quick search, a hashed one, and a table.
  for (const int count : {2, 60, 1500}) {
    std::string members = bytes({0x40 | count >> 8, count});
    std::string pairs = members;
    for (int index = 0; index < count; ++index) {
      const std::string name = string(store::concat('m', index % (count - 1)));
      members += name;
      pairs += name + string(store::concat(index));
    }
    EXPECT_EQ(causeOf(2, members), "a set has the same member twice");
    EXPECT_EQ(causeOf(3, pairs), "a sorted set has the same member twice");
    EXPECT_EQ(causeOf(4, pairs), "a hash has the same field twice");
  }
  EXPECT_EQ(causeOf(16, listpackOf({bytes({7}), text("a"), text("7"), text("b")})),
            "a hash has the same field twice");
}

TEST(RdbRefusals, AScoreThatIsNoNumber) {
  const std::string cause = "a sorted set has a score that is not a number";
  EXPECT_EQ(causeOf(5, bytes({1}) + string("a") + littleEndian(std::nan(""))), cause);
  EXPECT_EQ(causeOf(3, bytes({1}) + string("a") + bytes({253})), cause);
  for (const char* score : {"nan", "", "1x"})
    EXPECT_EQ(causeOf(17, listpackOf({text("a"), text(score)})), cause);
  EXPECT_EQ(causeOf(17, listpackOf({text("a")})), "a field lacks its value, or a member its score");
}

TEST(RdbRefusals, AStreamThatContradictsItself) {
  EXPECT_EQ(causeOf(15, streamBlocks() + bytes({1, 7, 0, 0})),
            "a stream has more entries than its length says");
  EXPECT_EQ(causeOf(15, streamBlocks() + bytes({2, 6, 0, 0})), "a stream has an entry behind its last ID");
  EXPECT_EQ(causeOf(19, streamBlocks() + bytes({2, 7, 0, 5, 0, 0, 0, 1, 0})),
            "a stream has more entries than were ever added");
  EXPECT_EQ(causeOf(15, bytes({2}) + streamBlocks().substr(1) + streamBlocks().substr(1)),
            "a stream's entries are out of order");

  const std::string group = streamBlocks() + bytes({2, 7, 0, 2}) + string("g") + bytes({7, 0});
  const std::string pending = rawId(5, 0) + time(1) + bytes({1});
  const auto consumer = [](const char* name) { return string(name) + time(1) + bytes({1}) + rawId(5, 0); };
  EXPECT_EQ(causeOf(15, group + bytes({0, 0}) + string("g")), "a stream has the same group twice");
  EXPECT_EQ(causeOf(15, group + bytes({2}) + pending + pending),
            "a group's pending entries are out of order");
  EXPECT_EQ(causeOf(15, group + bytes({1}) + pending + bytes({0})),
            "a group has a pending entry that no consumer has");
  EXPECT_EQ(causeOf(15, group + bytes({0, 1}) + consumer("a")),
            "a consumer has a pending entry that its group lacks");
  EXPECT_EQ(causeOf(15, group + bytes({1}) + pending + bytes({2}) + consumer("a") + consumer("b")),
            "a group's pending entry has two owners");
  EXPECT_EQ(causeOf(15, group + bytes({1}) + pending + bytes({2}) + consumer("a") + consumer("a")),
            "a group has the same consumer twice");
}

TEST(RdbRefusals, AHugeLengthTakesNoMemory) {
  const std::string huge = bytes({0x81, 0, 0, 0x10, 0, 0, 0, 0, 0});
  for (const int type : {0, 1, 2, 4, 16})
    EXPECT_EQ(causeOf("REDIS0012" + key(type, huge + string("0123456789abcdef"))), "the file is cut short");
  EXPECT_EQ(causeOf(0, bytes({0xc3, 2, 0x80, 0xff, 0, 0, 0, 0, 'a'})), "a compressed string is damaged");

  SampleStore store;
  EXPECT_EQ(load(store, file(bytes({251}) + huge + huge + key(0, string("v")))), "");
  EXPECT_LT(store.database(0).keyspace().tableBytes(), 100'000);
}

TEST(RdbRefusals, EveryCutOfAFile) {
  const std::string whole = smallFile();
  SampleStore store;
  ASSERT_EQ(causeOf(whole), "");
  for (std::size_t size = 0; size < whole.size(); ++size) {
    for (int index = 0; index < store.databaseCount(); ++index)
      store.database(index).flush(store::Freeing::AtOnce);
    TextSource source(whole.substr(0, size), 100);
    store::rdb::Loader loader(source, store, {});
    ASSERT_EQ(finish(loader), "the file is cut short");
    ASSERT_EQ(loader.failure().offset, size);
  }
}

TEST(RdbRefusals, EveryFlippedBitOrElseWhatIsLoadedIsSound) {
  const std::string whole = smallFile();
  for (std::size_t bit = 9 * 8; bit < whole.size() * 8; bit += 3) {
    std::string damaged = whole;
    damaged[bit / 8] = static_cast<char>(damaged[bit / 8] ^ 1 << bit % 8);
    SampleStore store;
    TextSource source(damaged);
    store::rdb::Loader loader(source, store, {});
    const std::string cause = finish(loader);
    // A type that has turned into the last opcode may be followed by zeros, which stand for no checksum.
    ASSERT_TRUE(!cause.empty() || loader.offset() < whole.size()) << bit;
    if (cause != "the checksum is wrong") continue;
    SampleStore copy;
    ASSERT_EQ(load(copy, fileOf(store)), "") << bit;
    ASSERT_EQ(describeAll(copy), describeAll(store)) << bit;
  }
}

}  // namespace
}  // namespace dictum::test::spelling
