#include "store/types/stream/entries.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <map>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "store/memory/heap.hpp"

namespace dictum::store {

namespace {

using EntryTexts = std::vector<std::string>;
using EntryList = std::vector<std::pair<StreamId, EntryTexts>>;

void appendTexts(StreamEntries& entries, StreamId id, const EntryTexts& texts, const Limits& limits = {}) {
  entries.append(id, std::vector<std::string_view>(texts.begin(), texts.end()), limits);
}

/// No two neighbouring letters are alike, so a shifted piece shows.
std::string longText(std::size_t size) {
  std::string text(size, ' ');
  for (std::size_t at = 0; at < size; ++at) text[at] = static_cast<char>('a' + (size + at) % 23);
  return text;
}

EntryList listOf(const StreamEntries& entries, IdRange range = {}, bool reversed = false) {
  EntryList list;
  const auto add = [&](const StreamEntry& entry) {
    EntryTexts& texts = list.emplace_back(entry.id(), EntryTexts()).second;
    entry.forEachText([&](std::string_view text) { texts.emplace_back(text); });
    EXPECT_EQ(texts.size(), 2 * entry.fieldCount());
  };
  reversed ? entries.forEachReversed(range, allEntries, add) : entries.forEach(range, allEntries, add);
  return list;
}

/// Entries beside a map that says what they should be.
class EntriesModel {
 public:
  explicit EntriesModel(const Limits& limits) : limits_(limits) {}

  void step() {
    const std::uint64_t choice = random_() % 100;
    const StreamId id = recentId();
    if (choice < 60) {
      append();
    } else if (choice < 90) {
      ASSERT_EQ(entries_.erase(id), model_.erase(id) == 1);
    } else if (choice < 92) {
      trim({.maxLength = random_() % 150});
    } else if (choice < 93) {
      trim({.minId = id});
    } else if (choice < 94) {
      patch();
    } else {
      compare({id, recentId()});
    }
    ASSERT_EQ(entries_.size(), model_.size());
  }

  void compare(IdRange range) const {
    EntryList expected;
    for (const auto& [id, texts] : model_)
      if (id >= range.first && id <= range.last) expected.emplace_back(id, texts);
    ASSERT_EQ(listOf(entries_, range), expected);
    Pacer pacer;
    StreamEntries copy;
    copy.copyFrom(entries_, pacer);
    ASSERT_EQ(listOf(copy, range), expected);
    StreamEntries::Finder finder(entries_);
    for (const StreamId id : {range.first, range.first, *range.first.next(), range.last, range.first})
      ASSERT_EQ(finder.find(id).has_value(), model_.contains(id));
    std::ranges::reverse(expected);
    ASSERT_EQ(listOf(entries_, range, true), expected);
  }

 private:
  /// IDs go on from the last one that is there, so those of erased entries come again.
  StreamId top() const { return model_.empty() ? StreamId{100, 0} : model_.rbegin()->first; }
  StreamId recentId() { return {top().millis - random_() % (random_() % 2 == 0 ? 2 : 40), random_() % 4}; }

  void append() {
    const EntryTexts names = {"f", "f", "f", "f", "f", "7", ""};
    const EntryTexts values = {"", "v", "-3", "1700000000000", longText(random_() % 1500)};
    EntryTexts texts;
    do texts.insert(texts.end(), {names[random_() % names.size()], values[random_() % values.size()]});
    while (random_() % 4 == 0);
    const StreamId id = random_() % 3 == 0 ? StreamId{top().millis + 1, random_() % 3} : *top().next();
    appendTexts(entries_, id, texts, limits_);
    model_.emplace(id, texts);
  }

  void trim(const StreamTrim& trim) {
    const std::size_t before = model_.size();
    while (model_.size() > trim.maxLength.value_or(allEntries)) model_.erase(model_.begin());
    model_.erase(model_.begin(), model_.lower_bound(trim.minId));
    BlockPatch whole = entries_.measureTrim(trim, pacer_);
    if (random_() % 2 == 0) apply(whole);
    const std::size_t inWholeBlocks = before - entries_.size();
    ASSERT_EQ(inWholeBlocks + entries_.trim(trim), before - model_.size());
  }

  /// Removes no entries, some or all from each block but the last.
  void patch() {
    BlockPatch patch;
    entries_.blocks().forEachFrom(StreamId::min(), [&](const StreamBlock& block) {
      if (&block == &entries_.blocks().back()) return false;
      const std::uint64_t halves = random_() % 2 == 0 ? 0 : 1 + random_() % 2;
      std::vector<StreamId> ids;
      for (std::size_t offset = block.begin(); offset < block.end();)
        if (const StreamId id = block.read(offset).id(); random_() % 2 < halves) ids.push_back(id);
      for (const StreamId id : ids) model_.erase(id);
      entries_.extendPatch(patch, block, ids, pacer_);
      return true;
    });
    apply(patch);
  }

  void apply(BlockPatch& patch) {
    if (patch.removed.entries == 0) return;
    StreamEntries garbage;
    entries_.apply(patch, garbage);
    BlockPatch::Sums sums;
    entries_.blocks().forEachFrom(StreamId::min(), [&](const StreamBlock& block) {
      sums.add(block);
      return true;
    });
    ASSERT_EQ(entries_.size(), sums.entries);
    ASSERT_EQ(entries_.memoryUsage(), sums.bytes + entries_.blocks().memoryUsage());
  }

  Limits limits_;
  Pacer pacer_;
  std::mt19937_64 random_{1};
  StreamEntries entries_;
  std::map<StreamId, EntryTexts> model_;
};

}  // namespace

TEST(StreamEntries, BehaveLikeAMapWhateverTheSizeOfABlock) {
  for (const auto& [entries, bytes] : {std::pair{100, 4096}, {1, 0}, {3, 0}, {0, 100}, {0, 0}}) {
    EntriesModel model({.streamNodeMaxEntries = entries, .streamNodeMaxBytes = bytes});
    for (int step = 0; step < 3000 && !HasFailure(); ++step) model.step();
    model.compare({});
  }
}

TEST(StreamEntries, TextsAndIdsAtTheEdgesComeBackUnchanged) {
  const EntryTexts texts = {"0",
                            "-0",
                            "-1",
                            "007",
                            "+1",
                            "1 ",
                            "18014398509481983",
                            "18014398509481984",
                            "-18014398509481983",
                            "-18014398509481984",
                            "9223372036854775807",
                            "-9223372036854775808",
                            "9223372036854775808",
                            std::string("\0\xff", 2)};
  StreamEntries entries;
  EntryList expected;
  for (const StreamId id : {StreamId{0, 1}, {0, StreamId::maxPart}, {1, 0}, StreamId::max()}) {
    appendTexts(entries, id, texts);
    expected.emplace_back(id, texts);
  }
  EXPECT_EQ(listOf(entries), expected);
}

TEST(StreamEntries, LongEntriesOfAnySizeTakeLittleMoreThanTheirBytes) {
  for (std::size_t size = 256; size <= 16 << 10; size += std::bit_floor(size) / 8) {
    const std::size_t before = heap::used();
    StreamEntries entries;
    const EntryTexts texts = {"f", longText(size)};
    const std::size_t count = (400 << 10) / size;
    for (std::uint64_t at = 1; at <= count; ++at) appendTexts(entries, {at, 0}, texts);
    EXPECT_LT(entries.memoryUsage(), count * size * 109 / 100) << size;
    for (const auto& [id, found] : listOf(entries)) ASSERT_TRUE(found == texts) << size;
    entries.trim({.maxLength = 0});
    EXPECT_EQ(heap::used(), before) << size;
  }
}

TEST(StreamBlock, ItsSeamMayFallAnywhereInAnEntry) {
  for (std::size_t size = 900; size < 1100; ++size) {
    const std::string text = longText(size);
    StreamBlock block({1, 0}, std::vector<std::string_view>{"f", text}, 0);
    EntryList expected = {{{1, 0}, {"f", text}}};
    for (const StreamId id : {StreamId{1ULL << 63, StreamId::maxPart}, StreamId::max()}) {
      ASSERT_TRUE(
          block.append(id, std::vector<std::string_view>{"own", "-12345", "name", "value"}, SIZE_MAX));
      expected.emplace_back(id, EntryTexts{"own", "-12345", "name", "value"});
    }
    StreamEntries entries;
    entries.append(std::move(block));
    ASSERT_EQ(listOf(entries), expected) << size;
  }
}

TEST(StreamEntries, SharedNamesAndSmallIntegersTakeAFewBytesAnEntry) {
  StreamEntries entries;
  for (std::uint64_t at = 0; at < 10'000; ++at)
    appendTexts(entries, {1'700'000'000'000 + at, 0}, {"temperature", std::to_string(1000 + at % 100)});
  EXPECT_EQ(entries.blockCount(), 100U);
  EXPECT_LT(entries.memoryUsage(), 8 * entries.size());
  entries.trim({.maxLength = 0});
  EXPECT_EQ(entries.memoryUsage(), 0U);
}

}  // namespace dictum::store
