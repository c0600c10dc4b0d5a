#include <cstddef>
#include <string_view>
#include <vector>

#include "commands/engine.hpp"
#include "commands/streams/rows.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

class StreamReads : public CommandTest {
 protected:
  /// The reply that gives one entry of one stream.
  static Resp oneEntry(const char* key, const char* id) {
    return Array{Array{Bulk(key), Array{Array{Bulk(id), Bulks{"f", "v"}}}}};
  }

  LocalClient reader = connect();
  LocalClient other = connect();
};

TEST_F(StreamReads, AWaitFromTheEndGetsWhatComesNext) {
  run("XADD s 1 f v");
  reader.send("XREAD BLOCK 0 STREAMS missing s $ $");
  other.send("XREAD BLOCK 0 STREAMS s 2");
  run("XADD s 2 f v");
  EXPECT_EQ(reader.receive(), oneEntry("s", "2-0"));
  EXPECT_TRUE(other.silent());
  run("XADD s 3 f v");
  EXPECT_EQ(other.receive(), oneEntry("s", "3-0"));
}

TEST_F(StreamReads, APlusGivesTheLastEntryOrWaitsForOne) {
  for (const char* line : {"XADD s 1 f v", "XADD s 2 f v", "XADD s 3 f v", "XDEL s 3"}) run(line);
  EXPECT_EQ(run("XREAD COUNT 5 STREAMS missing s + +"), oneEntry("s", "2-0"));
  run("XTRIM s MAXLEN 0");
  reader.send("XREAD BLOCK 0 STREAMS s +");
  EXPECT_TRUE(reader.silent());
  run("XADD s 4 f v");
  EXPECT_EQ(reader.receive(), oneEntry("s", "4-0"));
}

TEST_F(StreamReads, APlainWaitOutlivesItsKey) {
  run("XADD s 1 f v");
  reader.send("XREAD BLOCK 0 STREAMS s $");
  run("SET s text");
  run("DEL s");
  run("XADD t 2 f v");
  EXPECT_TRUE(reader.silent());
  run("RENAME t s");
  EXPECT_EQ(reader.receive(), oneEntry("s", "2-0"));
}

TEST_F(StreamReads, EachEntryGoesToOneWaitingConsumerAndTheRestKeepTheirDeadline) {
  run("XGROUP CREATE s g $ MKSTREAM");
  reader.send("XREADGROUP GROUP g ann BLOCK 100 STREAMS s >");
  other.send("XREADGROUP GROUP g bob BLOCK 100 STREAMS s >");
  advance(60ms);
  run("XADD s 1 f v");
  EXPECT_EQ(reader.receive(), oneEntry("s", "1-0"));
  EXPECT_TRUE(other.silent());
  advance(41ms);
  EXPECT_EQ(other.receive(), nilArray);
}

TEST_F(StreamReads, ConsumersWithNothingToTakeArePassedOverAndThoseBehindThemServed) {
  LocalClient outsider = connect();
  LocalClient follower = connect();
  run("XGROUP CREATE s g $ MKSTREAM");
  run("XGROUP CREATE s h $");
  reader.send("XREADGROUP GROUP g ann BLOCK 0 STREAMS s >");
  other.send("XREADGROUP GROUP g bob BLOCK 0 STREAMS s >");
  outsider.send("XREADGROUP GROUP h cat BLOCK 0 STREAMS s >");
  follower.send("XREAD BLOCK 0 STREAMS s $");

  const auto& hits = engine().store().environment().counters.hits;
  const auto hitsBefore = hits;
  run("XADD s 1 f v");
  EXPECT_EQ(hits - hitsBefore, 3U) << "each request that runs again reads the key";
  for (LocalClient* served : {&reader, &outsider, &follower})
    EXPECT_EQ(served->receive(), oneEntry("s", "1-0"));
  EXPECT_TRUE(other.silent());
  run("XADD s 2 f v");
  EXPECT_EQ(other.receive(), oneEntry("s", "2-0"));
}

TEST_F(StreamReads, AConsumersWaitEndsWithItsKeyOrGroup) {
  const Error noGroup("NOGROUP No such key 's' or consumer group 'g' in XREADGROUP with GROUP option");
  for (const std::string_view ending :
       {"DEL s", "XGROUP DESTROY s g", "FLUSHALL", "SWAPDB 0 1", "SET s text"}) {
    run("XGROUP CREATE s g $ MKSTREAM");
    reader.send("XREADGROUP GROUP g ann BLOCK 0 STREAMS s >");
    run(ending);
    EXPECT_EQ(reader.receive(), ending.starts_with("SET") ? wrongType : noGroup) << ending;
  }
}

TEST_F(StreamReads, NothingWaitsInATransactionOrForHistory) {
  run("XGROUP CREATE s g $ MKSTREAM");
  EXPECT_EQ(run("XREADGROUP GROUP g ann BLOCK 0 STREAMS s 0"), Array{(Array{Bulk("s"), emptyArray})});
  run("MULTI");
  run("XREAD BLOCK 0 STREAMS s $");
  run("XREADGROUP GROUP g ann BLOCK 0 STREAMS s >");
  EXPECT_EQ(run("EXEC"), (Array{nilArray, nilArray}));
}

TEST_F(StreamReads, EachKeyNeedsAnId) {
  EXPECT_EQ(run("XREAD STREAMS a b 0"), Error("ERR Unbalanced 'xread' list of streams: for each stream key "
                                              "an ID, '+', or '$' must be specified."));
  EXPECT_EQ(run("XREADGROUP GROUP g c STREAMS a b 0"),
            Error("ERR Unbalanced 'xreadgroup' list of streams: for each stream key an ID or '>' must be "
                  "specified."));
}

TEST_F(StreamReads, KeysAreFoundBehindTheOptions) {
  using Positions = std::vector<std::size_t>;
  const auto keysOf = [](std::string_view line) {
    const Words words = wordsOf(line);
    Positions positions;
    commands::streams::readRows().front().keys.forEach(
        std::vector<std::string_view>(words.begin(), words.end()),
        [&](std::size_t at) { positions.push_back(at); });
    return positions;
  };
  EXPECT_EQ(keysOf("XREAD COUNT 1 BLOCK 0 STREAMS a b 0 0"), (Positions{6, 7}));
  EXPECT_EQ(keysOf("XREADGROUP GROUP streams streams NOACK streams streams >"), Positions{6});
  EXPECT_EQ(keysOf("XREADGROUP GROUP g c CLAIM 5 STREAMS a >"), Positions{7});
  EXPECT_EQ(keysOf("XREAD STREAMS a b 0"), Positions());
  EXPECT_EQ(keysOf("XREAD NOACK NOACK GROUP"), Positions());
}

}  // namespace dictum::test
