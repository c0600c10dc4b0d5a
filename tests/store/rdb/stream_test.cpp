#include "store/types/stream/stream.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "store/rdb/encoder.hpp"
#include "tests/store/rdb/samples.hpp"
#include "tests/store/rdb/spelling.hpp"
#include "tests/support/edit.hpp"

namespace dictum::test::spelling {
namespace {

const store::StreamEntries& loadedEntries(store::Store& store) {
  return store.database(0).peek<store::Stream>(store::Key("k"))->entries();
}

/// A stream of one listpack, in which 1-0 has the field `own` and `count` more entries share `name`.
std::string fileSharing(const std::string& name, std::int64_t count) {
  store::rdb::Encoder out(false, store::rdb::LongTexts::Copied);
  store::rdb::ListpackBuilder& block = out.startListpack();
  const auto add = [&block](auto... numbers) { (block.add(std::int64_t{numbers}), ...); };
  add(1 + count, 0, 1);
  block.add(name);
  add(0, 0, 0, 0, 1);
  block.add("own");
  add(7, 6);
  for (std::int64_t sequence = 1; sequence <= count; ++sequence) add(2, 0, sequence, 7, 4);
  out.string(block.finish());
  for (const std::int64_t length : {1 + count, std::int64_t{1}, count, std::int64_t{0}}) out.length(length);
  return file(key(15, bytes({1}) + string(rawId(1, 0)) + std::string(out.bytes().view())));
}

std::string textsOf(const store::StreamEntry& entry) {
  std::string texts;
  entry.forEachText([&](std::string_view text) { texts.append(text).append(";"); });
  return texts;
}

TEST(RdbStreams, LongNamesStaySharedWhateverTheLimits) {
  SampleStore original;
  original.environment().limits.streamNodeMaxEntries = 0;
  original.environment().limits.streamNodeMaxBytes = 0;
  const std::string name(4000, 'n');
  for (std::uint64_t at = 1; at <= 3000; ++at)
    test::Edit<store::Stream>(original.database(0), store::Key("k"))
        ->append({at, 0}, std::array<std::string_view, 2>{name, "v"});

  SampleStore copy;
  copy.environment().limits.streamNodeMaxEntries = 1;
  ASSERT_EQ(load(copy, fileOf(original)), "");
  EXPECT_TRUE(describeAll(copy) == describeAll(original));
  EXPECT_EQ(loadedEntries(copy).blockCount(), 1U);
  EXPECT_LE(loadedEntries(copy).memoryUsage(), loadedEntries(original).memoryUsage());
}

TEST(RdbStreams, AHugeListpackIsSplitOnlyWhereItsEntriesOutweighItsNames) {
  struct Case {
    std::size_t nameBytes;
    std::size_t blocks;
  };
  for (const auto [nameBytes, blocks] : {Case{10, 2}, Case{2 << 20, 1}}) {
    const std::string name(nameBytes, 'n');
    const std::string given = fileSharing(name, 70'000);
    SampleStore first;
    ASSERT_EQ(load(first, given), "");
    const std::string saved = fileOf(first, false);
    EXPECT_LT(saved.size(), given.size() + 1000);

    SampleStore second;
    ASSERT_EQ(load(second, saved), "");
    const store::StreamEntries& entries = loadedEntries(second);
    EXPECT_EQ(entries.size(), 70'001U);
    EXPECT_EQ(entries.blockCount(), blocks);
    EXPECT_LT(entries.memoryUsage(), 2 * given.size());
    EXPECT_EQ(textsOf(*entries.first()), "own;7;");
    EXPECT_TRUE(textsOf(*entries.find({1, 70'000})) == name + ";7;");
  }
}

TEST(RdbStreams, CountersThatRedisTookPastTheMaximumStopThere) {
  const std::string past = bytes({0x81, 0x80, 0, 0, 0, 0, 0, 0, 1});
  SampleStore store;
  ASSERT_EQ(load(store, file(key(19, streamBlocks() + bytes({2, 7, 0, 5, 0, 0, 0}) + past + bytes({1}) +
                                         string("g") + bytes({7, 0}) + past + bytes({0, 0})))),
            "");
  const auto stream = store.database(0).peek<store::Stream>(store::Key("k"));
  EXPECT_EQ(stream->history().entriesAdded, INT64_MAX);
  EXPECT_EQ(stream->group("g")->position.entriesRead, INT64_MAX);
}

}  // namespace
}  // namespace dictum::test::spelling
