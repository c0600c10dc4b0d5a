// The spellings that only other writers use.

#include <gtest/gtest.h>

#include <cstdint>
#include <string>

#include "store/types/stream/stream.hpp"
#include "tests/store/rdb/samples.hpp"
#include "tests/store/rdb/spelling.hpp"

namespace dictum::test::spelling {
namespace {

std::string loaded(int type, const std::string& value) {
  SampleStore store;
  const std::string cause = load(store, file(key(type, value)), {}, 3);
  return cause.empty() ? describe(store.database(0), "k") : cause;
}

TEST(RdbForms, Strings) {
  EXPECT_EQ(loaded(0, bytes({0xc0, 0x80})), "string -128");
  EXPECT_EQ(loaded(0, bytes({0xc1, 0x39, 0x30})), "string 12345");
  EXPECT_EQ(loaded(0, bytes({0xc2, 0, 0, 0, 0x80})), "string -2147483648");
  EXPECT_EQ(loaded(0, bytes({0x80, 0, 0, 0, 1, 'a'})), "string a");
  EXPECT_EQ(loaded(0, bytes({0x81, 0, 0, 0, 0, 0, 0, 0, 1, 'a'})), "string a");
  EXPECT_EQ(loaded(0, bytes({0xc3, 5, 8, 1, 'a', 'b', 4 << 5, 1})), "string abababab");
}

TEST(RdbForms, Lists) {
  EXPECT_EQ(loaded(1, bytes({2}) + string("a") + bytes({0xc0, 7})), "list a 7");
  EXPECT_EQ(loaded(14, bytes({3}) + ziplistOf({string("a")}) + ziplistOf({}) + ziplistOf({string("b")})),
            "list a b");
  EXPECT_EQ(loaded(18, bytes({2, 1}) + string("a") + bytes({2}) + listpackOf({text("b")})), "list a b");
}

TEST(RdbForms, EveryElementOfAZiplist) {
  const std::string wide(300, 'w');
  EXPECT_EQ(loaded(10, ziplistOf({string(""), string(wide), bytes({0x80, 0, 0, 0, 1, 'x'}), bytes({0xf1}),
                                  bytes({0xfd}), bytes({0xfe, 0xfe}), bytes({0xc0, 0, 0x80}),
                                  bytes({0xf0, 1, 0, 0x80}), bytes({0xd0, 0, 0, 0, 1}),
                                  '\xe0' + littleEndian(INT64_MIN)})),
            "list  " + wide + " x 0 12 -2 -32768 -8388607 16777216 -9223372036854775808");
}

TEST(RdbForms, Sets) {
  EXPECT_EQ(loaded(11, string(bytes({2, 0, 0, 0, 2, 0, 0, 0, 0xff, 0xff, 9, 0}))), "set -1 9");
  EXPECT_EQ(loaded(20, listpackOf({text("b"), bytes({0xdf, 0xff}), text("a")})), "set -1 a b");
}

TEST(RdbForms, Hashes) {
  const std::string wide(300, 'w');
  EXPECT_EQ(
      loaded(9, string(bytes({2, 1, 'a', 1, 2, 'x', '?', '?', 1, 'b', 254, 44, 1, 0, 0, 0}) + wide + '\xff')),
      "hash a=x b=" + wide);
  EXPECT_EQ(loaded(13, ziplistOf({string("a"), bytes({0xf2}), bytes({0xf3}), string("b")})), "hash 2=b a=1");
}

TEST(RdbForms, SortedSets) {
  EXPECT_EQ(loaded(3, bytes({3}) + string("a") + bytes({254}) + string("b") + bytes({255}) + string("c") +
                          string("0.10000000000000001")),
            "zset b=-inf c=0.1 a=inf");
  EXPECT_EQ(loaded(12, ziplistOf({string("a"), string("-inf"), string("b"), bytes({0xf3}), string("c"),
                                  string("4.9406564584124654e-324")})),
            "zset a=-inf c=5e-324 b=2");
}

TEST(RdbForms, TheFirstFormOfAStreamHasItsCountersWorkedOut) {
  EXPECT_EQ(loaded(15, streamBlocks() + bytes({2, 7, 0, 2}) + string("g") + bytes({7, 0, 1}) + rawId(5, 1) +
                           time(10) + bytes({3, 1}) + string("c") + time(20) + bytes({1}) + rawId(5, 1) +
                           string("h") + bytes({6, 0, 0, 0})),
            "stream last 7-0 deleted 0-0 added 2; 5-0 f a; 7-0 g c; "
            "group g at 7-0 read 2, c seen 20 has 1, 5-1 to c at 10 x3; group h at 6-0 read -1");
}

TEST(RdbForms, AStreamsEntriesCorrectALengthThatIsTooGreat) {
  EXPECT_EQ(loaded(15, streamBlocks() + bytes({4, 7, 0, 0})),
            "stream last 7-0 deleted 0-0 added 4; 5-0 f a; 7-0 g c");
}

TEST(RdbForms, TheThirdFormOfAStreamSaysWhenAConsumerWasActive) {
  const std::string front = streamBlocks() + bytes({2, 8, 0, 5, 0, 5, 1, 4, 1}) + string("g") +
                            bytes({5, 0, 1, 0, 1}) + string("c");
  const auto activeAt = [&](int type, const std::string& times) {
    SampleStore store;
    EXPECT_EQ(load(store, file(key(type, front + times + bytes({0})))), "");
    EXPECT_EQ(
        describe(store.database(0), "k"),
        "stream last 8-0 deleted 5-1 added 4; 5-0 f a; 7-0 g c; group g at 5-0 read 1, c seen 20 has 0");
    return store.database(0).peek<store::Stream>("k")->group("g")->consumer("c")->activeAt;
  };
  EXPECT_EQ(activeAt(21, time(20) + time(15)), 15);
  EXPECT_EQ(activeAt(21, time(20) + time(-1)), -1);
  EXPECT_EQ(activeAt(19, time(20)), 20);
}

TEST(RdbForms, AnEarlyFileHasDeadlinesInSecondsAndNoChecksum) {
  SampleStore store;
  EXPECT_EQ(load(store, "REDIS0001" + bytes({254, 2, 253}) + littleEndian(2'000'000'000) +
                            key(0, string("v")) + '\xff'),
            "");
  EXPECT_EQ(describe(store.database(2), "k"), "string v until 2000000000000");
}

TEST(RdbForms, AClustersSlotsArePassedOver) {
  SampleStore store;
  EXPECT_EQ(load(store, file(bytes({244, 0x7f, 0xff, 1, 0}) + key(0, string("v")))), "");
  EXPECT_EQ(describe(store.database(0), "k"), "string v");
}

}  // namespace
}  // namespace dictum::test::spelling
