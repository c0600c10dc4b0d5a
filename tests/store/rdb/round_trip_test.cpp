#include <gtest/gtest.h>

#include <cstdint>
#include <set>
#include <string>

#include "store/rdb/payload.hpp"
#include "store/types/encoding.hpp"
#include "tests/store/rdb/files.hpp"
#include "tests/store/rdb/samples.hpp"
#include "tests/support/edit.hpp"

namespace dictum::test {
namespace {

namespace rdb = store::rdb;

void drawLimits(store::Limits& limits, store::Random& random) {
  constexpr std::int64_t choices[] = {0, 3, 100, 5000};
  for (std::int64_t* limit :
       {&limits.hashMaxListpackEntries, &limits.hashMaxListpackValue, &limits.setMaxIntsetEntries,
        &limits.setMaxListpackEntries, &limits.setMaxListpackValue, &limits.zsetMaxListpackEntries,
        &limits.zsetMaxListpackValue, &limits.listMaxListpackSize, &limits.streamNodeMaxEntries})
    *limit = choices[random() % std::size(choices)];
}

TEST(RdbChecksum, IsCrc64JonesInAnyNumberOfParts) {
  EXPECT_EQ(rdb::checksum(0, "123456789"), 0xe9c6d914c4b8d9ca);
  EXPECT_EQ(rdb::checksum(rdb::checksum(rdb::checksum(0, "1234"), ""), "56789"), 0xe9c6d914c4b8d9ca);
}

TEST(RdbRoundTrip, KeepsEveryValueWhateverTheLimitsOnEitherSide) {
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    SCOPED_TRACE(seed);
    store::Random random(seed);
    SampleStore original(seed);
    SampleStore copy(seed + seed % 2);
    drawLimits(original.environment().limits, random);
    drawLimits(copy.environment().limits, random);
    addSamples(original, random, 28, seed % 4 == 0 ? 1500 : 200);

    const std::string file = fileOf(original, seed % 3 != 0, seed % 2 == 0 ? 1 + random() % 300 : 0);
    ASSERT_EQ(load(copy, file, {.sourceSize = seed % 3 == 1 ? file.size() : 0}, 1 + random() % 200), "");
    ASSERT_EQ(describeAll(copy), describeAll(original));
  }
}

TEST(RdbRoundTrip, APayloadKeepsTheValueAndItsEncoding) {
  store::Random random(1);
  SampleStore original;
  SampleStore copy;
  addSamples(original, random, 420, 700);
  std::set<std::string> encodings;
  for (const auto& [name, description] : describeAll(original)) {
    if (!name.starts_with("0 ")) continue;
    const std::string key = name.substr(2);
    const store::Entry& entry = *original.database(0).peek(key)->entry();
    store::Pacer pacer;
    const rdb::Chunk payload = rdb::dump(entry, original.environment(), pacer).join(pacer);
    store::OwnedEntry restored = rdb::restore(rdb::bodyOf(payload.view()).value(), store::Dialect::Redis,
                                              copy.environment(), key, entry.deadline(), pacer);
    ASSERT_TRUE(restored);
    // A hash may have become a table for a value that it no longer has.
    if (entry.type() != store::Type::Hash) {
      EXPECT_EQ(store::encodingOf(*restored), store::encodingOf(entry));
    }
    encodings.emplace(store::encodingOf(*restored));
    Edit(copy.database(0), key)->install(std::move(restored));
    EXPECT_EQ(describe(copy.database(0), key), description);
  }
  EXPECT_EQ(encodings, (std::set<std::string>{"embstr", "hashtable", "int", "intset", "listpack", "quicklist",
                                              "raw", "skiplist", "stream"}));
}

TEST(RdbRoundTrip, KeepsTheMeasureOfUseThatIsAskedFor) {
  using store::Usage;
  const auto accessAfterLoading = [](Usage::Measure measure, std::uint32_t access, bool included) {
    SampleStore original;
    SampleStore copy;
    original.environment().usage.measure = copy.environment().usage.measure = measure;
    const store::OwnedEntry entry(store::Entry::create("k", std::nullopt, store::Type::String, 0));
    entry->setAccess(access);
    rdb::Writer writer(original.environment(), true);
    writer.includeUsage(included);
    writer.header();
    writer.entry(*entry);
    writer.end();
    EXPECT_EQ(load(copy, withChecksum(writer.take().view())), "");
    return copy.database(0).peek("k")->entry()->access();
  };
  const std::uint32_t idle = Usage::ofIdleSeconds(500, SampleStore::now);
  const std::uint32_t busy = Usage::ofFrequency(77, SampleStore::now);
  EXPECT_EQ(accessAfterLoading(Usage::Measure::Recency, idle, true), idle);
  EXPECT_EQ(accessAfterLoading(Usage::Measure::Frequency, busy, true), busy);
  EXPECT_EQ(accessAfterLoading(Usage::Measure::Recency, idle, false), Usage::secondsClock(SampleStore::now));
}

}  // namespace
}  // namespace dictum::test
